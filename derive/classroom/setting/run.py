"""Running an exam: from its file and a roster to papers, solutions, a key and a manifest."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path

from derive.classroom.exams.answer_sheets import write_sheets
from derive.classroom.exams.exam_file import Exam
from derive.classroom.exams.folder import publish_afresh, publish_exam
from derive.classroom.exams.kept_pictures import (
    OF_THE_EXAM,
    Pictures,
    keep_copies,
    kept_pictures,
    pictures_of,
    stand_ins,
)
from derive.classroom.exams.key import KeyCells, key_cells
from derive.classroom.exams.manifest import MANIFEST, Manifest, Paper, ProblemSlot, manifest_bytes, read_manifest
from derive.classroom.exams.printed_key import KeyEntry, key_entry
from derive.classroom.rosters.roster import MOST_STUDENTS, Student, file_name, numbered, rows_named
from derive.classroom.setting.avoiding import AvoidedProblems, avoided_by
from derive.classroom.setting.class_files import BANKS, write_class_files, write_printed_key
from derive.classroom.setting.dealing import DealtPaper, dealt_papers
from derive.classroom.setting.enrolment import enrolled
from derive.classroom.setting.printing import PAPER_FORMATS, PaperPrinter, Unprinted, printed, printer_for
from derive.classroom.setting.reconciling import ReconciledExam, reconciled_with, say
from derive.classroom.setting.repeats import repeats
from derive.document.tree import Document
from derive.errors import invalid, suggestion
from derive.problems.solving import SolvedProblem
from derive.solution.parts import Detail
from derive.text.inline import source
from derive.text.phrases import Phrase
from derive.writers.drafts import Draft, drafting

FORMATS = (*PAPER_FORMATS, "xlsx", *BANKS)
MOST_JOBS = 60
# A worker is worth starting for about so many students.
_STUDENTS_TO_A_JOB = 40
# Up to so many solved problems are kept for the question banks; a larger class is solved again as it is exported.
_MOST_KEPT = 1000

Progress = Callable[[int, int], None]


@dataclass(frozen=True)
class ExamOptions:
    """With `jobs` at 0, as many cores are used as the class is worth. `fresh` never moves the `inputs`."""

    formats: tuple[str, ...] = ("pdf", "tex")
    engine: str = "typst"
    jobs: int = 1
    fresh: bool = False
    inputs: tuple[Path, ...] = ()
    avoid: tuple[Path, ...] = ()
    detail: Detail = "full"


@dataclass(frozen=True)
class ExamReport:
    """`moved_to` is where an earlier run went, or any file that had to make way; the warnings name the latter."""

    students: int
    new: int
    warnings: list[Phrase]
    moved_to: Path | None = None


@dataclass(frozen=True)
class SamplePaper:
    paper: Paper
    document: Document
    warnings: list[Phrase]


@dataclass(frozen=True)
class _PreparedRun:
    """All that is settled before a paper is drawn. Each is drawn as it is taken from `dealt`."""

    before: Manifest | None
    reconciled: ReconciledExam
    pictures: Pictures
    avoided: AvoidedProblems
    students: Sequence[Student]
    printer: PaperPrinter
    dealt: Iterator[DealtPaper]
    warnings: Sequence[Phrase]


@dataclass
class _PaperNotes:
    """What is noted of each paper as it goes to be printed."""

    language: str
    keeps_solved: bool
    papers: dict[str, Paper] = field(default_factory=dict)
    cells: dict[str, KeyCells] = field(default_factory=dict)
    entries: dict[str, list[KeyEntry]] = field(default_factory=dict)
    solved: dict[str, Sequence[SolvedProblem]] = field(default_factory=dict)
    revised: dict[tuple[int, str], list[str]] = field(default_factory=dict)
    warned: dict[tuple[int, str], tuple[str, dict[str, None]]] = field(default_factory=dict)

    def of(self, dealt: DealtPaper) -> tuple[Paper, Sequence[SolvedProblem]]:
        paper = self.papers[dealt.paper.id] = dealt.paper
        problems = list(enumerate(zip(paper.problems, dealt.solved, strict=True), 1))
        self.entries[paper.id] = [key_entry(entry, solved, self.language) for _, (entry, solved) in problems]
        self.cells[paper.id] = tuple(key_cells(number, entry, solved) for number, (entry, solved) in problems)
        if self.keeps_solved:
            self.solved[paper.id] = dealt.solved
        for answer in dealt.revised:
            self.revised.setdefault(answer, []).append(paper.id)
        for number, solved in enumerate(dealt.solved, 1):
            for kind, words in solved.worded_warnings(self.language).items():
                self.warned.setdefault((number, kind), (source(words), {}))[1][paper.id] = None
        return paper, dealt.solved

    def warnings(self) -> Iterator[Phrase]:
        """Each once, with the first paper that has it."""
        for (index, name), ids in self.revised.items():
            key = "revised_choice" if name in self.papers[ids[0]].problems[index].choices else "revised"
            yield say(key, name=f"{index + 1}.{name}", count=len(ids), id=ids[0])
        for (number, _), (text, papers) in self.warned.items():
            yield say("warned", number=number, count=len(papers), id=next(iter(papers)), text=text)


def run_exam(
    exam: Exam,
    roster: Sequence[Student] | None,
    folder: Path,
    options: ExamOptions | None = None,
    progress: Progress | None = None,
) -> ExamReport:
    """Without a roster, the recorded students are rendered again; if there are none, one paper is drawn."""
    options = options or ExamOptions()
    for format in options.formats:
        if format not in FORMATS:
            raise invalid(say("unknown_format", name=format, hint=suggestion(format, FORMATS)), "format")
    with drafting(folder, "exam") as draft:
        run = _prepared(exam, roster, draft, options)
        before, reconciled, students, printer = run.before, run.reconciled, run.students, run.printer
        recorded, warnings = before.students if before else (), list(run.warnings)
        exports = any(format in options.formats for format in BANKS)
        notes = _PaperNotes(exam.language, keeps_solved=exports and len(students) * len(exam.problems) <= _MOST_KEPT)
        dealt = map(notes.of, run.dealt)
        unprinted, sheets = {}, {}
        with closing(printed(printer, dealt, _jobs(options.jobs, len(students)))) as finished:
            for done, (paper, printout) in enumerate(finished, 1):
                unprinted[paper.id], sheets[paper.id] = printout.unprinted, printout.sheet
                if progress:
                    progress(done, len(students))

        manifest = _manifest(exam, reconciled, tuple(notes.papers[student.id] for student in students))
        manifest = replace(manifest, pictures=keep_copies(run.pictures, draft), font_sizes=printer.unusual_sizes)
        draft.write(MANIFEST, manifest_bytes(manifest), durable=True)
        if printer.formats:
            warnings += write_sheets(draft, {student.id: sheets[student.id] for student in students})
        warnings += write_class_files(manifest, notes.cells, notes.solved, options.formats, draft)
        if "pdf" in options.formats:
            write_printed_key(manifest, notes.entries, options.engine, draft)
        warnings += unprinted_warnings(students, unprinted)
        warnings += notes.warnings()
        warnings += run.avoided.repeats(manifest.students, reconciled.exercises)
        warnings += _outdated(before, manifest, options.formats, folder)
        known = {paper.id for paper in recorded}
        warnings += repeats(manifest, [paper for paper in manifest.students if paper.id not in known], folder)
        inputs = (*options.inputs, exam.folder or Path())
        moved = publish_afresh(draft, inputs) if options.fresh else publish_exam(draft, before)
    warnings += moved.warnings() if moved else ()
    return ExamReport(len(students), len(students) - len(recorded), warnings, moved.place if moved else None)


def sample_paper(exam: Exam, roster: Sequence[Student] | None, folder: Path) -> SamplePaper:
    """The first paper that `run_exam` would make, with the warnings that are known by then. Nothing is written."""
    run = _prepared(exam, roster, Draft(folder, "exam"), ExamOptions())
    notes = _PaperNotes(exam.language, keeps_solved=False)
    paper, solved = notes.of(next(run.dealt))
    document, _, _ = run.printer.documents(paper, solved)
    return SamplePaper(paper, document, [*run.warnings, *notes.warnings()])


def _prepared(exam: Exam, roster: Sequence[Student] | None, draft: Draft, options: ExamOptions) -> _PreparedRun:
    folder = draft.folder
    before = read_manifest(folder) if not options.fresh and os.path.lexists(folder / MANIFEST) else None
    recorded = before.students if before else ()
    kept = kept_pictures(folder, before)
    reconciled = reconciled_with(exam, before, kept)
    pictures = pictures_of(exam, reconciled.exercises, kept)
    avoided = avoided_by(exam, options.avoid, None if options.fresh else folder)
    students, warnings = enrolled(roster or (() if recorded else numbered(1)), recorded)
    if len(students) > MOST_STUDENTS:
        raise invalid(say("class_too_large", count=len(students), limit=MOST_STUDENTS), "roster")
    warnings += reconciled.warnings
    warnings += (each for exercise in reconciled.exercises.values() for each in exercise.warnings(exam.language))

    printer, doubts = printer_for(
        exam, students, pictures[OF_THE_EXAM], options.formats, options.engine, draft, options.detail
    )
    warnings += (*doubts, *stand_ins(pictures, kept))
    dealt = dealt_papers(exam, reconciled, students, recorded, avoided)
    return _PreparedRun(before, reconciled, pictures, avoided, students, printer, dealt, warnings)


def _jobs(asked: int, students: int) -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(1, min(asked or min(cores, students // _STUDENTS_TO_A_JOB), students, MOST_JOBS))


def _manifest(exam: Exam, reconciled: ReconciledExam, papers: tuple[Paper, ...]) -> Manifest:
    slots = tuple(ProblemSlot(problem.exercises, problem.choices) for problem in exam.problems)
    exercises = {name: exercise.standalone for name, exercise in reconciled.exercises.items()}
    return Manifest(exam.title, exam.language, exam.paper, exam.seed, slots, exercises, papers, scale=exam.scale)


def unprinted_warnings(students: Sequence[Student], unprinted: Mapping[str, Unprinted]) -> Iterator[Phrase]:
    """What a student's own name or ID lost goes with their row; what the exam's text lost is said once."""
    common: Unprinted = {}
    for student in students:
        lost, letters = unprinted[student.id], set(student.name + student.id)
        for format, characters in lost.items():
            common[format] = common.get(format, set()) | (characters - letters)
        if own := _lost({format: characters & letters for format, characters in lost.items()}):
            place = rows_named([student.row]) if student.row else say("paper_of", id=student.id)
            yield say("lost_in_name", place=place, name=student.name or student.id, lost=own)
    if others := _lost(common):
        yield say("lost_in_text", lost=others)


def _lost(unprinted: Unprinted) -> Phrase | None:
    """A loss in the PDF matters more than one in the LaTeX source."""
    for format in ("pdf", "tex"):
        if characters := unprinted.get(format):
            return say(f"lost_in_{format}", characters=" ".join(sorted(characters)))
    return None


def _outdated(before: Manifest | None, now: Manifest, formats: Sequence[str], folder: Path) -> list[Phrase]:
    """Files of other formats, left by an earlier run, that no longer match the manifest."""
    if not before or not before.students or before == now:
        return []
    sample = f"papers/{file_name(before.students[0].id)}"
    files = {"xlsx": "key.xlsx", **{format: f"{sample}.{format}" for format in PAPER_FORMATS}}
    files |= {format: name.replace(".", "*.") for format, name in BANKS.items()}
    left = [format for format in FORMATS if format not in formats and any(folder.glob(files[format]))]
    return [say("outdated", formats=",".join(left))] if left else []
