"""Plots. Each is drawn once, as a PNG that all formats share."""
