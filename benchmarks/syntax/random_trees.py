"""Random formulas, with every kind of node and the names that are hardest to print."""

from __future__ import annotations

from random import Random

from inventory_sym._syntax import functions, tree
from inventory_sym._syntax.parse import Known

SPELLINGS = {name: name for name in ("a", "b", "d", "t", "T", "C", "TC", "t1", "theta", "lambda", "mu1", "I", "R")}
SPELLINGS |= {"Cb": "C_b", "chiv": "χ_v", "Tbar": r"\bar{T}", "unitcost": "unit_cost", "I2": "I_2", "u": "u"}
FUNCTIONS = ("I", "I2", "R")
VALUES = tuple(name for name in SPELLINGS if name not in FUNCTIONS)
KNOWN = Known(frozenset(VALUES), frozenset(FUNCTIONS))
_NUMBERS = ("1", "2", "3", "12", "0.5", "1.25", "1e-3")


def random_tree(random: Random, depth: int) -> tree.Node:
    def some(least: int, most: int) -> tuple[tree.Node, ...]:
        return tuple(random_tree(random, depth - random.randint(1, 2)) for _ in range(random.randint(least, most)))

    def comparisons(count: int) -> tuple[tree.Comparison, ...]:
        return tuple(
            tree.Comparison(random_tree(random, 0), random.choice(("<", "<=", ">", ">=")), *some(1, 1))
            for _ in range(count)
        )

    if depth <= 0:
        return tree.Number(random.choice(_NUMBERS)) if random.random() < 0.3 else tree.Name(random.choice(VALUES))
    match random.choice("++++****//^^(fbidp"):
        case "+":
            terms = some(1, 4)
            return tree.Sum(terms, tuple(random.choice((1, -1)) for _ in terms))
        case "*":
            return tree.Product(some(2, 3))
        case "/":
            return tree.Quotient(*some(2, 2))
        case "^":
            return tree.Power(*some(1, 1), random_tree(random, min(depth - 1, 1)))
        case "(":
            return tree.Bracket(*some(1, 1))
        case "f":
            return tree.Call(random.choice(FUNCTIONS), some(1, 2), random.choice((0, 0, 1, 2)))
        case "b":
            name, row = random.choice(sorted(functions.FUNCTIONS.items()))
            return tree.Call(name, some(row.arguments[0], int(min(row.arguments[1], 3))))
        case "i":
            return tree.Integral(*some(1, 1), random.choice(("t", "u", "t1")), *some(2, 2))
        case "d":
            return tree.Derivative(*some(1, 1), random.choice(("t", "T", "t1")), random.randint(1, 3))
    branches = (tree.Branch(*some(1, 1), comparisons(count)) for count in (random.randint(1, 2), random.randint(0, 1)))
    return tree.Piecewise(tuple(branches))
