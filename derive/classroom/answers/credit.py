"""What an answer that is not right earns or loses, and the scale on which a paper's mark is given."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from derive.classroom.answers.tolerance import say
from derive.errors import invalid
from derive.solution.open_parts import points_text
from derive.text.phrases import LANGUAGES, Phrase

CREDIT_KEYS = ("slip_credit", "penalty")
SCALE_KEYS = ("out_of", "pass_mark")
# A paper prints most points to two decimals, and what it prints is full marks.
ROUNDING = 0.00501
_LARGEST_SCALE = 10_000
_NUMBER = r"-?(?:[0-9]{1,9}(?:[.,][0-9]{0,20})?|[.,][0-9]{1,20})"


def number_in(raw: Any) -> float | None:
    """A plain number, or one in text with either decimal mark. None for anything else."""
    if type(raw) in (int, float):
        return raw if abs(raw) < 1e9 else None
    text = raw.strip().replace("−", "-") if isinstance(raw, str) else ""
    return float(text.replace(",", ".")) if re.fullmatch(_NUMBER, text) else None


def points_phrase(points: float) -> Phrase:
    """As a paper prints them, in each language."""
    return Phrase({language: points_text(points, language) for language in LANGUAGES})


def two_decimals(number: float) -> Phrase:
    """For a mark or a percentage, which have no more than two. A half goes up, as it does in a student's mark."""
    return points_phrase(round(number + 1e-9, 2))


@dataclass(frozen=True)
class Credit:
    """Shares of an answer's points: what a named slip earns, and what a wrong choice among options loses."""

    slip_credit: float = 0.0
    penalty: float = 0.0

    def table(self) -> dict[str, float]:
        """As an exam file states it."""
        return {key: getattr(self, key) for key in CREDIT_KEYS if getattr(self, key)}

    def stated(self) -> Phrase:
        """The penalty in a sentence, for the paper."""
        return say("penalty", share=two_decimals(100 * self.penalty)) if self.penalty else say("no_penalty")


def credit_from(table: Mapping[str, Any], default: Credit | None = None) -> Credit:
    """What the table leaves out is as in `default`."""
    return Credit(*(_share(table.get(key, getattr(default or Credit(), key)), key) for key in CREDIT_KEYS))


def _share(raw: Any, key: str) -> float:
    """`0.25`, `"25 %"` or `"1/4"`."""
    above, _, below = raw.replace("%", "/100").partition("/") if isinstance(raw, str) else (raw, "", "")
    top, bottom = number_in(above), number_in(below or 1)
    if top is None or not bottom or not 0 <= top <= bottom:
        raise invalid(say("bad_share", key=key), key)
    return top / bottom


@dataclass(frozen=True)
class MarkScale:
    """Marks go up to `out_of`, or are the points themselves. Half passes, unless there is a `pass_mark`.

    That is stated out of `pass_out_of`, or else in points.
    """

    out_of: float | None = None
    pass_mark: float | None = None
    pass_out_of: float | None = None

    def top(self, possible: float) -> float:
        """The highest mark of a paper that is worth so many points."""
        return self.out_of or possible

    def least_to_pass(self, possible: float) -> float:
        share = 0.5 if self.pass_mark is None else self.pass_mark / (self.pass_out_of or possible or 1)
        return round(share * self.top(possible), 2)

    def table(self) -> dict[str, float]:
        """As an exam file states it."""
        return {key: getattr(self, key) for key in SCALE_KEYS if getattr(self, key) is not None}


def scale_from(table: Mapping[str, Any], default: MarkScale | None = None) -> MarkScale:
    """A pass mark that the table leaves to `default` stays the same share of the paper on a new scale."""
    default = default or MarkScale()
    out_of = number_in(table["out_of"]) if "out_of" in table else default.out_of
    if "out_of" in table and not 0 < (out_of or 0) <= _LARGEST_SCALE:
        raise invalid(say("bad_out_of", limit=_LARGEST_SCALE), "out_of")
    if "pass_mark" not in table:
        return MarkScale(out_of, default.pass_mark, default.pass_out_of)
    pass_mark = number_in(table["pass_mark"])
    if pass_mark is None or not 0 <= pass_mark <= (out_of or _LARGEST_SCALE):
        raise invalid(say("bad_pass_mark", limit=two_decimals(out_of or _LARGEST_SCALE)), "pass_mark")
    return MarkScale(out_of, pass_mark, out_of)
