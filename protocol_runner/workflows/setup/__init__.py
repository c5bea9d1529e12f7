"""Setting up: a study to start from, personal keys, and the qualification of an installation."""
