"""Plain maths, read and written."""
