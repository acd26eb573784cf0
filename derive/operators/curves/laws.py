"""The laws, letters and wording with which one kind of curve is worked."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

from derive.operators.evaluation import LawFunction, law_function
from derive.planner.sheet import Binding, Reason, Sheet
from derive.relations.catalogue import law_from, phrase
from derive.relations.law import Law
from derive.relations.quantity import SIGNED
from derive.text.phrases import Phrase, Words

say = Words(__file__)
_GEOMETRY = Words(__file__, "geometry.toml")


@cache
def _plain_law(job: str) -> Law:
    return law_from(job, _GEOMETRY.entries[job])


class CurveLaws:
    """An entry of the catalogue's `[curve_laws]`. Its `laws` do the jobs that `geometry.toml` lists, which stands in
    for any that it leaves out; its `letters` are what those laws call `x`, `y`, `start` and so on; and its `text`
    replaces the neutral wording. `likes` are the quantities that results are modelled on, if not those letters.

    On plain numbers the laws are evaluated truly, unless they are to follow a student's `slips`.
    """

    def __init__(
        self, sheet: Sheet, kind: str = "", likes: Mapping[str, str] | None = None, slips: bool = False
    ) -> None:
        kinds = sheet.catalogue.tables["curve_laws"]
        entry = kinds[kind] if kind else {}
        base = kinds[entry["extends"]] if "extends" in entry else {}
        names, self._letters, self._texts = (
            {**base.get(k, {}), **entry.get(k, {})} for k in ("laws", "letters", "text")
        )
        self.kind, self.likes = kind, {**self._letters, **(likes or {})}
        self._own = {job: sheet.catalogue.law(name) for job, name in names.items()}
        laws = {job: _plain_law(job) for job in _GEOMETRY.entries} | self._own
        self._functions: dict[str, LawFunction] = {job: law_function(sheet, laws[job], slips=slips) for job in laws}

    def law(self, job: str) -> Law:
        return self._own.get(job) or _plain_law(job)

    def say(self, key: str, /, **fillers: Any) -> Phrase:
        return phrase(self._texts[key])(**fillers) if key in self._texts else say(key, **fillers)

    def _lettered(self, job: str, roles: dict[str, Any]) -> dict[str, Any]:
        return {self._letters[role]: each for role, each in roles.items()} if job in self._own else roles

    def number(self, job: str, /, **roles: Any) -> float:
        """What the job's law gives for these numbers."""
        return float(self._functions[job](**self._lettered(job, roles)))

    def result(self, sheet: Sheet, role: str, key: str, index: str | int = "", **changes: Any) -> str:
        """Declare a result of the working."""
        return sheet.new(
            f"({role} of {key})", self.likes[role], index, None, True, default=None, range=SIGNED, **changes
        )

    def work(self, sheet: Sheet, job: str, name: str, because: Iterable[Reason] = (), /, **roles: Binding) -> str:
        """Work the job's law out with this name on its left side, and return the name."""
        law = self.law(job)
        sheet.compute(name, law, because, None, **{law.left.name: name}, **self._lettered(job, roles))
        return name
