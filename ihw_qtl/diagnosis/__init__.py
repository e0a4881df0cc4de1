"""Checks of the assumptions, and the stored pairs condensed for the report."""
