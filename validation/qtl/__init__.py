"""The error rates of the whole workflow, on simulated studies with LD."""
