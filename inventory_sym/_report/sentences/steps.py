"""A wrong step in one sentence. It says what gives the printed form, and does not guess at what the authors thought."""

from __future__ import annotations

from inventory_sym._audit.steps.diagnosis import WrongStep
from inventory_sym._audit.steps.operations import StepKind
from inventory_sym._report.document import Line, line
from inventory_sym._report.prose import Prose
from inventory_sym._syntax.tree import Call

WORDS: dict[StepKind, str] = {
    "condition-on-every-piece": "the condition {} is imposed on a piece of the stock curve that does not contain that "
    "time, whereas that piece must join its neighbour continuously",
    "factor-sign": "the integrating factor is taken with a wrong sign, as {} instead of {}",
    "factor-sign-inside": "the integrating factor is taken with a wrong sign under the integral, as {} instead of {}",
    "factor-sign-outside": "the solution is divided by {} instead of the integrating factor {}",
    "factor-lost-inside": "the integrating factor {} is left out under the integral",
    "factor-lost-outside": "the solution is not divided by the integrating factor {}",
    "rate-not-integrated": "the integrating factor is taken as {} instead of {}, as if the rate were constant",
    "power-of-difference": "the powers of time in {} are integrated as powers of the interval's length, so that the "
    "integral of {} becomes {} instead of {}",
    "function-of-difference": "{} is evaluated by putting the difference of the limits, {}, into the antiderivative, "
    "instead of taking the difference of its values",
    "inner-derivative-lost": "the chain rule's factor is lost: the derivative of {} with respect to {}, which is {}",
    "inner-divisor-lost": "the antiderivative in {} is not divided by the inner derivative {}",
    "factor-held": "a term of the product rule is lost: in the derivative with respect to {}, the factor {} is held "
    "constant",
    "other-factors-held": "a term of the product rule is lost: in the derivative with respect to {}, what multiplies "
    "{} is held constant",
    "limit-held": "a term of Leibniz's rule is lost: the limits of {} are held constant, although they move with {}",
    "integrand-held": "a term of Leibniz's rule is lost: the integrand of {} is held constant, although it depends "
    "on {}",
    "wrong-branch": "{} is taken as {} also where another of its pieces applies",
    "one-piece-throughout": "{} is evaluated over its whole interval with the formula that holds only from {} to {}",
    "wrong-limit": "{} is taken with the limit {} instead of {}",
}
_IN_INTEGRALS = ("power-of-difference", "function-of-difference", "inner-divisor-lost", "wrong-limit")
"""Their first part is an integral, or the stock whose ODE leads to one."""


def wrong_step(prose: Prose, step: WrongStep) -> Line:
    first, *others = step.shown
    in_ode = step.kind in _IN_INTEGRALS and isinstance(first, Call)
    where = prose.say("the integral that gives {}" if in_ode else "{}", first)
    return line("The printed form results if ", prose.say(WORDS[step.kind], where, *others), ".")
