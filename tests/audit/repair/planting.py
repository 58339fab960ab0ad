"""Small models in which to plant a slip."""

from dataclasses import replace

from inventory_sym._audit.equations.compare import compare
from inventory_sym._audit.equations.sides import Reference
from inventory_sym._audit.repair.find import find_repair
from inventory_sym._paper.formulas import read_formula
from inventory_sym._paper.load import read_paper
from inventory_sym._report.errata.reasons import edit_name
from inventory_sym._report.prose import Prose
from inventory_sym._symbolic.derivation import derivation_of
from inventory_sym._syntax.plain.printer import to_plain

MODELS = """
format = 1
title = "Steady demand"

[symbols]
A = "ordering cost"
D = "demand rate"
P = "production rate"
h = "holding cost"
s = "backlog cost"
c = "cost of a spoiled unit"
theta = { about = "decay rate", range = [0, 1] }
k = { about = "share of demand that waits", range = [0, 1] }
beta = "Weibull shape"
t1 = "a time"
T = "cycle length"

[[model]]
name = "main"
decisions = ["t1", "T"]
small = ["theta"]
assume = ["t1 <= T"]
phases = [
  { from = "0", to = "t1", ode = "I'(t) = -theta*I(t) - D" },
  { from = "t1", to = "T", ode = "I'(t) = -D" },
]
conditions = ["I(t1) = 0"]
minimize = "cost"

[model.define]
S = "I(0)"
held = "integrate(I(t), t, 0, t1)"
owed = "-integrate(I(t), t, t1, T)"
cost = "(A + h*held + s*owed + c*(S - D*t1))/T"

[[model]]
name = "weibull"
extends = "main"
phases = [
  { from = "0", to = "t1", ode = "I'(t) = -theta*beta*t^(beta - 1)*I(t) - D" },
  { from = "t1", to = "T", ode = "I'(t) = -D" },
]

[[model]]
name = "partial"
extends = "main"
phases = [
  { from = "0", to = "t1", ode = "I'(t) = -theta*I(t) - D" },
  { from = "t1", to = "T", ode = "I'(t) = -k*D" },
]

[[model]]
name = "tied"
extends = "main"
assume = ["t1 <= T", "D <= P"]
phases = [
  { from = "0", to = "t1", ode = "I'(t) = P - D - theta*I(t)" },
  { from = "t1", to = "T", ode = "I'(t) = -theta*I(t) - D" },
]
conditions = ["I(0) = 0", "I(T) = 0"]
"""


def repair_of(paper, equation):
    """The repair, once the checker has been seen to accept its text."""
    model = paper.models[equation.model]
    verdict = compare(derivation_of(model), equation)
    assert verdict.outcome == "disagrees"
    repair = find_repair(Reference(derivation_of(model)), verdict)
    if repair is not None:
        formula = read_formula(model, to_plain(repair.formula), "repair")
        assert compare(derivation_of(model), replace(equation, printed=formula)).outcome == "agrees"
    return repair


def named(repair):
    """Its edits, as the JSON gives them."""
    return [edit_name(Prose(read_paper(MODELS)), edit) for edit in repair.edits]


def planted(of, printed, keys=""):
    paper = read_paper(f'{MODELS}\n[[equation]]\nlabel = "1"\nof = "{of}"\nprinted = "{printed}"\n{keys}')
    return paper, paper.equations[0]
