"""What is known of a student besides the ID and the name on their paper, and when two IDs are one."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class StudentDetails:
    """`ids` are all the IDs that rosters gave, emails and user names too.

    `columns` has the roster's cells for IDs, name and group, under its own headings and in its own order.
    `drawn_as` is what decides the student's numbers, where that is not the ID on the paper.
    """

    ids: tuple[str, ...] = ()
    email: str = ""
    group: str = ""
    columns: Mapping[str, str] = field(default_factory=dict)
    drawn_as: str = ""

    def updated(self, newer: StudentDetails) -> StudentDetails:
        """With what a later roster says. A cell that is empty there, or has only lost its zeros, stays as it was."""
        columns = dict(self.columns)
        for heading, cell in newer.columns.items():
            old = columns.get(heading, "")
            columns[heading] = old if not cell or (cell.isdecimal() and loose_id(cell) == loose_id(old)) else cell
        dropped = set(map(loose_id, self.columns.values())).difference(map(loose_id, columns.values()))
        ids: dict[str, str] = {}
        for id in (*self.ids, *newer.ids):
            ids.setdefault(loose_id(id), id)
        kept = tuple(id for key, id in ids.items() if key not in dropped)
        return StudentDetails(kept, newer.email or self.email, newer.group or self.group, columns, self.drawn_as)


def loose_id(id: str) -> str:
    """An ID as a spreadsheet or a student leaves it: in any case, without its leading zeros, perhaps with decimals.

    A number is the same with its thousands parted, as identity documents have them: `40.123.456`, `20.123.456-K`.
    """
    if re.fullmatch(r"[1-9]\d{0,2}([., ])\d{3}(\1\d{3})*(-\w)?", id):
        id = re.sub("[., ]", "", id)
    return re.sub(r"^0+(?=\d+$)", "", re.sub(r"(?<=\d)[.,]0+$", "", id.removeprefix("#"))).casefold()
