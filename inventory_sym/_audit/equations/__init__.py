"""The verdict on one printed equation: a proof, a witness, or neither.

`compare` asks `reference.judge`, which tries each fair reading of the claim. A reading is a pair of `sides` on each
piece of the model. `pieces` decides them one by one, by `equal`, or by `proportional` for a condition that is printed
up to a factor. A `witness` is one of the `rational_points` of the `admissible` set.
"""
