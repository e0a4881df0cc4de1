"""Seeded studies with LD and known effects."""
