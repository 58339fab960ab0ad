"""Formulas as machine code that works on several rows at once."""
