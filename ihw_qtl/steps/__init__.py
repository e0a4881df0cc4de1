"""One function per rule of the workflow: read, compute, write."""
