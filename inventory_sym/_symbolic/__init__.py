"""Symbolic work: cases, ODEs, integrals, truncation and proof of zero."""
