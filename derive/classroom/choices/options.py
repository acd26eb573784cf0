"""Multiple choice: the options of each answer, their letters, and their record in the manifest."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from string import ascii_uppercase
from typing import Any

from derive.classroom.answers.formulas import numerical_slips
from derive.classroom.answers.tolerance import Tolerance, is_angle, is_zero, say, with_value
from derive.classroom.answers.typed import folded
from derive.classroom.choices.distractors import OptionSpread, Values, are_same
from derive.classroom.choices.roundness import roundness
from derive.errors import invalid
from derive.problems.seeded_random import SeededRandom, balanced_order, in_turn
from derive.problems.solving import SolvedProblem
from derive.solution.answer import ComputedAnswer

MOST_CHOICES = 8


@dataclass(frozen=True)
class ComputedOption:
    """`value` is in SI. `slip` names the mistake that leads to it, if one does."""

    value: Any
    right: bool = False
    slip: str = ""


Choices = Mapping[str, Sequence[ComputedOption]]


def checked_count(raw: Any) -> int:
    if isinstance(raw, bool) or not isinstance(raw, int) or not 2 <= raw <= MOST_CHOICES:
        raise invalid(say("bad_count", limit=MOST_CHOICES)).at("choices", "choices")
    return raw


def lettered(options: Sequence[ComputedOption]) -> list[tuple[str, ComputedOption]]:
    return list(zip(ascii_uppercase, options, strict=False))


def right_letter(options: Sequence[ComputedOption]) -> str:
    return next(letter for letter, option in lettered(options) if option.right)


def chosen(cell: str, options: Sequence[ComputedOption]) -> ComputedOption | None:
    """The option whose letter was typed, as `b`, `B)` or `(b)`. None if the text is no letter, and may be a value."""
    text, by_letter = folded(cell).upper(), dict(lettered(options))
    if text in by_letter:
        return by_letter[text]
    if options and not isinstance(options[0].value, (bool, str)) and not any(map(str.isdigit, text)):
        raise invalid(say("not_a_letter", last=ascii_uppercase[len(options) - 1]))
    return None


def choices_for(
    solved: SolvedProblem, count: int, tolerance: Tolerance, seed: str
) -> dict[str, tuple[ComputedOption, ...]]:
    """The options for each answer, in an order that the seed decides. A verdict offers its own words, however many.

    A formula has none.
    """
    slips = numerical_slips(solved)
    result = {}
    laid_out: list[tuple[ComputedAnswer, Values]] = []
    for part in solved.parts:
        for own_name in part.result.asked:
            name = part.answer_name(own_name)
            answer = solved.answers[name]
            if answer.formula:
                continue
            slipped = [ComputedOption(wrong[name], slip=slip.name) for slip, wrong in slips if name in wrong]
            if isinstance(answer.si, (bool, str)):
                result[name] = _in_order(verdict_options(answer, slipped), seed, name)
                continue
            spread = OptionSpread(answer, part.result.quantities[own_name].range, count, tolerance)
            values = next(filter(spread.admits, _in_proportion(answer, laid_out)), None)
            if values is None:
                usable = [option.value for option in slipped if not _is_an_answer(option.value, solved)]
                layouts = spread.layouts(usable, SeededRandom(f"{seed}/{name}"))
                values = layouts[in_turn(len(layouts), seed, f"{name}/rank")]
            laid_out.append((answer, values))
            wrong = (ComputedOption(value, slip=_cause(value, answer, slipped, tolerance)) for value in values[1:])
            result[name] = _in_order([ComputedOption(answer.si, right=True), *wrong], seed, name)
    return result


def _in_order(options: Sequence[ComputedOption], seed: str, name: str) -> tuple[ComputedOption, ...]:
    return tuple(balanced_order(options, lambda option: option.right, seed, name))


def verdict_options(answer: ComputedAnswer, slipped: Sequence[ComputedOption] = ()) -> tuple[ComputedOption, ...]:
    values = (True, False) if isinstance(answer.si, bool) else dict.fromkeys([*answer.options, answer.si])
    causes = {option.value: option.slip for option in reversed(slipped)}
    return tuple(ComputedOption(value, value == answer.si, causes.get(value, "")) for value in values)


def _in_proportion(answer: ComputedAnswer, earlier: Iterable[tuple[ComputedAnswer, Values]]) -> Iterator[Values]:
    """The options of each earlier answer that this one is a plain multiple of, as a diameter is of a radius, scaled.

    Laid out apart, the two right options would be the only pair in that ratio.
    """
    for other, values in earlier:
        if type(other.si) is not type(answer.si) or not isinstance(answer.si, (float, complex)):
            continue
        if any(is_angle(each) or is_zero(each.si, each) or roundness(abs(each.value)) for each in (answer, other)):
            continue
        ratio = abs(answer.value / other.value)
        if any(are_same(each, float(f"{each:.3g}")) for each in (ratio, 1 / ratio)):
            yield [answer.si, *(value * answer.si / other.si for value in values[1:])]


def _is_an_answer(value: Any, solved: SolvedProblem) -> bool:
    """A value that is offered for two answers would be seen to be right for one."""
    numbers = (each.si for each in solved.answers.values() if not (each.formula or isinstance(each.si, (bool, str))))
    return any(are_same(value, number) for number in numbers)


def _cause(value: Any, answer: ComputedAnswer, slipped: Sequence[ComputedOption], tolerance: Tolerance) -> str:
    """The slip that leads to the value, or else one that marking would take it for."""
    ordered = sorted(slipped, key=lambda option: not are_same(option.value, value))
    return next((each.slip for each in ordered if tolerance.accepts(with_value(answer, each.value), value)), "")


def choices_json(choices: Choices) -> dict[str, list[dict[str, Any]]]:
    """For the manifest. Values are in SI; a phasor is its real part, with `imaginary` beside it."""

    def entry(option: ComputedOption) -> dict[str, Any]:
        value = list(option.value) if isinstance(option.value, tuple) else option.value
        plain = {"value": value.real, "imaginary": value.imag} if isinstance(value, complex) else {"value": value}
        return plain | {key: held for key, held in (("right", option.right), ("slip", option.slip)) if held}

    return {name: [entry(option) for option in options] for name, options in choices.items()}


def choices_from(table: Mapping[str, Any]) -> dict[str, tuple[ComputedOption, ...]]:
    def option(entry: Mapping[str, Any]) -> ComputedOption:
        value = tuple(entry["value"]) if isinstance(entry["value"], list) else entry["value"]
        value = complex(entry["value"], entry["imaginary"]) if "imaginary" in entry else value
        return ComputedOption(value, entry.get("right", False), entry.get("slip", ""))

    return {name: tuple(map(option, options)) for name, options in table.items()}
