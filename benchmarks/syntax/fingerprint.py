"""An exact test of whether two trees are the same formula, which shares no code with the parsers or with SymPy.

A tree is evaluated modulo a large prime. Names take pseudo-random values, and whatever is not arithmetic is a
pseudo-random function of its parts. Trees that differ only by the laws of arithmetic get the same value; others collide
with a chance of about one in 10^17.
"""

from __future__ import annotations

import hashlib
import math

from inventory_sym._syntax import tree

PRIME = 2**61 - 1


def _hashed(*parts: object) -> int:
    return int.from_bytes(hashlib.blake2b(repr(parts).encode(), digest_size=8).digest(), "big") % PRIME


def _power(base: int, exponent: int) -> int:
    whole = exponent if exponent < PRIME // 2 else exponent - PRIME
    return pow(base, whole % (PRIME - 1), PRIME) if abs(whole) <= 1000 else _hashed("power", base, exponent)


def fingerprint(node: tree.Node) -> int:
    parts = [fingerprint(child) for child in tree.children(node)]
    match node:
        case tree.Number():
            return node.value.numerator * pow(node.value.denominator, -1, PRIME) % PRIME
        case tree.Name(name):
            return _hashed(name)
        case tree.Bracket():
            return parts[0]
        case tree.Sum(_, signs):
            return sum(sign * part for sign, part in zip(signs, parts, strict=True)) % PRIME
        case tree.Product():
            return math.prod(parts) % PRIME
        case tree.Quotient():
            return parts[0] * _power(parts[1], PRIME - 1) % PRIME
        case tree.Power():
            return _power(*parts)
        case tree.Call("exp"):
            return _power(_hashed("e"), parts[0])
        case tree.Call(name, _, primes):
            return _hashed(name, primes, parts)
        case tree.Integral(_, variable):
            return _hashed("integral", variable, parts)
        case tree.Derivative(_, variable, times):
            return _hashed("derivative", variable, times, parts)
        case tree.Piecewise(branches):
            return _hashed([[link.operator for link in branch.conditions] for branch in branches], parts)
