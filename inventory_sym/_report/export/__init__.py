"""A model's formulas as standalone code in other languages."""
