"""Claims for all parameters: that a formula has a sign, or is convex, concave or unimodal."""
