"""Two general-purpose checkers, each asked whether a formula equals the original one."""

import logging
import signal
from time import process_time

import sympy

from inventory_sym._syntax.tree import Name

from .algebra import Algebra, transformed
from .trials import Result

SECONDS = 1.0
"""Of processor time, for each pair."""


class _OutOfTime(BaseException):
    """No `Exception`, so that a peer's own handlers let it pass."""


def _simplify(original, other):
    return sympy.simplify(original - other) == 0


def _math_verify(original, other):
    from math_verify import verify

    return verify(original, other, timeout_seconds=None)


PEERS = {"sympy.simplify": _simplify, "math-verify": _math_verify}


def judge_by(peer, trial):
    """The peer is handed SymPy expressions with positive symbols, so that no parser stands in its way."""
    model = trial.source.model
    algebra = Algebra(model)

    def written_out(node):
        if isinstance(node, Name) and node.name in model.quantities:
            return transformed(model.definitions[node.name].body, written_out)
        return node

    pair = [algebra.expression(transformed(f, written_out)) for f in (trial.source.equation.printed, trial.formula)]

    def stop(*_):
        raise _OutOfTime

    logging.getLogger("math_verify").setLevel(logging.CRITICAL)
    signal.signal(signal.SIGPROF, stop)
    start = process_time()
    try:
        signal.setitimer(signal.ITIMER_PROF, SECONDS)
        outcome = "agrees" if PEERS[peer](*pair) else "disagrees"
        signal.setitimer(signal.ITIMER_PROF, 0)
    except _OutOfTime:
        outcome = "undecided"
    return Result(outcome, process_time() - start)
