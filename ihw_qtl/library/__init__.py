"""The `ihw` call: its arguments, the cross-weighting loop, and its result."""
