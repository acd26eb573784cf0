"""Writing each student's paper and solution, in this process or in several."""

from __future__ import annotations

import contextlib
import io
import os
import signal
import threading
from collections import deque
from collections.abc import Generator, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from derive.classroom.answers.tolerance import Tolerance
from derive.classroom.choices.blocks import explanation_blocks, offered, right_options
from derive.classroom.exams.answer_sheets import PrintedPage, exam_fingerprint, questions_fingerprint
from derive.classroom.exams.exam_file import Exam
from derive.classroom.exams.manifest import Paper, RecordedProblem
from derive.classroom.rosters.roster import Student, file_name
from derive.classroom.setting.reconciling import say
from derive.classroom.setting.sheet_fields import fields_of
from derive.document.tree import FONT_POINTS, Document, FixedPage, Image
from derive.errors import Refusal, invalid
from derive.layout.paper import PaperDesign, PaperProblem, paper_document, solutions_document
from derive.problems.points import shares
from derive.problems.solving import SolvedProblem
from derive.scanning.sheet import AnswerSheet, SheetPage, sheet_pages
from derive.solution.parts import Detail
from derive.text.phrases import Phrase
from derive.writers.attachments import attachments
from derive.writers.drafts import Draft
from derive.writers.save import rendered

PAPER_FORMATS = ("pdf", "tex", "html", "docx")
# Papers handed to each worker ahead of time.
_BACKLOG = 4

# For a format, the characters that it could not print.
Unprinted = dict[str, set[str]]


@dataclass(frozen=True)
class Printout:
    """What came of writing one student's files."""

    unprinted: Unprinted
    sheet: tuple[PrintedPage, ...] = ()


@dataclass(frozen=True)
class PaperPrinter:
    """All that is needed to write any student's files. The design states the exam's `tolerance` and `penalty`.

    `spaces` has each problem's room for working, and `font_sizes` the type of single students, by ID. `seed`
    tells the exam's answer sheets from those of another with the same title.
    """

    design: PaperDesign
    tolerance: Tolerance
    formats: tuple[str, ...]
    engine: str
    draft: Draft
    spaces: tuple[float | None, ...]
    font_sizes: Mapping[str, float]
    seed: int | str
    penalty: float
    detail: Detail = "full"

    @property
    def unusual_sizes(self) -> dict[str, float]:
        """Of type, by ID, with the exam's own under ""."""
        return ({"": self.design.font_size} if self.design.font_size != FONT_POINTS else {}) | dict(self.font_sizes)

    def documents(
        self, paper: Paper, solved: Sequence[SolvedProblem] | None = None
    ) -> tuple[Document, Document, list[SheetPage]]:
        """The paper, its solution, and the pages of the answer sheet with which the paper ends."""
        known: Sequence[SolvedProblem | None] = solved or [None] * len(paper.problems)
        tasks = [self._task(*each) for each in zip(paper.problems, known, self.spaces, strict=True)]
        design = replace(self.design, font_size=self.font_sizes.get(paper.id, self.design.font_size))
        sheet = self._sheet(design, paper, tasks) if design.answer_sheet else []
        questions = paper_document(design, paper.id, paper.name, tasks)
        questions = replace(questions, blocks=(*questions.blocks, *(FixedPage(page.scene) for page in sheet)))
        return questions, solutions_document(design, paper.id, paper.name, tasks), sheet

    def write(self, paper: Paper, solved: Sequence[SolvedProblem] | None = None) -> Printout:
        unprinted: Unprinted = {}
        if not self.formats:
            return Printout(unprinted)
        questions, solutions, sheet = self.documents(paper, solved)
        for folder, document in (("papers", questions), ("solutions", solutions)):
            for format in self.formats:
                data, missing = rendered(document, format, self.engine)
                self.draft.write(f"{folder}/{file_name(paper.id)}.{format}", data)
                unprinted.setdefault(format, set()).update(missing)
                for name, attached in attachments(document, format).items():
                    self.draft.write(name, attached)
        before = self._page_count(paper, questions) - len(sheet) if sheet else 0
        return Printout(
            unprinted, tuple(PrintedPage(number, page.boxes) for number, page in enumerate(sheet, before + 1))
        )

    def _sheet(self, design: PaperDesign, paper: Paper, tasks: Sequence[PaperProblem]) -> list[SheetPage]:
        fields = fields_of(paper, [task.solved for task in tasks], design.language)
        codes = exam_fingerprint(design.title, self.seed), questions_fingerprint(paper)
        return sheet_pages(
            AnswerSheet(
                *codes, paper.id, paper.name, design.title, fields, design.language, design.paper, design.font_size
            )
        )

    def _page_count(self, paper: Paper, document: Document) -> int:
        """Of the paper's PDF, whether or not that was asked for."""
        from pypdf import PdfReader

        is_written = "pdf" in self.formats
        data = (
            self.draft.read(f"papers/{file_name(paper.id)}.pdf")
            if is_written
            else rendered(document, "pdf", "typst")[0]
        )
        return len(PdfReader(io.BytesIO(data)).pages)

    def _task(self, entry: RecordedProblem, solved: SolvedProblem | None, space: float | None) -> PaperProblem:
        language = self.design.language
        try:
            solved = solved or entry.solved()
            points = shares(solved, entry.points)
            written = solved.write_up(language, points=points, detail=self.detail, restated=False)
            task = PaperProblem(solved, solved.posed(language), written, points, space=space)
        except Refusal as refusal:
            raise refusal.at(entry.exercise) from None
        if entry.credit.penalty != self.penalty:
            task = replace(task, penalty=entry.credit.stated().inlines(language))
        if entry.choices:
            options = offered(solved, entry.choices, language)
            explain = right_options if self.detail == "brief" else explanation_blocks
            return replace(task, options=options, explanation=explain(solved, entry.choices, language))
        if entry.tolerance != self.tolerance and solved.answers:
            own = say("own_tolerance", stated=entry.tolerance.stated(solved.answers.values()))
            return replace(task, tolerance=own.inlines(language))
        return task


def printer_for(
    exam: Exam,
    students: Sequence[Student],
    pictures: Mapping[str, Image],
    formats: Sequence[str],
    engine: str,
    draft: Draft,
    detail: Detail = "full",
) -> tuple[PaperPrinter, list[Phrase]]:
    """Also returns warnings. `pictures` are those that the exam file itself names."""
    settings, language = exam.settings, exam.language
    design = PaperDesign(
        exam.title,
        language,
        settings.line("subtitle", language),
        settings.blocks(settings.instructions, language, pictures),
        exam.tolerance.stated().inlines(language),
        "letter" if exam.paper == "letter" else "a4",
        settings.masthead(language, pictures),
        settings.blocks(settings.header, language, pictures),
        settings.font_size,
        settings.answer_sheet,
        exam.credit.stated().inlines(language) if exam.credit.penalty else (),
    )
    sizes, warnings = settings.sizes_for({student.id: (student.id, *student.details.ids) for student in students})
    own = tuple(format for format in PAPER_FORMATS if format in formats)
    spaces = tuple(problem.space for problem in exam.problems)
    printer = PaperPrinter(
        design, exam.tolerance, own, engine, draft, spaces, sizes, exam.seed, exam.credit.penalty, detail
    )
    return printer, [*filter(None, [settings.doubt]), *warnings]


def printed(
    printer: PaperPrinter, papers: Iterable[tuple[Paper, Sequence[SolvedProblem]]], jobs: int
) -> Generator[tuple[Paper, Printout], None, None]:
    """Each paper once its files are written. Close the iterator to stop the workers."""
    if jobs == 1 or not printer.formats:
        yield from ((paper, printer.write(paper, solved)) for paper, solved in papers)
        return
    from concurrent.futures import Future
    from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
    from multiprocessing import get_context

    # A forked child would inherit the typesetter's locks but not its threads.
    pool = ProcessPoolExecutor(jobs, get_context("spawn"), _start_worker)
    waiting: deque[tuple[Paper, Future[Printout]]] = deque()
    try:
        for paper, _ in papers:
            with _interrupts_held():
                waiting.append((paper, pool.submit(printer.write, paper)))
            while waiting and (len(waiting) > _BACKLOG * jobs or waiting[0][1].done()):
                first, future = waiting.popleft()
                yield first, future.result()
        yield from ((paper, future.result()) for paper, future in waiting)
    except BrokenProcessPool:
        raise invalid(say("worker_died"), "jobs") from None
    finally:
        pool.shutdown(cancel_futures=True)


@contextlib.contextmanager
def _interrupts_held() -> Iterator[None]:
    """A worker started within this block is deaf to Ctrl-C from its first instant, so only the parent reports it."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _start_worker() -> None:
    from multiprocessing import parent_process

    def end_with_parent() -> None:
        if parent := parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()
