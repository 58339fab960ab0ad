"""Formulas to numbers: one compiled program, and the arithmetics that run it."""
