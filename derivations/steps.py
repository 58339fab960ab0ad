"""What the worked derivations share. Each takes one optional argument: the folder to write in, by default reports/."""

import sys
from pathlib import Path

import numpy as np
from scipy.optimize import minimize


def step(words, *results):
    print(f"\n## {words}", *results, sep="\n\n", flush=True)


def optimum(example, cost, start, *, order="exact", positive=(), zero=()):
    """Minimise the lambdified cost with SciPy, and hold the result against `solve`.

    SciPy is told what `solve` reads from the model: which expressions must stay `positive`, and which must be `zero`.
    """

    def of_vector(expression):
        function = example.lambdify(expression, order=order)
        return lambda x: function(**dict(zip(start, x, strict=True)))

    objective, first = of_vector(cost), list(start.values())
    bounds = [(1e-3, None)] * len(first)  # the decisions are times
    scale = objective(first)  # SLSQP's tolerance is absolute
    constraints = [{"type": "ineq", "fun": of_vector(expression)} for expression in positive]
    constraints += [{"type": "eq", "fun": of_vector(expression)} for expression in zero]
    settings = {"method": "SLSQP", "jac": "3-point", "tol": 1e-12, "bounds": bounds, "constraints": constraints}
    found = minimize(lambda x: objective(x) / scale, first, **settings)

    best = example.solve(order=order)
    np.testing.assert_allclose(found.x, [best.values[name] for name in start], rtol=1e-4)
    np.testing.assert_allclose(objective(found.x), best.objective, rtol=1e-8)
    point = ", ".join(f"{name} = {value:.5g}" for name, value in zip(start, found.x, strict=True))
    return f"SciPy on the lambdified {cost}: {objective(found.x):.8g} at {point}. By solve:\n{best}"


def finish(paper):
    out = sys.argv[1] if len(sys.argv) > 1 else Path(__file__).resolve().parents[1] / "reports"
    step("The formula sheet holds every formula, at first order and exactly.", *paper.write_formulas(out=out))
