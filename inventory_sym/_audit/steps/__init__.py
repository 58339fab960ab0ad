"""Wrong steps of a derivation. One is named only if the derivation, redone with it, provably gives the printed formula.

A derivation is a chain of `operations`. Each module in the `catalogue` offers wrong ways to carry out one of them, a
few at most, and all drawn from the model. `redo` derives a formula again with one of these, and `recognise` screens
the results in floats and puts those that fit to the proof.
"""
