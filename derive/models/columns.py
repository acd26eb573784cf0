"""Rows that a problem does not list one by one: those given as a list for each quantity, and those of a matrix."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product

from derive.models.setup import ModelRow, Setup
from derive.planner.sheet import Field
from derive.text.phrases import Phrase


@dataclass(frozen=True)
class RowNaming:
    """How a row is told from the others. `marks` are for words and `indices` for symbols, in place of its key.

    With `alone`, a row that has no others needs no telling.
    """

    label: Phrase
    marks: Sequence[str]
    indices: Sequence[str]
    alone: bool

    def of(self, place: int, count: int, key: str, index: str) -> tuple[str, Phrase | None, str]:
        """The index, the label and the mark."""
        mark = self.marks[place] if place < len(self.marks) else key
        if self.alone and count == 1:
            return "", None, mark
        return self.indices[place] if place < len(self.indices) else index, self.label(row=mark), mark


@dataclass(frozen=True)
class RowColumns:
    """`lists` has the key under which a quantity is given, with an entry for each row.

    One value of a `shared` quantity serves them all. The rows are numbered from `start`.
    """

    lists: Mapping[str, str]
    shared: frozenset[str]
    inner: frozenset[str]
    fewest: int
    most: int
    start: int
    naming: RowNaming
    miscount: Phrase

    def rows(self, name: str, setup: Setup) -> list[ModelRow]:
        """As many as the longest list has entries, unless the topic has counted them."""
        fields = {like: setup.sheet.data[key] for like, key in self.lists.items()}
        items = {like: field.items(self.most) for like, field in fields.items() if field and not field.is_table}
        count = setup.counts.get(name, max([self.fewest, *map(len, items.values())]))
        common = {like for like in self.shared if len(items.get(like, ())) <= 1}
        for like, own in items.items():
            if len(own) != count and like not in common:
                raise fields[like].refusal(self.miscount(found=len(own), count=count))
        shape, rows = setup.shapes[name], []
        setup.sources |= {like: items[like][0] for like in common if items.get(like)}
        for place in range(count):
            key = str(place + self.start)
            names = {like: like if like in common else f"{like}.{key}" for like in shape.quantities}
            sources: dict[str, Field] = {like: own[place] for like, own in items.items() if like not in common}
            index, label, mark = self.naming.of(place, count, key, key)
            rows.append(ModelRow(shape, key, names, index, label, sources, self.inner, title=mark))
        return rows


def crossed_rows(name: str, inner: frozenset[str], label: Phrase, has_comma: bool, setup: Setup) -> list[ModelRow]:
    """One for each pair of rows, as in `influence.2.1`. Two digits need no comma between them."""
    shape, rows = setup.shapes[name], []
    parents = list(map(setup.rows, shape.across))
    comma = "," * (has_comma or any(len(row.index) > 1 for own in parents for row in own))
    for pair in product(*parents):
        key, labels = ".".join(row.key for row in pair), [row.label for row in pair if row.label]
        own = label(first=pair[0].mark, second=pair[1].mark) if labels[1:] else next(iter(labels), None)
        names = {like: f"{like}.{key}" for like in shape.quantities}
        rows.append(ModelRow(shape, key, names, comma.join(row.index for row in pair if row.index), own, {}, inner))
    return rows
