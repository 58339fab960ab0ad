"""The verdict on one printed equation: a proof, a witness, or neither."""
