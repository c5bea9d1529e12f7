"""The local page: a thin layer over the workflows, beside the command line."""
