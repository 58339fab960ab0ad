"""Derived formulas for people: listings by case, and syntax trees to print."""
