"""Whose each row of a table of answers is. Any of a student's IDs will do, and the cells decide between columns."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from itertools import combinations

from derive.classroom.answers.typed import folded
from derive.classroom.exams.manifest import Paper
from derive.classroom.rosters.identity import loose_id
from derive.classroom.rosters.roster import rows_named
from derive.classroom.tables import headings
from derive.classroom.tables.files import TableHints, TableRow, column_named, quoted_headings
from derive.errors import invalid
from derive.text.phrases import Phrase, Words

say = Words(__file__, "marking.toml")
_SUMMARY = re.compile(r"(totale?s?|sum|suma|average|mean|media|promedio)\b")


class RowOwners:
    """`answered` are the rows that hold answers, and `spare` the columns that hold none."""

    def __init__(
        self,
        papers: Sequence[Paper],
        header: TableRow,
        answered: Sequence[TableRow],
        spare: Collection[int],
        hints: TableHints,
    ) -> None:
        self.header = header
        self.warnings: list[Phrase] = []
        self._papers: dict[tuple[str, ...], dict[str, Paper]] = defaultdict(dict)
        for paper in papers:
            ids = (paper.id, *paper.details.ids)
            keys = [("under", heading, cell) for heading, cell in paper.details.columns.items() if cell in ids]
            others = [key for id in ids for key in (("exact", id), ("loose", loose_id(id)))]
            for key in (*keys, *others, ("printed", paper.id), ("name", name_words(paper.name))):
                self._papers[key][paper.id] = paper
        self.name_columns = [column_named(header, each) for each in hints.name_columns]
        self.name_columns = self.name_columns or headings.name_columns(header.cells)
        if hints.id_column:
            self.id_columns = [column_named(header, hints.id_column)]
        else:
            self.id_columns = self._chosen([row for row in answered if not self._is_summary(row)], spare)
        if not self.id_columns and not self.name_columns:
            raise invalid(say("no_id_column")).at(rows_named([header.number]))
        self._used: set[int] = set()

    def owner(self, row: TableRow, has_answers: bool) -> Paper | None:
        """None for a remark or a row of totals."""
        filled = [column for column in self.id_columns if row.cells[column]]
        name, namesakes = self._name(row), self._named(row)
        for column in filled:
            if paper := self._holder(row, column):
                id = row.cells[column]
                if column != filled[0]:
                    typed = row.cells[filled[0]][:80]
                    self.warnings.append(say("second_id", row=row.number, id=typed, other=id, paper=paper.id))
                if namesakes and paper not in namesakes:
                    self.warnings.append(
                        say("other_name", row=row.number, id=paper.id, name=name, other=namesakes[0].id)
                    )
                self._used.add(column)
                return paper
        if not filled and len(namesakes) == 1:
            self._used.update(self.name_columns)
            return namesakes[0]
        id, found = (row.cells[filled[0]], self._holders(row, filled[0])) if filled else ("", namesakes)
        if not has_answers or (not found and _SUMMARY.match(folded(id or name))):
            return None
        place = rows_named([row.number])
        if not id and name and not namesakes and not self.id_columns:
            raise invalid(say("unknown_name", name=name[:80])).at(place)
        if not id:
            raise invalid(say("no_id")).at(place)
        hint = say("id_of", name=name, id=namesakes[0].id) if len(namesakes) == 1 else ""
        raise invalid(say("unclear_id" if found else "unknown_id", id=id[:80], hint=hint)).at(place)

    def source(self) -> Phrase:
        """The columns by which the rows so far were known."""
        return say("column" if len(self._used) == 1 else "columns", names=self._quoted(sorted(self._used)))

    def _chosen(self, rows: Sequence[TableRow], spare: Collection[int]) -> list[int]:
        """The columns of IDs, the best first. If two that remain disagree, the table is refused."""
        cells = self.header.cells
        headed = headings.id_columns(cells)
        owners = {column: [self._holder(row, column) for row in rows] for column in {*headed, *spare}}
        hits = {column: sum(map(bool, found)) for column, found in owners.items()}
        # A heading `id`, as in the key, is the teacher's word that the column is no mere count of the rows.
        counters = {at for at in owners if cells[at] != "id" and _counts([row.cells[at] for row in rows])}
        belied = {column for column in owners if hits[column] and self._is_belied(rows, owners[column])}
        columns = [column for column in headed if hits[column] and column not in counters & belied]
        if set(columns) <= counters:
            # Under a heading of the teacher's own wording, IDs are known by being those of different students.
            others = set(spare).difference(headings.columns_under(cells, headings.IDS), counters, self.name_columns)
            different = {at: len({paper.id for paper in owners[at] if paper}) for at in sorted(others)}
            columns += [at for at, count in different.items() if 2 * count > len(rows)]

        def clash(first: int, second: int) -> TableRow | None:
            pairs = zip(rows, owners[first], owners[second], strict=True)
            return next((row for row, one, other in pairs if one and other and one is not other), None)

        if any(clash(*pair) for pair in combinations(columns, 2)):
            best = max((hits[column] for column in columns if column not in counters), default=0)
            columns = [column for column in columns if 2 * hits[column] > best and column not in belied] or columns
        for first, second in combinations(columns, 2):
            if row := clash(first, second):
                one, other = self._quoted([first, second])
                values = {"id": row.cells[first][:80], "other_id": row.cells[second][:80]}
                raise invalid(say("two_id_columns", one=one, other=other, **values)).at(rows_named([row.number]))
        if sure := [column for column in columns if column not in counters]:
            # A count of the rows never stands in for a wrong ID in another column.
            is_faulty = any(hits[at] < sum(bool(row.cells[at]) for row in rows) for at in sure)
            return sure if is_faulty else columns
        if columns and len(rows) > 1 and not any(map(self._named, rows)):
            is_exact = all(("exact", row.cells[columns[0]]) in self._papers for row in rows)
            if not is_exact or len(headed) > 1:
                self.warnings.append(say("counter", heading=self._quoted(columns[:1])))
        unmatched = [at for at in headed if at not in counters & belied]
        return columns or [at for at in unmatched if any(row.cells[at] for row in rows)][:1] or unmatched[:1]

    def _is_belied(self, rows: Sequence[TableRow], owners: Sequence[Paper | None]) -> bool:
        """Whether most of the names in these rows are those of other students."""
        votes = [paper in named for row, paper in zip(rows, owners, strict=True) if (named := self._named(row))]
        return 2 * sum(votes) < len(votes)

    def _holders(self, row: TableRow, column: int) -> list[Paper]:
        id, heading = row.cells[column], self.header.cells[column]
        keys = (("under", heading, id), ("printed", id), ("exact", id), ("loose", loose_id(id)))
        return next((list(self._papers[key].values()) for key in keys if id and key in self._papers), [])

    def _holder(self, row: TableRow, column: int) -> Paper | None:
        found = self._holders(row, column)
        return found[0] if len(found) == 1 else None

    def _name(self, row: TableRow) -> str:
        return " ".join(row.cells[column] for column in self.name_columns).strip()

    def _named(self, row: TableRow) -> list[Paper]:
        words = name_words(self._name(row))
        return list(self._papers.get(("name", words), {}).values()) if words else []

    def _is_summary(self, row: TableRow) -> bool:
        return bool(_SUMMARY.match(folded(next(filter(None, row.cells)))))

    def _quoted(self, columns: Sequence[int]) -> list[Phrase]:
        return quoted_headings(self.header, columns)


def _counts(cells: Sequence[str]) -> bool:
    """Whether these may be the rows' own numbers: small, rising, and without leading zeros."""
    if not all(re.fullmatch("[1-9][0-9]{0,3}", cell) for cell in cells):
        return False
    numbers = list(map(int, cells))
    return numbers == sorted(set(numbers)) and max(numbers, default=0) <= 2 * len(numbers)


def name_words(name: str) -> str:
    return " ".join(sorted(folded(name).split()))
