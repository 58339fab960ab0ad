"""Optima: the search for one, the proof of one, and the sweep over many."""
