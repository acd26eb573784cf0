"""From a dotted name such as `time.braking` to an answer, and its quantity on the sheet."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from inspect import isfunction, signature
from itertools import product
from types import ModuleType
from typing import Any

from derive.errors import Refusal, invalid, suggestion
from derive.operators.worksheet import NOTHING, Justified
from derive.planner.sheet import Sheet
from derive.text.phrases import Phrase
from derive.topics.drivetrain.answers import shared
from derive.topics.drivetrain.drive import TrainAnswer
from derive.topics.drivetrain.reading.rows import declare, left_out
from derive.topics.drivetrain.train import Axle, Element, Phase, Train

Kinds = Mapping[str, Callable[..., Justified]]
_COUPLINGS = ("clutch_", "fluid_unit")
# Answers of `drivetrain.steady` whose labels must say that they hold in steady running.
_STEADY = {"speed": "running_speed", "velocity": "running_velocity", "clutch_slips": "slips_in_service"}


@cache
def kinds_in(model: ModuleType) -> Kinds:
    public = ((module, *each) for module in (model, shared) for each in vars(module).items() if each[0][0] != "_")
    return {name: each for module, name, each in public if isfunction(each) and each.__module__ == module.__name__}


def _choices(train: Train, place: str) -> dict[str, Any]:
    if place == "number":
        return {str(number): number for number in range(1, 1000)}
    among: Sequence[Element] = getattr(train, f"{place}s", train.shafts)
    return {element.name: element for element in among}


def _in_full(sheet: Sheet, train: Train, key: str, places: Sequence[str], parts: Sequence[str]) -> list[str]:
    """All that a name with parts left out may mean. An answer is referred to the main shaft unless it says."""
    left, meant = list(parts), []
    for place in places:
        among = list(_choices(train, place))[: 1 if place == "number" else None]
        if left and left[0] in among:
            among = [left.pop(0)]
        elif place == "viewpoint":
            among = [train.main_shaft.name]
        elif not among:
            raise Refusal("underdetermined", sheet.say(f"has_no_{place}", name=key), [key])
        meant.append(among)
    return [] if left else [".".join((key, *each)) for each in product(*meant)]


def read_answer(sheet: Sheet, train: Train, kinds: Kinds, name: str) -> TrainAnswer:
    """Check a name against the train, and declare its quantity."""
    key, *parts = name.split(".")
    if name in ("gravity", "at_velocity") and not train.drums:
        raise Refusal("underdetermined", sheet.say("has_no_drum", name=name), [name])
    if key not in kinds:
        if name in sheet.asked and (forms := [each for each in left_out(sheet) if each.partition(".")[0] == name]):
            sheet.spell_out(name, sheet.unknowns(filter(sheet.is_declared, forms)) or forms)
        inputs = [each for each in sheet.quantities if not sheet.is_inner(each) or each.count(".") == 1]
        hint = suggestion(name, [each for each in inputs if each.startswith(key + ".")] or [*kinds, *inputs])
        raise invalid(sheet.say("no_such_answer", name=name, hint=hint), name, key)
    _, *places = signature(kinds[key]).parameters
    coupling = [places.pop(0).rstrip("_")] if places and places[0] in _COUPLINGS else []
    if coupling and not getattr(train, coupling[0]):
        raise invalid(sheet.say(f"needs_{coupling[0]}", name=name), name, key)
    if len(parts) < len(places) and (forms := _in_full(sheet, train, key, places, parts)):
        if name not in sheet.referred:
            sheet.spell_out(name, forms)
        parts = forms[0].split(".")[1:] if len(forms) == 1 else parts
    if len(parts) != len(places) or (places == ["number"] and parts[0] not in _choices(train, "number")):
        pattern = ".".join([key, *(place.upper().replace("VIEWPOINT", "SHAFT") for place in places)])
        raise invalid(sheet.say("answer_pattern", name=name, pattern=pattern), name, key)
    for place, part in zip(places, parts, strict=True):
        if part not in (among := _choices(train, place)):
            raise invalid(sheet.say("no_such_name", name=part, hint=suggestion(part, among)), name, key).at(name)
    elements = {place: _choices(train, place)[part] for place, part in zip(places, parts, strict=True)}
    if key in ("stalled", "coupling_efficiency", "coupling_torque") and train.coupling:
        own = {"of": train.coupling.of, "letter": train.coupling.target.letter}
        question = sheet.say("ask_stalled", **own) if key == "stalled" else None
        sheet.new(name, key, label=sheet.say(f"label_{key}", **own), question=question)
    else:
        marks = ",".join(each.mark for each in elements.values() if isinstance(each, Element) and each.mark)
        qualifiers = [words for each in elements.items() for words in _qualifiers(sheet, train, key, *each)]
        is_taken = any(sheet.fact(each).path == name for each in sheet.values)
        like = key if train.phases else _STEADY.get(key, key)
        question = sheet.catalogue.pattern(like).question
        if like in ("clutch_slips", "stability"):
            which = tuple(piece for words in qualifiers for piece in (" ", words))
            question = sheet.say(f"ask_{like}", which=which, number=elements.get("number"))
        declare(sheet, name, like, marks, *qualifiers, inner=is_taken, question=question)
        sheet.make_public(name)
    return TrainAnswer(name, kinds[key], (*[train.coupling] * len(coupling), *elements.values()))


def _qualifiers(sheet: Sheet, train: Train, key: str, place: str, part: Element | int) -> list[Phrase | None]:
    """What an answer's label says of one part of its name."""
    if isinstance(part, int):
        return [sheet.say("of_point", number=part)]
    if isinstance(part, Axle):
        words = sheet.say("at_shaft", letter=part.letter) if place == "viewpoint" else part.of
        return [words] if train.shafts[1:] else []
    own = [] if part.of is NOTHING else [part.of]
    if not isinstance(part, Phase) or key not in ("time", "turns", "distance"):
        return own
    # How far a time or a travel is counted.
    if part.until == "duration" and not sheet.is_known(*part.limit.names):
        return own
    limit = sheet.measure(part.limit.name) if part.limit.names else ""
    until = "stop" if part.until.startswith("until_") and not part.limit.names else part.until
    until = "to_rest" if key != "time" and part.until == "stop" else until
    return [sheet.say(f"lasts_{until}", letter=part.watch.letter, limit=limit), *own]
