"""The engine of `inventory_sym.testing`: admissible points, and a user's function held against a model."""
