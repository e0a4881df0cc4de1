"""Readers and writers of the files that users bring and get, one module per format."""
