"""The output folder's copies of an exam's pictures, from which it can be rendered again."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from derive.classroom.exams.exam_file import Exam
from derive.classroom.exams.manifest import Manifest
from derive.classroom.exams.paper_settings import say
from derive.document.pictures import load_picture
from derive.document.tree import Image
from derive.errors import Refusal
from derive.problems.exercise import Exercise
from derive.text.phrases import Phrase
from derive.writers.attachments import FOLDER
from derive.writers.drafts import Draft

# By exercise, or under `OF_THE_EXAM`; and then by the name that its texts use.
Pictures = Mapping[str, Mapping[str, Image]]
OF_THE_EXAM = ""


def pictures_of(exam: Exam, exercises: Mapping[str, Exercise], kept: Pictures) -> Pictures:
    try:
        own = exam.settings.pictures(exam.folder, kept.get(OF_THE_EXAM, {}))
    except Refusal as refusal:
        raise (refusal.at(exam.source) if exam.source else refusal) from None
    return {OF_THE_EXAM: own} | {name: exercise.outline.pictures for name, exercise in exercises.items()}


def keep_copies(pictures: Pictures, draft: Draft) -> dict[str, dict[str, str]]:
    """Returns where each is kept, for the manifest. Those of earlier runs stay, for the `.tex` files that name them."""
    places: dict[str, dict[str, str]] = {}
    for owner, own in pictures.items():
        for name, image in own.items():
            place = places.setdefault(owner, {})[name] = f"{FOLDER}/{image.file_name}"
            draft.write(place, image.data)
    return places


def kept_pictures(folder: Path, manifest: Manifest | None) -> Pictures:
    """A copy that is gone or broken is left out; it is missed only if the original is gone too."""
    kept: dict[str, dict[str, Image]] = {}
    for owner, own in manifest.pictures.items() if manifest else ():
        for name, place in own.items():
            with suppress(Refusal):
                # A copy of its own, so that it is told from an original with the same bytes.
                kept.setdefault(owner, {})[name] = replace(load_picture(place, folder))
    return kept


def stand_ins(used: Pictures, kept: Pictures) -> Iterator[Phrase]:
    for owner, own in used.items():
        yield from (say("kept_picture", name=name) for name in own if own[name] is kept.get(owner, {}).get(name))
