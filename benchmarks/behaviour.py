"""Record what the public interface gives, and compare it after a change that should alter nothing.

    python -m benchmarks.behaviour record DIR [PATTERN...]
    python -m benchmarks.behaviour compare DIR [PATTERN...]

An entry is named like `check/singh-sahu` or `sweep/price`, and a pattern such as `solve/*` or `*/price` picks some.
Numbers must agree to six digits, and names, flags and counts exactly. Sentences that differ are listed apart.
"""

from __future__ import annotations

import json
import logging
import math
import re
import sys
import tempfile
from collections.abc import Callable, Iterator
from difflib import unified_diff
from fnmatch import fnmatch
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import inventory_sym

ROOT = Path(__file__).parent.parent
ORDERS = ("exact", 1)
_SLIPS = [
    ("format = 1", "format = 2"),
    ("[symbols]", "[symbol]"),
    ("I(t)", "J(t)"),
    ("I(t)", "I(t)^2"),
    ("I(T) = 0", "I(T) <= 0"),
    ("theta*", "thetta*"),
    ("theta*", "theta**/"),
    ("theta*", "floor(theta)*"),
    ("given = {", "given = { x = 1,"),
    ('decisions = ["', 'decisions = ["x'),
]


def _example(source: str) -> inventory_sym.Model:
    paper = inventory_sym.load(source)
    return paper.example(paper.examples[0])


def _tried(work: Callable[[], Any]) -> Any:
    try:
        return work()
    except inventory_sym.InventorySymError as error:
        return {"error": type(error).__name__, "message": re.sub(r"\S*/(?=[\w-]+\.toml)", "", str(error))}


def check(source: str) -> Any:
    return inventory_sym.load(source).check().to_dict()


def derive(source: str) -> Any:
    return [_example(source).derive(order=order).format("latex") for order in ORDERS]


def solve(source: str) -> Any:
    paper = inventory_sym.load(source)
    return [_tried(lambda e=e, o=o: paper.example(e).solve(order=o).to_dict()) for e in paper.examples for o in ORDERS]


def certify(source: str) -> Any:
    """Over a box around the optimum. The ends of the enclosures depend on the path that the proof takes."""
    model = _example(source)
    best = model.solve().values
    box = {name: (best[name] / 2, best[name] * 2) for name in model.decisions if best.get(name, 0) > 0}
    found = model.solve(within=box, certify=True)
    return {"certified": found.certified, "status": found.status, "objective": found.objective}


def sweep(source: str) -> Any:
    model, random = _example(source), np.random.default_rng(0)
    found = model.sweep({name: value * random.uniform(0.9, 1.1, 400) for name, value in model.values.items()}, jobs=1)
    return {"status": [str(status) for status in found.status], "objective": np.nan_to_num(found.objective).tolist()}


def export(source: str) -> Any:
    return [_example(source).export(language) for language in ("python", "c", "matlab", "mathematica")]


def messages(source: str) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        path, found = Path(folder, "paper.toml"), []
        for old, new in _SLIPS:
            path.write_text(Path(source).read_text().replace(old, new))
            found.append(_tried(lambda: _example(str(path)).solve().status))
    return found


def entries() -> Iterator[tuple[str, Callable[[], Any]]]:
    gallery = [str(path) for path in sorted((ROOT / "docs" / "gallery").glob("*.toml"))]
    for work in (check, derive, solve, certify, sweep, export):
        for source in (*inventory_sym.bundled(), *gallery):
            yield f"{work.__name__}/{Path(source).stem}", partial(work, source)
    for source in gallery[::6]:
        yield f"messages/{Path(source).stem}", partial(messages, source)


def differences(old: Any, new: Any, place: str) -> Iterator[tuple[str, str]]:
    """Each is one of results or of wording. A key that is new is no difference."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old:
            yield from differences(old[key], new.get(key, "(absent)"), f"{place}.{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for position, pair in enumerate(zip(old, new, strict=True)):
            yield from differences(*pair, f"{place}[{position}]")
    elif isinstance(old, float) and isinstance(new, float):
        if not math.isclose(old, new, rel_tol=2e-6, abs_tol=1e-10):
            yield "result", f"{place}: {old} -> {new}"
    elif old != new and isinstance(old, str) and isinstance(new, str) and " " in old:
        lines = list(unified_diff(old.splitlines(), new.splitlines(), lineterm="", n=0))[3:7]
        yield "wording", "\n    ".join([place, *(line[:300] for line in lines)])
    elif old != new:
        yield "result", f"{place}: {str(old)[:200]} -> {str(new)[:200]}"


def main(action: str, folder: str, *patterns: str) -> int:
    logging.getLogger("inventory_sym").setLevel(logging.ERROR)
    counts = {"entries": 0, "result": 0, "wording": 0}
    for name, work in entries():
        if patterns and not any(fnmatch(name, pattern) for pattern in patterns):
            continue
        path, text = Path(folder, f"{name}.json"), json.dumps(_tried(work), indent=1)
        counts["entries"] += 1
        if action == "record":
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text)
            continue
        for kind, line in differences(json.loads(path.read_text()), json.loads(text), name):
            counts[kind] += 1
            print(f"{kind}: {line}", flush=True)
    print("{entries} entries: {result} results and {wording} sentences differ".format(**counts))
    return int(counts["result"] > 0)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if sys.argv[1:2] in (["record"], ["compare"]) and sys.argv[2:] else __doc__)
