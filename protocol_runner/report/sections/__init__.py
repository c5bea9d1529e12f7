"""The content of each section of a document, ready for its template."""
