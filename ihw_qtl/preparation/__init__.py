"""Turns the files that users bring into one study: the parts of the step `check_inputs`."""
