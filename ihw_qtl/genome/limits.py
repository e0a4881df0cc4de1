"""Constants that the workflow needs before it loads NumPy."""

CIS_DISTANCE = 1_000_000
AUTO_CUTOFFS = (0.01, 1e-4)  # within CIS_DISTANCE, and beyond
