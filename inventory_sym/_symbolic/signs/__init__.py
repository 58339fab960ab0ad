"""Signs that provably follow from a set of inequalities."""
