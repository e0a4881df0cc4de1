"""Procedures, cross-weighting and weight learners: arrays in, arrays out, no genomics."""
