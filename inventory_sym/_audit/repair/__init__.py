"""The search for the smallest edit that makes a wrong formula right. Floats propose; only a proof accepts.

A `screen` holds the claim's values at a few points. The `catalogue` lists each edit of the formula with its effect on
those values, and `matching` picks those whose effects make up the residual. The `editor` names and ranks them, and
`find` puts to the proof those against which there are no `objections`.
"""
