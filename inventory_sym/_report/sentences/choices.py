"""What is said where a result depends on something that the paper leaves open, and that the file's writer chose."""

from __future__ import annotations

from inventory_sym._audit.findings import Blame, OtherChoice
from inventory_sym._paper.statement import Choice, Definition
from inventory_sym._report.document import Line
from inventory_sym._report.prose import Prose
from inventory_sym._report.sentences.names import basis_name
from inventory_sym._report.wording import sentences
from inventory_sym._syntax.tree import Call, Comparison, Name


def our_choice(prose: Prose, choice: Choice) -> Line:
    """Such as "our choice D0 = a1 + b1*mu1"."""
    if not isinstance(of := choice.of, Definition):
        return prose.say("our assumption {}", of)
    head = Call(of.name, tuple(map(Name, of.arguments))) if of.arguments else Name(of.name)
    return prose.say("our choice {}", Comparison(head, "=", of.body))


def choice_behind(prose: Prose, other: OtherChoice | None, blame: Blame) -> Line:
    if other is None:
        return ()
    ours, of = our_choice(prose, other.choice), other.choice.of
    if blame != "supplied":
        return prose.say("The figures use {}, but the fault remains with the other values that we tried.", ours)
    instead: Line = ()
    if other.fitted is not None and isinstance(of, Definition):
        instead = prose.say(
            "With {}, the results follow from {}.", {of.name: other.fitted[0]}, basis_name(other.fitted[1])
        )
    elif other.model:
        about = prose.paper.models[other.model].about
        text = "What is claimed holds in {}, which chooses otherwise. {}"
        instead = prose.say(text, prose.model(other.model), prose.sentence(about))
    rests = prose.say("This rests on {}, where the paper is silent, and is not laid on the authors.", ours)
    return sentences(rests, instead)
