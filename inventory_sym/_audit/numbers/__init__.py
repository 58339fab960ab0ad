"""The audit of what a paper prints in numbers: examples, tables, claims, and what its errors cost."""
