"""Names as `derive list` prints them, which in a given problem may stand for one or more dotted names."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from derive.errors import invalid
from derive.planner.data import leaves, say


class ShortName(Exception):
    """Raised while a problem is set up: `name` lacks its plane, shaft or phase, and could be any of these `forms`."""

    def __init__(self, name: str, forms: Sequence[str]) -> None:
        super().__init__(name)
        self.name, self.forms = name, list(forms)


@dataclass
class FullNames:
    """The givens and answers, with their names in full.

    `short` maps a full name to the name that was typed, where that stands for it alone. `among` maps each of several
    to the name that asked for them all.
    """

    given: Mapping[str, Any]
    find: tuple[str, ...]
    short: dict[str, str] = field(default_factory=dict)
    among: dict[str, str] = field(default_factory=dict)

    def spell_out(self, name: str, forms: list[str]) -> None:
        typed = leaves(self.given)
        if name in typed:
            free = [form for form in forms if form not in typed and form not in self.find]
            renamed = _renamed(self.given, name, forms[0]) if len(forms) == 1 and free else self.given
            if renamed == self.given:
                raise invalid(say("say_which", name=name, forms=forms), name)
            self.given = renamed
            self.short[forms[0]] = name
            return
        fresh = [form for form in [form for form in forms if form not in typed] or forms if form not in self.find]
        self.find = tuple(each for asked in self.find for each in (fresh if asked == name else [asked]))
        (self.short if len(forms) == 1 else self.among).update(dict.fromkeys(fresh, name))


def _renamed(given: Mapping[str, Any], short: str, full: str) -> dict[str, Any]:
    """A file holds `turns.B` as the key `B` of a table `turns`."""
    head, _, rest = short.partition(".")
    if rest and short not in given and isinstance(given.get(head), Mapping) and full.startswith(f"{head}."):
        return {**given, head: _renamed(given[head], rest, full.removeprefix(f"{head}."))}
    return {full if key == short else key: raw for key, raw in given.items()}
