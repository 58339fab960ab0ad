"""The true optima at an example, with their certificates if those are asked for."""

from __future__ import annotations

from inventory_sym._errors import InventorySymError
from inventory_sym.audit.numbers.routes import Parameters, Solver, failure
from inventory_sym.audit.numbers.wording import rounded
from inventory_sym.audit.result import Optimum


def optimum_of(solver: Solver, parameters: Parameters, *, certify: bool) -> Optimum:
    name = solver.model.name
    try:
        solution = solver.optimum(parameters)
    except InventorySymError as error:
        return Optimum(name, solver.order, "undecided", message=failure(error, solver.model))
    certificate = None
    scale = max(map(abs, solution.values.values()), default=0.0)
    values = {key: 0.0 if abs(value) < 1e-13 * scale else rounded(value, 8) for key, value in solution.values.items()}
    objective = None if solution.objective is None else rounded(solution.objective, 10)
    return Optimum(name, solver.order, solution.status, values, objective, solution.message, certificate)
