"""A user's own files as Series."""
