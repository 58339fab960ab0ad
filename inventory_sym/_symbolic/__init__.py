"""Symbolic work. Each part imports only those before it:

expressions.py   the inert integral, with substitution and differentiation
calls.py         the table of functions, in SymPy
algebra/         the normal form that proves zero, and tidy output
calculus/        integration in closed form
series/          truncation in the small symbols
signs/           signs that follow from inequalities
odes/            the ODE methods
ties.py          solving equality constraints
cases/           reading a model region by region
proof.py         checking solutions by substitution
derivation.py    a solved model, which is what other packages ask for; approximate.py, as its authors solve it
output/          listings and syntax trees
"""
