"""An exam that is open on the desk: its papers, and the questions that they ask."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from hashlib import sha256
from pathlib import Path

from derive.classroom.exams.kept_pictures import kept_pictures
from derive.classroom.exams.manifest import MANIFEST, Manifest, Paper, names_in, read_manifest
from derive.classroom.marking.one_paper import PaperMarker
from derive.classroom.marking.rubrics import ScoredLine, own_lines
from derive.problems.points import shares
from derive.text.phrases import Words

say = Words(__file__)


@dataclass(frozen=True)
class ExamQuestion:
    """One answer, such as `1.diameter`, as one exercise asks it. `sample` is the ID of a paper that has it."""

    name: str
    exercise: str
    problem: int
    sample: str
    share: float
    lines: tuple[ScoredLine, ...]

    @property
    def own_name(self) -> str:
        return self.name.partition(".")[2]


@dataclass(frozen=True, eq=False)
class DeskExam:
    """`edition` changes whenever the manifest does."""

    folder: Path
    manifest: Manifest
    language: str
    edition: str

    @cached_property
    def stamp(self) -> str:
        """By which a tab that outlived its server knows that the next one has the same exam."""
        return sha256(ascii((str(self.folder), str(self.manifest.seed))).encode()).hexdigest()[:16]

    @cached_property
    def papers(self) -> dict[str, Paper]:
        return {paper.id: paper for paper in self.manifest.students}

    @cached_property
    def marker(self) -> PaperMarker:
        """Its problems have their pictures, from the folder's copies."""
        kept = kept_pictures(self.folder, self.manifest)
        papers = tuple(
            replace(paper, problems=tuple(replace(one, pictures=kept.get(one.exercise, {})) for one in paper.problems))
            for paper in self.manifest.students
        )
        return PaperMarker(replace(self.manifest, students=papers), self.language)

    @cached_property
    def questions(self) -> dict[tuple[str, str], ExamQuestion]:
        """By name and exercise, in the order asked."""
        samples: dict[tuple[str, str], tuple[int, str]] = {}
        for paper in self.manifest.students:
            for number, key in _asked(paper):
                samples.setdefault(key, (number, paper.id))
        ordered = sorted(samples.items(), key=lambda item: item[1][0])
        return {key: self._question(*key, *sample) for key, sample in ordered}

    def _question(self, name: str, exercise: str, number: int, id: str) -> ExamQuestion:
        solved, own = self.marker.solved(id, number), name.partition(".")[2]
        share = shares(solved, self.papers[id].problems[number - 1].points)[own]
        return ExamQuestion(name, exercise, number, id, share, tuple(own_lines(solved, own, share, self.language)))

    @cached_property
    def asked(self) -> dict[str, dict[str, ExamQuestion]]:
        """Each paper's questions, by name."""
        return {id: {key[0]: self.questions[key] for _, key in _asked(paper)} for id, paper in self.papers.items()}


def _asked(paper: Paper) -> Iterator[tuple[int, tuple[str, str]]]:
    for number, entry in enumerate(paper.problems, 1):
        yield from ((number, (f"{number}.{name}", entry.exercise)) for name in names_in(entry))


def exam_in(folder: Path, language: str) -> DeskExam:
    status = (folder / MANIFEST).stat()
    return _opened(folder, language, f"{status.st_mtime_ns}-{status.st_size}-{status.st_ino}")


@lru_cache(maxsize=4)
def _opened(folder: Path, language: str, edition: str) -> DeskExam:
    return DeskExam(folder, read_manifest(folder), language, edition)
