"""Proofs of global optima, by branch and bound in ball arithmetic."""
