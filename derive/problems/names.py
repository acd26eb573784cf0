"""What a course calls its quantities."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from derive.errors import invalid, suggestion
from derive.planner.facts import FactKey
from derive.planner.result import Result
from derive.problems.wording import say
from derive.text.phrases import Phrase
from derive.topics import all_models


def check_names(names: Iterable[str], own: Iterable[str]) -> None:
    """A name of any built-in model is let pass, since one exam's names serve all of its problems."""
    own = list(own)
    if strange := [
        name for name in names if name not in own and not any(FactKey.of(each).below(FactKey.of(name)) for each in own)
    ]:
        known = [each for model in all_models() for each in model.quantities]
        for name in strange:
            if FactKey.of(name).quantity not in known:
                raise invalid(say("unknown_name", name=name, hint=suggestion(name, own + known)), "names")


def with_names(result: Result, names: Mapping[str, Phrase]) -> Result:
    """Where one name covers several indexed quantities, each keeps its index, so that they can be told apart."""
    labels: dict[str, Phrase] = {}
    for name, text in sorted(names.items()):
        indices = {each: index for each in result.quantities if (index := FactKey.of(each).below(FactKey.of(name)))}
        for each, index in indices.items():
            indexed = Phrase({"en": "{{ name }} ({{ index }})"}, {"name": text, "index": ", ".join(index)})
            labels[each] = indexed if len(indices) > 1 else text
        if name in result.quantities:
            labels[name] = text
    return result.restated({name: result.quantities[name].changed(label=label) for name, label in labels.items()})
