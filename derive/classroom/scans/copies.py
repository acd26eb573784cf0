"""Each time that a page was scanned, with what was read from it, and what several copies of it come to."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

from derive.classroom.marking.readings import name_cut_out_path
from derive.classroom.scans.report import say
from derive.errors import invalid


@dataclass(frozen=True)
class PageCopy:
    """`digest` is that of the picture, `source` its file, and `answers` has each text and whether it is sure."""

    page: int
    digest: str
    source: str
    source_page: int
    answers: Mapping[str, tuple[str, bool]]


def copies_path(folder: Path, id: str) -> Path:
    return name_cut_out_path(folder, id).with_name("copies.json")


def copies_bytes(copies: Sequence[PageCopy]) -> bytes:
    return json.dumps([asdict(copy) for copy in copies]).encode()


def load_copies(folder: Path, id: str) -> list[PageCopy]:
    path = copies_path(folder, id)
    try:
        return [
            PageCopy(
                int(copy["page"]),
                str(copy["digest"]),
                str(copy["source"]),
                int(copy["source_page"]),
                {name: (str(text), is_sure is True) for name, (text, is_sure) in copy["answers"].items()},
            )
            for copy in json.loads(path.read_bytes())
        ]
    except (FileNotFoundError, NotADirectoryError):
        return []
    except (OSError, ValueError, TypeError, LookupError, AttributeError, RecursionError):
        raise invalid(say("damaged_copies")).at(path) from None


def best_copy(copies: Sequence[PageCopy], answer: str) -> PageCopy:
    """The one to show: with writing rather than without, sure rather than not, and then the latest."""
    held = [copy for copy in reversed(copies) if answer in copy.answers]
    return max(held, key=lambda copy: (bool(copy.answers[answer][0]), copy.answers[answer][1]))


def are_at_odds(copies: Sequence[PageCopy]) -> bool:
    """Whether they are surely different sheets, and not one sheet scanned again."""
    sure = {(name, text) for copy in copies for name, (text, is_sure) in copy.answers.items() if is_sure}
    return len(sure) > len(dict(sure))


def settled(copies: Sequence[PageCopy], answer: str) -> tuple[str, bool]:
    """A good scan makes up for a bad one. Of different sheets, only what all of them say is sure."""
    text, is_sure = best_copy(copies, answer).answers[answer]
    if are_at_odds(copies):
        is_sure = all(copy.answers.get(answer) == (text, True) for copy in copies)
    return text, is_sure
