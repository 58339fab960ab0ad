"""Integration in closed form."""
