"""Reproducing a paper's numbers: examples, tables, claims, and what its policy costs. `rules/` finds the faults."""
