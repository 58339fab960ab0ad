"""An optimum for each of many rows: compiled kernels for most, and the careful solver for those in doubt."""
