"""The direct evaluator: a second reader of a paper file, which has a veto over the first.

It walks the syntax tree at one point, with no cases and no algebra. It imports nothing of the derivation or of the
compiled numbers, so that a fault there cannot repeat itself here.
"""
