"""Results against a specification."""
