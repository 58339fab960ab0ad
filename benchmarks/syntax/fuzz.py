"""Fuzz both grammars: `python -m benchmarks.syntax.fuzz [--runs N] [--seed S]`.

Each input is a printed random formula with a few random edits, a soup of tokens, or one fragment repeated thousands of
times. It must be refused with a `NotationError`, or give a tree that both printers can print and that reads back the
same from plain maths. Anything else is a crash. The slowest input shows whether anything comes near a hang.
"""

from __future__ import annotations

import argparse
import time
from dataclasses import dataclass, field
from random import Random

from benchmarks.syntax.fingerprint import fingerprint
from benchmarks.syntax.random_trees import KNOWN, SPELLINGS, random_tree
from inventory_sym._syntax.latex.typeset import to_latex, to_latex_lines
from inventory_sym._syntax.parse import NotationError, parse_condition, parse_formula
from inventory_sym._syntax.plain.printer import to_plain

_SHARED = r"( ) [ ] { } + - * / ^ _ , . = < <= ' 0 9 1e9 a d e t T I t1 − ² ₁ μ ½ ٣ ŉ ǆ $ \ % # ⁿ ⁱ ª"
_PLAIN = "** and otherwise piecewise( integrate( diff( exp( min( ln 9^9 9^999 (a, ,t,"
_LATEX = r"""\frac \sqrt \int \int_0^T dt \ln \exp \min \log_ \left( \right) \left. \right. \bigg[ \{ \} | & \\ \partial
    \text \mathrm{d} \mathit{ \bar \theta \over \in \le \cdot \begin{cases} \end{cases} \begin{array}{l} \end{array}
    \left\{ \text{and} \text{if} \frac{d}{dt} ^* ^{ _{ {} D.c. \label{ \quad"""
_TOKENS = {
    grammar: [*_SHARED.split(), *own.split(), *" \n\0"] for grammar, own in (("plain", _PLAIN), ("latex", _LATEX))
}


@dataclass
class Outcome:
    accepted: int = 0
    refused: int = 0
    crashes: list[str] = field(default_factory=list)
    slowest: float = 0.0
    slowest_input: str = ""


def _input(grammar: str, random: Random) -> str:
    tokens, kind = _TOKENS[grammar], random.random()
    if kind < 0.3:
        return "".join(random.choices(tokens, k=random.randint(1, 9)))
    formula = random_tree(random, random.randint(1, 4))
    text = to_plain(formula) if grammar == "plain" else to_latex(formula, SPELLINGS)
    if kind < 0.305:
        return "".join(random.choices(tokens, k=random.randint(1, 3))) * random.choice((40, 5000)) + text
    for _ in range(random.randint(1, 3)):
        start = random.randrange(len(text) + 1)
        text = text[:start] + random.choice([*tokens, ""]) + text[start + random.choice((0, 0, 1, 3)) :]
    return text


def _exercise(text: str) -> None:
    if any(sign in text for sign in "=<") and "piecewise" not in text and "cases" not in text:
        to_latex_lines(parse_condition(text, KNOWN), SPELLINGS)
        return
    formula = parse_formula(text, KNOWN)
    to_latex_lines(formula, SPELLINGS, width=20)
    try:
        again = parse_formula(to_plain(formula), KNOWN)
    except NotationError as error:
        if "nested" not in error.cause:  # the brackets that plain maths adds may pass the limit
            raise AssertionError("its plain form is refused") from error
    else:
        assert fingerprint(again) == fingerprint(formula), "its plain form is another formula"


def fuzz(grammar: str, runs: int, seed: int) -> Outcome:
    random, outcome = Random(seed), Outcome()
    for _ in range(runs):
        text = _input(grammar, random)
        text = f"${text}$" if grammar == "latex" else text
        start = time.process_time()
        try:
            _exercise(text)
            outcome.accepted += 1
        except NotationError:
            outcome.refused += 1
        except Exception as error:
            outcome.crashes.append(f"{error!r:.200} on {text!r:.300}")
        if (spent := time.process_time() - start) > outcome.slowest:
            outcome.slowest, outcome.slowest_input = spent, text
    return outcome


def main() -> int:
    parser = argparse.ArgumentParser(description="Fuzz the grammars of plain maths and LaTeX.")
    parser.add_argument("--runs", type=int, default=50_000)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    crashed = False
    for grammar in _TOKENS:
        outcome = fuzz(grammar, options.runs, options.seed)
        print(f"{grammar}: {outcome.accepted} read, {outcome.refused} refused, {len(outcome.crashes)} crashes")
        print(f"  slowest: {outcome.slowest:.2f} s of CPU, on {len(outcome.slowest_input)} characters")
        print(*sorted(outcome.crashes, key=len)[:10], sep="\n", end="\n" * bool(outcome.crashes))
        crashed |= bool(outcome.crashes)
    return int(crashed)


if __name__ == "__main__":
    raise SystemExit(main())
