"""A resit that repeats nothing: what the exams to avoid handed out."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from derive.classroom.exams.exam_file import Exam
from derive.classroom.exams.manifest import Paper, Table, read_manifest
from derive.classroom.exams.paper_settings import say
from derive.errors import Refusal, invalid
from derive.problems.exercise import Exercise
from derive.problems.variants import VariantSpace, data_of
from derive.text.phrases import Phrase


@dataclass(frozen=True)
class AvoidedProblems:
    """The `data` of every problem that was handed out, and the `exercises` that they came from."""

    data: frozenset[str] = frozenset()
    exercises: tuple[Table, ...] = ()

    def is_spent(self, exercise: Exercise) -> bool:
        """Whether setting it again can only repeat it."""
        if not exercise.outline.is_calculated:
            return any(_asked(exercise.table) == _asked(table) for table in self.exercises)
        return bool(self.data) and not exercise.has_draws and VariantSpace(exercise, avoided=self.data).is_spent

    def repeats(self, papers: Sequence[Paper], exercises: Mapping[str, Exercise]) -> Iterator[Phrase]:
        """What could not be avoided: a question with no numbers, or papers that were recorded before."""
        for number in range(1, len(papers[0].problems) + 1) if self.data else ():
            entries = {paper.id: paper.problems[number - 1] for paper in papers}
            written = {each.exercise for each in entries.values() if not exercises[each.exercise].outline.is_calculated}
            for name in sorted(written):
                if self.is_spent(exercises[name]):
                    yield say("same_question", number=number, name=name)
            calculated = {id: entry for id, entry in entries.items() if entry.exercise not in written}
            if ids := [id for id, entry in calculated.items() if data_of(entry.problem) in self.data]:
                yield say("already_repeated", number=number, count=len(ids), id=ids[0])


def _asked(table: Table) -> list[object]:
    rows = (table, *table.get("parts", ()))
    return [row.get(key) for row in rows for key in ("statement", "text", "derivation", "sketch")]


def avoided_by(exam: Exam, more: Iterable[Path], own_folder: Path | None) -> AvoidedProblems:
    """The exam's folders are sought from its file, and then from here. `own_folder` is one that it will add to."""
    beside = [(exam.folder or Path()) / name for name in exam.avoid]
    folders = [path if path.exists() else Path(name) for path, name in zip(beside, exam.avoid, strict=True)]
    data: set[str] = set()
    exercises: list[Table] = []
    for folder in (*folders, *more):
        try:
            if own_folder and folder.resolve() == own_folder.resolve():
                raise invalid(say("avoids_itself")).at(folder)
            manifest = read_manifest(folder)
        except Refusal as refusal:
            raise refusal.at("avoid", "avoid") from None
        entries = [entry for paper in manifest.students for entry in paper.problems]
        data.update(data_of(entry.problem) for entry in entries)
        exercises += (manifest.exercises[name] for name in {entry.exercise for entry in entries})
    return AvoidedProblems(frozenset(data), tuple(exercises))
