"""The approximations that authors make: those that a paper file states, and the usual ones that it does not."""
