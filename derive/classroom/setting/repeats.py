"""Finding out that students were handed the same data by another exam, as equal seeds bring about."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from derive.classroom.exams.manifest import MANIFEST, Manifest, Paper, read_manifest
from derive.classroom.rosters.identity import loose_id
from derive.classroom.setting.reconciling import say
from derive.errors import Refusal
from derive.problems.exercise import exercise_from
from derive.problems.variants import identity
from derive.text.phrases import Phrase


def repeats(manifest: Manifest, new: Sequence[Paper], folder: Path) -> Iterator[Phrase]:
    """A warning for each exam beside `folder` that gave any of the `new` papers' students the same data."""
    for other, earlier in _beside(folder) if new else ():
        if earlier.seed != manifest.seed:
            continue
        # An exercise with no draws is the same for everybody, whatever the seed.
        exercises = (exercise_from(table, name) for name, table in manifest.exercises.items())
        drawn = {each.name for each in exercises if each.has_draws and each.outline.is_calculated}
        handed_out = {data for paper in earlier.students for _, data in _data(paper)}
        same = [
            (paper.id, place + 1)
            for paper in new
            for place, data in _data(paper)
            if data in handed_out and paper.problems[place].exercise in drawn
        ]
        if same:
            ids, numbers = ({pair[side] for pair in same} for side in (0, 1))
            which = say("one_problem" if len(numbers) == 1 else "several_problems", numbers=sorted(numbers))
            yield say("repeated", folder=other, problems=which, count=len(ids), seed=str(manifest.seed))


def _beside(folder: Path) -> Iterator[tuple[Path, Manifest]]:
    own = folder.resolve()
    parent = folder.parent if folder.name not in ("", "..") else own.parent
    paths: list[Path] = []
    with suppress(OSError):
        paths = sorted(parent.iterdir())
    for path in paths:
        with suppress(OSError, Refusal):
            if (path / MANIFEST).is_file() and not re.search(r"\.old-\d+$", path.name) and path.resolve() != own:
                yield path, read_manifest(path)


def _data(paper: Paper) -> Iterator[tuple[int, tuple[str, str]]]:
    """Each problem's place, with who was given what."""
    student = loose_id(paper.drawing_id)
    return ((place, (student, identity(entry.problem))) for place, entry in enumerate(paper.problems))
