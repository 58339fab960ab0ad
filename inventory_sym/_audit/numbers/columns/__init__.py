"""What authors may have computed with, where nothing reproduces a column: an edited formula, or another parameter.

`evidence` weighs a candidate against chance, `formulas` and `parameters` propose candidates, and `search` runs them.
"""
