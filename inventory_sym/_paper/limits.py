"""Limits on a paper file, well above real papers. Those on one formula are in `_syntax.limits`."""

FORMAT = 1
"""The newest version of the file format that we read."""
FILE_BYTES = 5_000_000
SYMBOLS = 500
MODELS = 100
DECISIONS = 12
PHASES = 50
DEFINITIONS = 1000
ENTRIES = 10_000
"""Of each kind: equations, examples, tables, claims, and the rows of one table."""
READINGS = 16
"""Of one equation."""
COLUMNS = 200
ORDER = 20
DIGITS = 100
"""Of one number, which also lies within ten to the power of plus or minus `MAGNITUDE`."""
MAGNITUDE = 300
SECONDS = 60.0
"""Of processor time, to derive, evaluate, solve or export a model, unless the caller allows more."""
EXPANDED_SIZE = 50_000
"""Names, numbers and operations in a formula once its definitions are written out."""
EXPANDED_DEPTH = 150
