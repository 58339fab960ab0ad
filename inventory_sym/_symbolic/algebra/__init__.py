"""Expressions as rational functions: the normal form that proves zero, and tidy output."""
