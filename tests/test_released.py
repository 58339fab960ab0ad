"""What version 0.1.0 offered is still offered: names, signatures, commands and flags. More may be added.

`released.json` is what `interface` gave for that version, and is never edited.
"""

import dataclasses
import inspect
import json
from pathlib import Path

import pytest
import typer

import inventory_sym
from inventory_sym import testing

POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def parameters(function):
    """The kind and the default of each, by name."""
    found = inspect.signature(function).parameters.values()
    return {p.name: [p.kind.name, None if p.default is p.empty else repr(p.default)] for p in found}


def interface(app):
    """Each public name with its parameters. An attribute has none."""
    found = {}
    for module in (inventory_sym, testing):
        for name in module.__all__:
            item = getattr(module, name)
            if inspect.isclass(item) and issubclass(item, Exception):
                found |= {f"{name} is {base.__name__}": {} for base in item.__mro__[1:-2]}
                continue
            found[name] = parameters(item)
            fields = dataclasses.fields(item) if dataclasses.is_dataclass(item) else ()
            members = {field.name: None for field in fields} | dict(vars(item)) if inspect.isclass(item) else {}
            for member, value in members.items():
                if not member.startswith("_") or member.startswith("_repr_"):
                    found[f"{name}.{member}"] = parameters(value) if inspect.isfunction(value) else {}
    for name, command in typer.main.get_command(app).commands.items():
        found[f"inventory-sym {name}"] = {
            flag: [
                "KEYWORD_ONLY" if flag.startswith("-") else "POSITIONAL_ONLY",
                None if p.required else repr(p.default),
            ]
            for p in command.params
            for flag in (*p.opts, *p.secondary_opts)
        }
    return found


RELEASED = json.loads((Path(__file__).parent / "released.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def offered():
    from inventory_sym._cli.main import app

    return interface(app)


def test_no_name_is_gone(offered):
    assert sorted(RELEASED.keys() - offered.keys()) == []


def test_every_call_that_worked_still_means_the_same(offered):
    for name, old in RELEASED.items():
        new = offered[name]
        assert {key: new.get(key) for key in old} == old, name
        before, now = ([key for key, (kind, _) in version.items() if kind in POSITIONAL] for version in (old, new))
        assert now[: len(before)] == before, name
        assert [key for key, (_, default) in new.items() if key not in old and default is None] == [], name


def test_the_checks_of_an_example_keep_their_names_in_the_json():
    data = json.loads((Path(__file__).parents[1] / "reports" / "tripathy-mishra" / "errata.json").read_text("utf-8"))
    assert {check["name"] for check in data["examples"][0]["checks"]} >= {
        "Demand is not negative",
        "Demand has no jump that the formulas rule out",
        "The decay rate is real and not negative",
        "Spoilage is not negative",
        "Units are conserved",
        "The model has an optimum",
        "The printed optimum keeps the assumptions",
        "The printed optimum keeps the ties",
        "The printed optimum is the best of the stationary points",
    }
