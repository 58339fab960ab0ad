"""The parts of the optimiser: the region of a case, sampling it, descending in it, and judging where a descent ends."""
