"""Whole runs of `sweep` beside a loop of SciPy's `minimize` over nested `quad`."""
