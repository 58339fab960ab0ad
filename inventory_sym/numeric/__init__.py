"""Formulas to numbers: evaluating, optimising, certifying and sweeping."""
