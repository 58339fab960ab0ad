import json

import pytest

from inventory_sym._paper.load import read_paper
from inventory_sym._symbolic.derivation import derivation_of


def _toml(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{json.dumps(key)} = {_toml(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return json.dumps(value).replace("Infinity", "inf")


@pytest.fixture(scope="session")
def small_model():
    """Derives a model from its keys. Unless it has `phases`, its stock plays no part."""

    def build(decisions, parameters="", ranges=None, **keys):
        symbols = dict.fromkeys(f"{decisions} {parameters}".split(), "")
        symbols |= {name: {"about": "", "range": ends} for name, ends in (ranges or {}).items()}
        idle = {"phases": [{"from": "0", "to": "1", "ode": "I'(t) = -1"}], "conditions": ["I(1) = 0"]}
        model = {"name": "main", "decisions": decisions.split(), "small": [], **idle, **keys}
        text = f'format = 1\ntitle = "Test"\nsymbols = {_toml(symbols)}\nmodel = [{_toml(model)}]\n'
        return derivation_of(read_paper(text).models["main"])

    return build
