"""A stock whose ODEs are not all linear, integrated outwards from the time at which its level is given.

From no stock, I' = -a*I^b has many solutions, and a solver would stay at zero. The one that leaves at once starts as a
power of the time, so its logarithm is integrated instead, from just beside the start.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from itertools import count

import numpy as np
from scipy.integrate import solve_ivp
from scipy.special import expit

from inventory_sym._core.deadline import check_deadline
from inventory_sym._direct.stretches import CannotTell, Value, stretches
from inventory_sym._direct.tree_values import HUGE, TreeValues
from inventory_sym._paper.statement import Phase
from inventory_sym._syntax import tree

_REACH = 60.0
"""The share of an interval that has passed is expit(x), for x up to this either way. That allows singular ends."""
_BESIDE = -21.0
"""The x at which a stock that starts from nothing is taken up."""
_TRACE = 1e-60
"""A level at which only the lowest power of the stock counts."""
_MOST_SLOPES = 6_000


class Trajectory:
    def __init__(self, at: TreeValues, phases: Sequence[Phase], time: Value, level: Value) -> None:
        self._at, self._anchor, self._level = at, time, level
        self._parts: list[tuple[Phase, Value, Value]] = []
        """The stretches with no break point, each with its phase and its ends."""
        self._known: dict[tuple[int, tuple[int, ...], bytes], Value] = {}
        for phase in phases:
            start, end = at.value(phase.start, {}), at.value(phase.end, {})
            slope = partial(self._slope, phase, level=np.ones(1, complex))
            found = stretches(slope, start, end, at.axes({}, start, end), at.accuracy.step, at.sign)
            self._parts += [(phase, a, b) for a, b, _ in found]

    def level(self, time: Value) -> Value:
        return self._within(self._position(time), time) if self._parts else self._level + 0 * time

    def _position(self, time: Value) -> int:
        inner = enumerate(self._parts[:-1])
        return next((i for i, (_, _, end) in inner if self._at.sign(time, end) <= 0), len(self._parts) - 1)

    def _within(self, position: int, time: Value) -> Value:
        key = (position, time.shape, time.tobytes())
        if key not in self._known:
            (phase, start, end), first = self._parts[position], self._position(self._anchor)
            if position == first:
                since, level = self._anchor, self._level
            else:
                since = start if position > first else end
                level = self._within(position + (-1 if position > first else 1), since)
            self._known[key] = self._flow(phase, since, time, level)
        return self._known[key]

    def _slope(self, phase: Phase, time: Value, level: Value) -> Value:
        """The ODE as it is written, solved for the derivative by two trials."""
        at, name = self._at, phase.stock
        trials = np.array([0, HUGE], complex).reshape(2, *[1] * at.axes({}, time, level))
        scope = {tree.TIME: time, f"#level {name}": level, f"#slope {name}": trials, f"#now {name}": time}
        free, with_slope = at.value(phase.ode.left, scope) - at.value(phase.ode.right, scope)
        return -free * HUGE / (with_slope - free)

    def _flow(self, phase: Phase, start: Value, end: Value, level: Value) -> Value:
        length = end - start
        moves = ~(abs(length) <= 1e-12 * (abs(start) + abs(end)))
        if not moves.any():
            return level + 0 * length

        def change(x: float, y: Value) -> Value:
            done, left = expit(x), expit(-x)
            slope = self._slope(phase, start + length * done if x < 0 else end - length * left, y)
            return np.where(moves & (np.isfinite(slope) | (min(done, left) > 1e-9)), slope * length * done * left, 0)

        middle = change(0, level)
        stuck = (level == 0) & moves & ~(np.isfinite(middle) & (middle != 0))
        if not (stuck.any() and change(0, level + _TRACE).any()):
            scale = np.where(level == 0, abs(middle), abs(level))
            return self._integrated(change, -_REACH, level + np.zeros_like(middle), 1e-3 * scale)
        if (moves & ~stuck).any():
            raise CannotTell("a derivative is taken where a stock starts from nothing")
        # Near zero the change is c*I^b, so I^(1 - b) is (1 - b)*c. An error in this start dies away.
        near, nearer = (change(_BESIDE, level + _TRACE * share) for share in (1, 1e-20))
        rest = 1 - np.log(near / nearer) / np.log(1e20)
        logarithm = np.log(_TRACE) + np.log(rest * near / _TRACE) / rest
        logarithm = np.where((rest.real > 0) & (near.real > 0), logarithm, np.nan)
        found = self._integrated(lambda x, y: change(x, np.exp(y)) / np.exp(y), _BESIDE, logarithm, np.ones(1))
        return np.where(moves, np.exp(found), level)

    def _integrated(self, change: Callable[[float, Value], Value], since: float, first: Value, scale: Value) -> Value:
        """The value at the end, or nan in a lane that has no slope at the start or is still moving at the end."""
        lost, calls, tolerance = ~np.isfinite(first + change(since, first)), count(), self._at.accuracy.tolerance

        def slopes(x: float, y: Value) -> Value:
            check_deadline()
            if next(calls) > _MOST_SLOPES:
                raise CannotTell("an ODE is too hard to integrate")
            return np.where(lost, 0, change(x, y.reshape(lost.shape))).ravel()

        allowed = np.where(lost | ~np.isfinite(scale), 1, tolerance * scale + 1e-300).ravel()
        state = np.where(lost, 1, first).ravel()
        for span in ((since, 0), (0, _REACH)):  # or one long step might pass over the middle
            solved = solve_ivp(slopes, span, state, "DOP853", rtol=tolerance, atol=allowed, first_step=0.5)
            if not solved.success:
                raise CannotTell("an ODE is too hard to integrate")
            state = solved.y[:, -1]
        last = state.reshape(lost.shape)
        return np.where(lost | ~(abs(change(_REACH, last)) <= 1e-9 * (abs(last) + scale)), np.nan, last)
