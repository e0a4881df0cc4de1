"""Positions, distances, bins, folds and test counts."""
