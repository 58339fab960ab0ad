"""Small papers, with numbers from formulas that were derived by hand and so owe nothing to the engine."""

import json
import math

import numpy as np
from scipy.optimize import brentq, fsolve

from inventory_sym._audit.run import audit_paper
from inventory_sym._paper.load import read_paper
from inventory_sym._report.data import audit_data

GIVEN = {"A": 100, "D": 1000, "h": 2, "s": 8, "c": 5, "theta": 0.05}
HEAD = """
format = 1
title = "A small paper"
[symbols]
A = "cost of one order"
D = "demand rate"
h = "holding cost"
s = "backlog cost"
c = "cost of a spoiled unit"
b = "a second parameter of demand"
m = "a break point"
P = "production rate"
theta = { about = "decay rate", range = [0, 1] }
t1 = "a time"
T = "cycle length"
"""
BACKLOG = (
    HEAD
    + """
[[model]]
name = "main"
decisions = ["t1", "T"]
small = ["theta"]
assume = ["t1 <= T"]
phases = [
  { from = "0",  to = "t1", ode = "I'(t) = -theta*I(t) - D" },
  { from = "t1", to = "T",  ode = "I'(t) = -D" },
]
conditions = ["I(t1) = 0"]
minimize = "cost"
[model.define]
S = "I(0)"
held = "integrate(I(t), t, 0, t1)"
owed = "-integrate(I(t), t, t1, T)"
cost = "(A + h*held + s*owed + c*(S - D*t1))/T"
[[equation]]
label = "4"
of = "I(t)"
when = "0 <= t <= t1"
printed = "D*(t1 - t) + theta*D*(t1 - t)^2/2"
[[equation]]
label = "5"
of = "held"
printed = "D*(t1^2/2 + theta*t1^3/6)"
"""
)
WRONG_BACKLOG = BACKLOG.replace("theta*t1^3/6", "theta*t1^3/3")
PRODUCTION = (
    HEAD
    + """
[[model]]
decisions = ["t1", "T"]
small = ["theta"]
assume = ["D <= P", "t1 <= T"]
phases = [
  { from = "0", to = "t1", ode = "I'(t) = P - D - theta*I(t)" },
  { from = "t1", to = "T", ode = "I'(t) = -D - theta*I(t)" },
]
conditions = ["I(0) = 0", "I(T) = 0"]
minimize = "cost"
spoilage = "P*t1 - D*T"
[model.define]
held = "integrate(I(t), t, 0, T)"
cost = "(A + h*held + c*(P*t1 - D*T))/T"
"""
)


def one_phase(ode, keys="", cost="(A + h*integrate(I(t), t, 0, T))/T", define=""):
    """A cycle that ends when stock does."""
    return f"""{HEAD}
[[model]]
name = "main"
decisions = ["T"]
small = ["theta"]
phases = [{{ from = "0", to = "T", ode = "I'(t) = {ode}" }}]
conditions = ["I(T) = 0"]
minimize = "cost"
{keys}
[model.define]
Q = "I(0)"
cost = "{cost}"
{define}
"""


def backlog_optimum(divisor=6, **changes):
    """At first order. Eq. 5 is right with the divisor 6."""
    p = GIVEN | changes
    A, D, h, s, c, theta = (p[name] for name in GIVEN)

    def cost(t1, T):
        return (
            A + h * D * (t1**2 / 2 + theta * t1**3 / divisor) + s * D * (T - t1) ** 2 / 2 + c * theta * D * t1**2 / 2
        ) / T

    def cycle(t1):
        return t1 + (h * (t1 + 3 * theta * t1**2 / divisor) + c * theta * t1) / s

    t1 = brentq(lambda t1: s * D * (cycle(t1) - t1) - cost(t1, cycle(t1)), 1e-3, 10, xtol=1e-14)
    return {"t1": t1, "T": cycle(t1), "S": D * (t1 + theta * t1**2 / 2), "cost": cost(t1, cycle(t1))}


def exact_backlog_cost(t1, T, **changes):
    p = GIVEN | changes
    spoiled = p["D"] * (math.expm1(p["theta"] * t1) / p["theta"] - t1)
    return (p["A"] + (p["h"] / p["theta"] + p["c"]) * spoiled + p["s"] * p["D"] * (T - t1) ** 2 / 2) / T


def exact_backlog_optimum(**changes):
    p = GIVEN | changes

    def slopes(x):
        waiting = p["s"] * p["D"] * (x[1] - x[0])
        holding = (p["h"] / p["theta"] + p["c"]) * p["D"] * math.expm1(p["theta"] * x[0])
        return np.array([holding - waiting, waiting - exact_backlog_cost(*x, **changes)])

    t1, T = fsolve(slopes, [0.25, 0.33], xtol=1e-12)
    return {"t1": t1, "T": T, "cost": exact_backlog_cost(t1, T, **changes)}


def digits(values, count=6):
    return {name: f"{value:#.{count}g}" for name, value in values.items()}


def example(printed=None, given=GIVEN, keys="", label="Example 1"):
    def inline(pairs):
        return "{ " + ", ".join(f"{json.dumps(key)} = {json.dumps(value)}" for key, value in pairs.items()) + " }"

    results = f"printed = {inline(printed)}" if printed else ""
    return f'\n[[example]]\nlabel = "{label}"\ngiven = {inline(given)}\n{results}\n{keys}\n'


def row(parameter, percent, count=6, **changes):
    """The right cells for the columns of `table`."""
    changes = changes | {parameter: (GIVEN | changes)[parameter] * (1 + percent / 100)}
    found = digits(backlog_optimum(**changes), count)
    return [parameter, f"{percent:+}", found["t1"], found["T"], found["cost"]]


def table(rows, columns=("t1", "T", "cost"), keys=""):
    heading = json.dumps(["parameter", "percent", *columns])
    grid = f"columns = {heading}\nrows = {json.dumps(rows)}"
    return f'\n[[table]]\nlabel = "Table 1"\nexample = "Example 1"\n{grid}\n{keys}\n'


def audited(text, **options):
    return audit_paper(read_paper(text), **options)


def kinds(audit):
    return [finding.kind for finding in audit.findings]


def check(audit, name):
    return next(one for one in audit.examples[0].checks if name in one.name)


def written(audit):
    """The findings as the JSON has them, in words, by their kinds."""
    return {finding["kind"]: finding for finding in audit_data(audit)["findings"]}
