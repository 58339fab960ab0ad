"""Rigorous enclosures of formulas, their derivatives and their integrals on boxes."""
