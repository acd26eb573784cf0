"""The slips that a typed answer is compared with."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from derive.classroom.answers.formulas import numerical_slips
from derive.problems.solving import SolvedProblem, differs
from derive.relations.catalogue import Slip


def known_slips(solved: SolvedProblem) -> list[tuple[Slip, dict[str, Any]]]:
    """Each with the wrong values, in SI, that it leads to. One that can be made in several places comes as often."""
    return [*numerical_slips(solved), *_in_using_answers(solved)]


def _in_using_answers(solved: SolvedProblem) -> Iterator[tuple[Slip, dict[str, Any]]]:
    """An answer that is rightly found in one unit, and goes into the later formulas as if it were in another."""
    in_numbers = [part for part in solved.parts if not part.result.lettering]
    plain = {name for part in in_numbers for name in part.answer_names}
    for part in in_numbers:
        for asked in part.result.asked:
            name = part.answer_name(asked)
            answer = solved.answers[name]
            if not isinstance(answer.si, float) or len(plain) < 2:
                continue
            for slip in part.result.catalogue.slips.values():
                if slip.unit == answer.unit and (not slip.quantities or asked.partition(".")[0] in slip.quantities):
                    replayed = solved.replayed(own={name: answer.si * slip.factor})
                    later = {
                        other: value
                        for other, value in replayed.items()
                        if other in plain and other != name and differs(value, solved.answers[other])
                    }
                    if wrong := solved.spoilt_by(slip, later):
                        yield slip, wrong
