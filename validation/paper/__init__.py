"""The simulations and counterexamples of Ignatiadis and Huber, against their results."""
