"""What it costs to follow a printed policy, in each way that it can be followed."""

from __future__ import annotations

from inventory_sym._audit.result import Impact, PolicyReading
from inventory_sym._core.words import number
from inventory_sym._report.document import Line, line
from inventory_sym._report.prose import Prose
from inventory_sym._report.sentences.choices import our_choice
from inventory_sym._report.sentences.examples import meaning
from inventory_sym._report.sentences.names import rough_percent
from inventory_sym._report.wording import listed, sentence, sentences

NEGLIGIBLE = 0.001
"""In percent."""


def losses(impact: Impact) -> list[float]:
    """In percent, the least first; none if the optimum is zero."""
    every = [reading.loss_percent for reading in impact.readings] or [impact.loss_percent]
    return sorted(loss for loss in every if loss is not None)


def loss_range(prose: Prose, impact: Impact) -> Line:
    """Such as "costs between 0.38% and 194% more than the exact optimum, depending on whether Q or t1 is kept"."""
    model, found = prose.paper.models[impact.model], losses(impact)
    best = "the best local optimum of the exact model" if impact.local else "the exact optimum"
    best += f" of {prose.model(model.name)}" * (model.supplied and not impact.local)
    if not found:
        return line(f"gives {number(impact.objective, 7)}, against {number(impact.best, 7)} at {best}")
    if max(map(abs, found)) < NEGLIGIBLE:
        return line(f"is within {rough_percent(NEGLIGIBLE)} of {best}")
    verb, low, high = "earns" if model.maximize else "costs", _size(found[0]), _size(found[-1])
    if low == high:
        return line(f"{verb} {high} {_direction(prose, impact, found[-1])} than {best}")
    worse = "less" if model.maximize else "more"
    low, high = ("-" * (loss <= -NEGLIGIBLE) + _size(loss) for loss in (found[0], found[-1]))
    kindest, harshest = (listed(map(prose.maths, r.keeps)) for r in (impact.readings[0], impact.readings[-1]))
    text = "{} between {} and {} {} than {}: the first if one keeps the printed {}, and the second if one keeps {}"
    return prose.say(text, verb, low, high, worse, best, kindest, harshest)


def impact_told(prose: Prose, impact: Impact) -> Line:
    """The range first, then each way with its figures."""
    model = prose.paper.models[impact.model]
    lead = sentence("the printed policy ", loss_range(prose, impact))
    ours = listed(our_choice(prose, choice) for choice in model.chosen)
    caveat = line("These figures use ", ours, ".") if ours else ()
    if len(impact.readings) < 2 or max(map(abs, losses(impact)), default=1) < NEGLIGIBLE:
        figures = prose.say("It gives {} = {:9}, against {:9}.", model.objective, impact.objective, impact.best)
        return sentences(lead, meaning(prose, impact), figures if losses(impact) else (), caveat)
    waived = listed(map(prose.maths, impact.following.waived))
    return sentences(
        lead,
        prose.say("That optimum is {} = {}.", model.objective, impact.best),
        *(_reading(prose, impact, reading) for reading in impact.readings),
        ("No way meets the assumption ", waived, ", so it is waived.") if waived else "",
        caveat,
    )


def _reading(prose: Prose, impact: Impact, reading: PolicyReading) -> Line:
    kept = listed(prose.say("{} = {}", *pair) for pair in reading.keeps.items())
    others = listed(prose.say("{} = {:5}", *pair) for pair in reading.others.items())
    loss = reading.loss_percent
    size = f" ({_size(loss)} {_direction(prose, impact, loss)})" if loss is not None else ""
    objective = prose.paper.models[impact.model].objective
    means = (" means ", others, ", and") if others else ""
    return prose.say("Keeping {}{} gives {} = {}{}.", kept, means, objective, reading.objective, size)


def _size(loss: float) -> str:
    return rough_percent(abs(loss) if abs(loss) >= NEGLIGIBLE else 0)


def _direction(prose: Prose, impact: Impact, loss: float) -> str:
    return "more" if (loss >= 0) != prose.paper.models[impact.model].maximize else "less"
