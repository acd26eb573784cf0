"""What `derive check` does with a chapter: it sets it in each language, and compares them."""

from __future__ import annotations

from itertools import zip_longest

from derive.chapters.contents import ModelTheory, contents_of
from derive.chapters.folder import ChapterFolder
from derive.chapters.notation import CourseNotation
from derive.chapters.numbering import numbers_of
from derive.chapters.script import Script, say
from derive.chapters.setting import set_theory
from derive.errors import invalid
from derive.files import names_at
from derive.models.checking.shapes import at
from derive.problems.diagrams import SETTINGS
from derive.problems.exercise import load_exercise
from derive.text.phrases import Phrase


def check_chapter(folder: ChapterFolder) -> list[Phrase]:
    """Refuses one that cannot be printed, or whose numbers differ between languages. Returns lesser doubts."""
    settings, scripts = folder.settings, list(folder.scripts.values())
    for other in scripts[1:]:
        _compare(scripts[0], other)
    for language in folder.scripts:
        contents = contents_of([ModelTheory(model, folder) for model in folder.models], language)
        set_theory(contents, numbers_of(contents), language, CourseNotation())
    for key in ("examples", "order"):
        for name in names_at(settings, key):
            with at(f"{folder.path / SETTINGS}: {key}"):
                load_exercise(name, folder.topic)
    shown = {(each.kind, each.name) for script in scripts for each in script.directives}
    left_out = say("runs_no_code", place=folder.path / SETTINGS, names=folder.figures_left_out)
    return [left_out] * bool(folder.figures_left_out) + [
        say("not_shown", place=folder.path / SETTINGS, name=f"{kind}s.{name}")
        for kind in ("figure", "table")
        for name in settings.get(f"{kind}s", ())
        if (kind, name) not in shown
    ]


def _compare(first: Script, second: Script) -> None:
    for one, other in zip_longest(first.directives, second.directives):
        if not (one and other):
            raise invalid(say("only_here", name=(one or other).name)).at((one or other).place)
        if (one.kind, one.name, set(one.covers)) != (other.kind, other.name, set(other.covers)):
            raise invalid(say("differs", name=other.name, other=one.name, place=one.place)).at(other.place)
