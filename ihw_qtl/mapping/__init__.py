"""Association models, the scan and permutations: arrays in, arrays out."""
