"""The numbers of a chapter's equations, figures and tables."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from derive.chapters.contents import Key, TheoryContents
from derive.text.inline import CrossReference, Inlines, Target


@dataclass(frozen=True)
class Numbered:
    """`address` is that of the web page where it stands, if that is another."""

    number: str
    anchor: str
    is_equation: bool = True
    address: str = ""

    @property
    def words(self) -> Inlines:
        return (f"({self.number})" if self.is_equation else self.number,)

    @property
    def link(self) -> Inlines:
        return (CrossReference(self.anchor, self.words, address=self.address),)

    @property
    def bare_link(self) -> Inlines:
        """With no brackets, for where it stands within others."""
        return (CrossReference(self.anchor, (self.number,), address=self.address),)

    @property
    def target(self) -> Inlines:
        return (Target(self.anchor, self.words),)


Numbers = Mapping[Key, Numbered]


def numbers_of(contents: TheoryContents, chapter: int = 0) -> dict[Key, Numbered]:
    """In a book, they start with the number of their `chapter`."""
    counts: Counter[str] = Counter()
    taken: Counter[str] = Counter()

    def following(kind: str, name: str) -> Numbered:
        counts[kind] += 1
        anchor = "-".join((kind, *[str(chapter)] * bool(chapter), *re.findall("[A-Za-z0-9]+", name)))
        taken[anchor] += 1
        anchor += f"--{taken[anchor]}" * (taken[anchor] > 1)
        return Numbered(f"{chapter}." * bool(chapter) + str(counts[kind]), anchor, kind == "law")

    numbers: dict[Key, Numbered] = {}
    for section in contents.sections:
        for each in section.script.directives:
            if each.kind != "about":
                numbered = following(each.kind if each.kind in ("figure", "table") else "law", each.name)
                numbers |= dict.fromkeys(map(section.key, (each.name, *each.covers)), numbered)
    return numbers | {law: following("law", law.name) for law in contents.minor}
