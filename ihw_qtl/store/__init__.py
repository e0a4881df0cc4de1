"""The files that steps hand to each other. Each carries the format version."""
