"""The output formats: HTML, PDF and JUnit XML, and the pictures in them."""
