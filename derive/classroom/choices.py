"""Multiple choice. The wrong options are where real slips lead; plausible values fill the places that are left."""

from __future__ import annotations

import cmath
import hashlib
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from string import ascii_uppercase
from typing import Any

from derive.classroom.tolerance import Tolerance, is_angle, is_zero, say, with_value
from derive.classroom.typed import folded
from derive.errors import invalid
from derive.problems.solving import Solved
from derive.relations.quantity import Range
from derive.solution.answer import Answer

MOST_CHOICES = 8
_CLEAR = 2.5  # tolerances between two options, so that no value counts as both
_STEP = 1.17  # the least ratio between made-up sizes
_REACH = 12  # steps that are tried on each side of the right value


@dataclass(frozen=True)
class Option:
    """`value` is in SI. `slip` names the mistake that leads to it, if one does."""

    value: Any
    right: bool = False
    slip: str = ""


Choices = Mapping[str, Sequence[Option]]


def checked_count(raw: Any) -> int:
    if isinstance(raw, bool) or not isinstance(raw, int) or not 2 <= raw <= MOST_CHOICES:
        raise invalid(say("bad_count", limit=MOST_CHOICES)).at("choices", "choices")
    return raw


def lettered(options: Sequence[Option]) -> list[tuple[str, Option]]:
    return list(zip(ascii_uppercase, options, strict=False))


def right_letter(options: Sequence[Option]) -> str:
    return next(letter for letter, option in lettered(options) if option.right)


def chosen(cell: str, options: Sequence[Option]) -> Option | None:
    """The option whose letter was typed, as `b`, `B)` or `(b)`. None if the text is no letter, and may be a value."""
    text, by_letter = folded(cell).upper(), dict(lettered(options))
    if text in by_letter:
        return by_letter[text]
    if options and not isinstance(options[0].value, (bool, str)) and not any(map(str.isdigit, text)):
        raise invalid(say("not_a_letter", last=ascii_uppercase[len(options) - 1]))
    return None


def choices_for(solved: Solved, count: int, tolerance: Tolerance, seed: str) -> dict[str, tuple[Option, ...]]:
    """The options for each answer, in an order that the seed decides. A verdict offers its own words, however many."""
    slips = solved.slips()
    result = {}
    for part in solved.parts:
        for own_name in part.sheet.asked:
            name = part.answer_name(own_name)
            answer, luck = solved.answers[name], _Luck(f"{seed}/{name}")
            slipped = [Option(wrong[name], slip=slip.name) for slip, wrong in slips if name in wrong]
            if isinstance(answer.si, (bool, str)):
                result[name] = verdict_options(answer, slipped)
                continue
            slipped.sort(key=lambda option: _oddness(option.value, answer))
            made_up = map(Option, _plausible(answer, part.sheet.quantities[own_name].range, tolerance, luck))
            options = _distinct(answer, chain(slipped, made_up), count, tolerance)
            result[name] = tuple(sorted(options, key=lambda _: luck.next()))
    return result


class _Luck:
    """Numbers in [0, 1) that depend on the seed alone, in every version of Python."""

    def __init__(self, seed: str) -> None:
        self.state = seed.encode(errors="replace")

    def next(self) -> float:
        self.state = hashlib.sha256(self.state).digest()
        return int.from_bytes(self.state[:6]) / 2**48


def verdict_options(answer: Answer, slipped: Sequence[Option] = ()) -> tuple[Option, ...]:
    values = (True, False) if isinstance(answer.si, bool) else dict.fromkeys([*answer.options, answer.si])
    causes = {option.value: option.slip for option in reversed(slipped)}
    return tuple(Option(value, value == answer.si, causes.get(value, "")) for value in values)


def _size(value: Any) -> float:
    return float(max(map(abs, value), default=0.0) if isinstance(value, tuple) else abs(value))


def _oddness(value: Any, answer: Answer) -> int:
    """Powers of ten from the right answer. Of many slips, those that cannot be spotted at a glance come first."""
    size, right = _size(value), _size(answer.si)
    return round(abs(math.log10(size / right))) if size and right else 0


def _distinct(answer: Answer, candidates: Iterable[Option], count: int, tolerance: Tolerance) -> list[Option]:
    options = [Option(answer.si, right=True)]
    for candidate in candidates:
        shown = with_value(answer, candidate.value)
        taken = [with_value(answer, option.value) for option in options]
        if all(_are_clear(shown, other, tolerance) for other in taken):
            options.append(Option(shown.si, slip=candidate.slip))
            if len(options) == count:
                break
    return options


def _are_clear(first: Answer, second: Answer, tolerance: Tolerance) -> bool:
    if tolerance.accepts(first, second.si, _CLEAR) or tolerance.accepts(second, first.si, _CLEAR):
        return False
    return first.text("en") != second.text("en")


def _plausible(answer: Answer, allowed: Range, tolerance: Tolerance, luck: _Luck) -> Iterator[Any]:
    """Values round the right one, which is as likely to be the least or the greatest as to lie between."""
    outside = []
    for step in _walk(luck):
        value = _shifted(answer, step, tolerance, luck)
        if isinstance(value, (int, float)) and allowed.admitted(value) is None:
            outside.append(value)
        else:
            yield value
    yield from outside


def _walk(luck: _Luck) -> Iterator[int]:
    """Steps outwards on both sides. Each side's chance grows with its use, so every split is equally likely."""
    below = above = 1
    while min(below, above) <= _REACH:
        if above > _REACH or (below <= _REACH and luck.next() < below / (below + above)):
            yield -below
            below += 1
        else:
            yield above
            above += 1


def _shifted(answer: Answer, step: int, tolerance: Tolerance, luck: _Luck) -> Any:
    right = answer.si
    ratio = max(_STEP, 1 + 1.6 * _CLEAR * tolerance.relative)
    factor = ratio ** (step + 0.4 * (luck.next() - 0.5))
    if isinstance(right, int):
        return right + step if right + step > 0 or right <= 0 else right + _REACH - step
    if isinstance(right, tuple):
        if any(not is_zero(item, answer) for item in right):
            return tuple(item * factor for item in right)
        return tuple(
            factor * (answer.scale or answer.unit.size) if place == 0 else 0.0 for place in range(len(right) or 1)
        )
    if is_angle(answer):
        turned = right + step * _angle_step(answer, tolerance)
        return turned % answer.period if answer.period and right >= 0 else turned
    size = (answer.scale or answer.unit.size) / 2 if is_zero(right, answer) else right
    if isinstance(right, complex):
        return size * factor * cmath.rect(1, math.radians(30 * math.floor(12 * luck.next())))
    return size * factor


def _angle_step(answer: Answer, tolerance: Tolerance) -> float:
    """Whole degrees, so that a round angle does not stand out among its options."""
    degrees = abs(math.degrees(answer.si))
    wanted = 30 if math.isclose(degrees, 30 * round(degrees / 30), abs_tol=1e-6) else round(min(degrees / 6, 25))
    return math.radians(max(wanted, math.floor(_CLEAR * math.degrees(tolerance.angle)) + 1))


def choices_json(choices: Choices) -> dict[str, list[dict[str, Any]]]:
    """For the manifest. Values are in SI; a phasor is its real part, with `imaginary` beside it."""

    def entry(option: Option) -> dict[str, Any]:
        value = list(option.value) if isinstance(option.value, tuple) else option.value
        plain = {"value": value.real, "imaginary": value.imag} if isinstance(value, complex) else {"value": value}
        return plain | {key: held for key, held in (("right", option.right), ("slip", option.slip)) if held}

    return {name: [entry(option) for option in options] for name, options in choices.items()}


def choices_from(table: Mapping[str, Any]) -> dict[str, tuple[Option, ...]]:
    def option(entry: Mapping[str, Any]) -> Option:
        value = tuple(entry["value"]) if isinstance(entry["value"], list) else entry["value"]
        value = complex(entry["value"], entry["imaginary"]) if "imaginary" in entry else value
        return Option(value, entry.get("right", False), entry.get("slip", ""))

    return {name: tuple(map(option, options)) for name, options in table.items()}
