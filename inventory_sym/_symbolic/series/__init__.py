"""Truncation in the small symbols, and the authors' own Taylor polynomials."""
