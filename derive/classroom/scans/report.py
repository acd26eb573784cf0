"""What a run of `derive scan` has to tell the teacher."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path

from derive.classroom.exams.manifest import Paper
from derive.text.phrases import Phrase, Words, verbatim

say = Words(__file__, "scans.toml")


@dataclass(frozen=True)
class PagePlace:
    """A page of a file of scans. `page` is 0 in a file that has only one."""

    file: Path
    page: int

    @property
    def phrase(self) -> Phrase:
        return say("file_page", file=self.file, page=self.page) if self.page else verbatim(self.file)


@dataclass
class ScanReport:
    """`read` counts the pages of answer sheets in these files; the other counts are of the whole exam so far."""

    read: int = 0
    blank: int = 0
    others: list[PagePlace] = field(default_factory=list)
    warnings: list[Phrase] = field(default_factory=list)
    missing: list[Phrase] = field(default_factory=list)
    expected: int = 0
    accepted: int = 0
    waiting: int = 0

    def lines(self) -> Iterator[Phrase]:
        yield from (say("warning", text=warning) for warning in self.warnings)
        if self.missing:
            yield say("warning", text=say("missing", count=len(self.missing), sheets=self.missing))
        # A missing sheet may be among them, too spoilt to be known for one.
        if self.others and self.missing:
            yield say("other_pages", places=list(_by_file(self.others)))
        yield say("pages_seen", read=self.read, blank=self.blank, others=len(self.others))
        held = self.expected - len(self.missing)
        yield say("tally", held=held, expected=self.expected, accepted=self.accepted, waiting=self.waiting)


def whose(paper: Paper, place: int = 0) -> Phrase:
    """`place` is that of a page in a sheet of several."""
    student = verbatim(f"{paper.id} ({paper.name})" if paper.name else paper.id)
    return say("sheet_page", student=student, page=place) if place else student


def _by_file(places: Sequence[PagePlace]) -> Iterator[Phrase]:
    pages = defaultdict(list)
    for place in places:
        pages[place.file].append(place.page)
    for file, own in pages.items():
        runs = ([page for _, page in run] for _, run in groupby(enumerate(own), lambda pair: pair[1] - pair[0]))
        listed = ", ".join(f"{run[0]}–{run[-1]}" if run[1:] else str(run[0]) for run in runs)
        yield say("file_pages", file=file, pages=listed) if own[1:] else PagePlace(file, own[0]).phrase
