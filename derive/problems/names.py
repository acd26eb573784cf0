"""What a course calls its quantities."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace

from derive.errors import invalid, suggestion
from derive.planner.record import AGAIN
from derive.planner.sheet import Sheet
from derive.problems.wording import say
from derive.text.phrases import Phrase
from derive.topics import all_models


def check_names(names: Iterable[str], own: Iterable[str]) -> None:
    """A name of any built-in model is let pass, since one exam's names serve all of its problems."""
    own = list(own)
    if strange := [name for name in names if name not in own and not any(each.startswith(f"{name}.") for each in own)]:
        known = [each for model in all_models() for each in model.quantities]
        for name in strange:
            if name.partition(".")[0] not in known:
                raise invalid(say("unknown_name", name=name, hint=suggestion(name, own + known)), "names")


def apply_names(sheet: Sheet, names: Mapping[str, Phrase]) -> None:
    """Where one name covers several indexed quantities, each keeps its index, so that they can be told apart."""
    for name, text in sorted(names.items()):
        indexed = [each for each in sheet.quantities if each.startswith(f"{name}.")]
        for each in (*indexed, *(own for own in sheet.quantities if own.rstrip(AGAIN) == name)):
            index = each.rstrip(AGAIN)[len(name) + 1 :].replace(".", ", ") if len(indexed) > 1 else ""
            label = Phrase({"en": "{{ name }} ({{ index }})"}, {"name": text, "index": index}) if index else text
            sheet.quantities[each] = replace(sheet.quantities[each], label=label)
