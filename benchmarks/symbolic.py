"""`derive` and `report` beside stock SymPy, and how `check` grows with a paper. Every run is a fresh process.

python -m benchmarks.symbolic
"""

import compileall
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import inventory_sym

COMMAND = [sys.executable, "-m", "inventory_sym"]
PAPER = """
format = 1
title = "Steady demand, steady decay, full backlog"
symbols = { A = "", D = "", h = "", s = "", theta = "", t1 = "", T = "" }

[[model]]
name = "main"
decisions = ["t1", "T"]
small = ["theta"]
phases = [{ from = "0", to = "t1", ode = "I'(t) = -theta*I(t) - D" }, { from = "t1", to = "T", ode = "I'(t) = -D" }]
conditions = ["I(t1) = 0"]
minimize = "cost"
define = { held = "integrate(I(t), t, 0, t1)", cost = "(A + h*held - s*integrate(I(t), t, t1, T))/T" }

[[example]]
label = "Example 1"
given = { A = 100, D = 1000, h = 2, s = 8, theta = 0.05 }
"""
ROUNDS = 3
USUAL = 40
"""Equations or table rows: about what a bundled paper has."""


def seconds(*commands: list[str]) -> float:
    start = time.perf_counter()
    for command in commands:
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        if done.returncode > 1:
            sys.exit(f"{' '.join(command)} failed:\n{done.stderr}")
    return time.perf_counter() - start


def with_equations(count: int) -> str:
    """All different, so that no result is reused; every third is wrong, and so has a cause and a repair to find."""
    return PAPER + "".join(
        f'[[equation]]\nlabel = "{k}"\nof = "held + {k}*I(0)"\n'
        f'printed = "D*(t1^2/2 + theta*t1^3/{6 if k % 3 else 3}) + {k}*D*(t1 + theta*t1^2/2)"\n'
        for k in range(1, count + 1)
    )


def with_rows(count: int, folder: Path) -> str:
    (folder / "plain.toml").write_text(PAPER)
    model = inventory_sym.load(folder / "plain.toml").example("Example 1")
    rows = []
    for k in range(count):
        name, percent = ("A", "D", "h", "s")[k % 4], round(-50 + 100 * (k + 0.5) / count, 3)
        best = model.solve({name: model.values[name] * (1 + percent / 100)}, order=1).values
        rows.append([name, str(percent), *(f"{best[column]:.6g}" for column in ("t1", "T", "cost"))])
    table = '[[table]]\nlabel = "1"\nexample = "Example 1"\ncolumns = ["parameter", "percent", "t1", "T", "cost"]\n'
    return f"{PAPER}{table}rows = {json.dumps(rows)}\n"


def beside_sympy(folder: Path) -> None:
    """The works take turns, and each gets its median, since a shared machine changes speed from minute to minute."""
    peer, papers = [sys.executable, "-m", "benchmarks.stock_sympy"], inventory_sym.bundled()
    works = {
        "first": [[*peer, "first"]],
        "ten `derive` commands": [[*COMMAND, "derive", p, "--order", o] for p in papers for o in ("1", "exact")],
        "both": [[*peer, "both"]],
        "`report --no-certify`": [[*COMMAND, "report", "--no-certify", "--out", str(folder / "quick")]],
        "`report`": [[*COMMAND, "report", "--out", str(folder / "whole")]],
    }
    rounds = [{work: seconds(*commands) for work, commands in works.items()} for _ in range(ROUNDS)]
    times = {work: median(taken[work] for taken in rounds) for work in works}
    first, both = times.pop("first"), times.pop("both")
    print(f"Stock SymPy on one ODE: {both:.1f} s at first order and exactly, {first:.1f} s at first order alone.\n")
    print("| work | seconds | as fast as SymPy, both | first order alone |\n| --- | ---: | ---: | ---: |")
    for work, taken in times.items():
        print(f"| {work} | {taken:.1f} | {both / taken:.2f} | {first / taken:.2f} |", flush=True)


def main() -> None:
    compileall.compile_dir(Path(inventory_sym.__file__).parent, quiet=1)  # as installing does
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        beside_sympy(folder)
        print(f"\n| `check` | {USUAL} | {10 * USUAL} | ratio |\n| --- | ---: | ---: | ---: |")
        for work, write in {"equations": with_equations, "table rows": lambda n: with_rows(n, folder)}.items():
            times = []
            for count in (USUAL, 10 * USUAL):
                (folder / "paper.toml").write_text(write(count))
                times.append(seconds([*COMMAND, "check", str(folder / "paper.toml")]))
            print(f"| {work} | {times[0]:.1f} s | {times[1]:.1f} s | {times[1] / times[0]:.1f} |", flush=True)


if __name__ == "__main__":
    main()
