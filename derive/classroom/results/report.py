"""`report.pdf`: the class's results, for the teacher and the department."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence

from derive.classroom.answers.credit import two_decimals
from derive.classroom.exams.manifest import Manifest
from derive.classroom.marking.grades import Grades, StudentResult
from derive.classroom.results.feedback import quoted
from derive.classroom.results.report_matches import MatchedPaper, matched_papers
from derive.classroom.results.report_statistics import (
    FEWEST_TO_CORRELATE,
    MarkSummary,
    ProblemFigures,
    QuestionFigures,
    problem_figures,
    summarise,
)
from derive.document.tree import Block, Document, Figure, Heading, Note, Paragraph, Table
from derive.figures.axes import Axis
from derive.figures.geometry import corners
from derive.figures.plot import Plot
from derive.figures.scene import Colour, Scene
from derive.quantities.digits import text_number
from derive.text.inline import Emphasis, Inlines, Strong
from derive.text.phrases import Phrase, Words

say = Words(__file__, "report.toml")
REPORT = "report.pdf"
_SLIPS_SHOWN, _STUDENTS_NAMED, _MATCHES_SHOWN, _ROWS_OF_EVIDENCE = 10, 40, 40, 8
_WEAK = 0.2
_NOTHING = ("–",)


def report_document(grades: Grades, manifest: Manifest, language: str) -> Document:
    report = _ClassReport(grades, language)
    problems = problem_figures(grades.results, manifest.students)
    blocks = (
        *report.marks(summarise(grades.results)),
        *report.questions(problems),
        *report.slips(),
        *report.outstanding(),
        *report.matches(matched_papers(grades.results, manifest.students)),
    )
    title = say("title", title=manifest.title).text(language)
    paper = manifest.paper == "letter"
    return Document(title, blocks, language, footer=title, paper="letter" if paper else "a4", dense=True)


def histogram(summary: MarkSummary, language: str) -> Scene:
    bars = summary.bars
    most = max(bar.failed + bar.passed for bar in bars)
    x = Axis(say("mark_axis", top=two_decimals(summary.top)), 0, summary.top, step=bars[0].high)
    y = Axis(say("students"), 0, 1.2 * most, step=1 if most < 10 else None)
    plot = Plot(x, y, 125, 42, language=language, grid=False)
    for bar in bars:
        margin, count = 0.05 * (bar.high - bar.low), bar.failed + bar.passed
        stack: tuple[tuple[int, int, Colour, str], ...] = (
            (0, bar.failed, "red_tint", "below_pass"),
            (bar.failed, count, "blue_tint", "passed"),
        )
        for bottom, top, fill, name in stack:
            if top > bottom:
                outline = corners((bar.low + margin, bottom), (bar.high - margin, top))
                plot.region(outline, fill=fill, name=say(name))
                plot.curve([*outline, outline[0]], colour="muted", width=0.15)
        if count:
            plot.label(((bar.low + bar.high) / 2, count), str(count), "north")
    plot.guide(
        x=summary.pass_mark, name=say("pass_line", mark=two_decimals(summary.pass_mark)), colour="ink", width=0.3
    )
    return plot.scene()


def _student(result: StudentResult) -> str:
    return f"{result.name} ({result.id})" if result.name else result.id


def _first(items: Sequence[object]) -> list[object]:
    rest = len(items) - _STUDENTS_NAMED
    return [*items[:_STUDENTS_NAMED], *([say("more", count=rest)] if rest > 0 else [])]


def _parted(items: Sequence[object]) -> tuple[object, ...]:
    """By semicolons, since a name may hold a comma."""
    return tuple(each for item in items for each in ("; ", item))[1:]


def _percent(share: float) -> Phrase:
    """Only all is 100 %, and only none is 0 %."""
    return say("percent", number=min(max(math.floor(100 * share + 0.5 + 1e-9), share > 1e-9), 100 - (share < 1 - 1e-9)))


class _ClassReport:
    def __init__(self, grades: Grades, language: str) -> None:
        self.grades, self.language = grades, language
        self.pending = [result for result in grades.results if result.is_pending]
        self.absent = [result for result in grades.results if result.is_absent]

    def words(self, key: str, **fillers: object) -> Inlines:
        return say(key, **fillers).inlines(self.language)

    def decimal(self, number: float) -> str:
        return text_number(f"{round(number + 1e-9, 2) + 0:.2f}", self.language).replace("-", "−")

    def header(self, *keys: str) -> tuple[Inlines, ...]:
        return tuple(map(self.words, keys))

    def marks(self, summary: MarkSummary | None) -> Iterator[Block]:
        grades = self.grades
        counts = [
            say(key, count=len(group))
            for key, group in (("n_marked", grades.final), ("n_pending", self.pending), ("n_absent", self.absent))
            if group or key == "n_marked"
        ]
        yield Paragraph(self.words("roll", count=len(grades.results), counts=tuple(counts)))
        if not summary:
            yield Note(self.words("all_void" if grades.final else "no_totals"))
            return
        if self.pending:
            yield Note((Strong(self.words("provisional")), " ", *self.words("provisional_why")))
        yield Heading(2, self.words("marks", top=two_decimals(summary.top)))
        rate = self.words(
            "rate", share=_percent(summary.passed / summary.count), some=summary.passed, all=summary.count
        )
        numbers = (summary.mean, summary.median, summary.deviation, summary.lowest, summary.highest)
        cells = (_NOTHING if each is None else (self.decimal(each),) for each in numbers)
        header = self.header("passed", "mean", "median", "deviation", "lowest", "highest")
        yield Table(header, (((Strong(rate),), *cells),), "cccccc")
        yield Figure(histogram(summary, self.language), self.words("histogram"))

    def questions(self, problems: Sequence[ProblemFigures]) -> Iterator[Block]:
        every = [each for problem in problems for each in (problem.whole, *(own for _, own in problem.answers))]
        if not any(each.papers for each in every):
            return
        correlated = [each for each in every if isinstance(each.discrimination, float)]
        has_index = any(each.discrimination != "too_few" for each in every)
        rows: list[tuple[Inlines, ...]] = []
        for problem in problems:
            title = self.words("problem", number=problem.number, title=problem.title)
            rows.append(((Strong(title),), *((Strong(cell),) for cell in self.cells(problem.whole))))
            if len(problem.answers) > 1:
                rows += [(("\u2003", *caption), *self.cells(own)) for caption, own in problem.answers]
        header = self.header("question", "papers", "success", "blank", "discrimination")
        width = len(header) - (not has_index)
        yield Heading(2, self.words("questions"))
        yield Table(header[:width], tuple(row[:width] for row in rows), "lrrrr"[:width])
        notes = [say("success_is"), *[say("success_pending")] * bool(self.pending)]
        yield self.paragraph("success", notes)
        notes = [say("discrimination_is")] if has_index else []
        if correlated:
            count = min(len(self.grades.final), max(each.papers for each in correlated))
            margin = self.decimal(math.tanh(1.96 / math.sqrt(count - 3)))
            notes += [say("discrimination_use"), say("discrimination_luck", count=count, margin=margin)]
        reasons = {each.discrimination for each in every if not each.is_void}
        notes += [say("no_spread_is")] * ("no_spread" in reasons)
        notes += [say("too_few_is" if has_index else "too_few_at_all", count=FEWEST_TO_CORRELATE)] * (
            "too_few" in reasons
        )
        yield self.paragraph("discrimination", notes)

    def paragraph(self, key: str, sentences: Sequence[Phrase]) -> Paragraph:
        text = (item for sentence in sentences for item in (" ", *sentence.inlines(self.language)))
        return Paragraph((Strong((*self.words(key), ".")), *text))

    def cells(self, figures: QuestionFigures) -> tuple[Inlines, ...]:
        if figures.success is None or figures.blank is None:
            return (_NOTHING, (Emphasis(self.words("void" if figures.is_void else "pending")),), _NOTHING, _NOTHING)
        index = figures.discrimination
        if isinstance(index, str):
            told: Inlines = (Emphasis(self.words(index)),)
        else:
            shown = round(index, 2) + 0
            flag = (Emphasis(self.words("weak")), "\u2003") if shown < _WEAK else ()
            told = (*flag, self.decimal(shown))
        success, blank = (_percent(share).inlines(self.language) for share in (figures.success, figures.blank))
        return ((str(figures.papers),), success, blank, told)

    def slips(self) -> Iterator[Block]:
        if not (slips := self.grades.slips()):
            return
        rows = tuple(
            ((str(len(slip.students)),), (str(slip.problem),), slip.text.inlines(self.language))
            for slip in slips[:_SLIPS_SHOWN]
        )
        yield Heading(2, self.words("slips"))
        yield Table(self.header("students", "problem_number", "slip"), rows, "ccl")
        if len(slips) > _SLIPS_SHOWN:
            yield Paragraph(self.words("more_slips", count=len(slips)))

    def outstanding(self) -> Iterator[Block]:
        if self.pending or self.absent:
            yield Heading(2, self.words("outstanding"))
        if self.pending:
            yield self.paragraph("pending_papers", [say("list", items=_parted(_first([*map(_student, self.pending)])))])
            waiting = Counter(
                number
                for result in self.pending
                for number, problem in enumerate(result.problems, 1)
                for answer in problem.answers
                if answer.is_pending
            )
            counts = [say("in_problem", count=count, number=number) for number, count in sorted(waiting.items())]
            yield self.paragraph("pending_answers", [say("list", items=counts)])
        if self.absent:
            yield self.paragraph("absent", [say("list", items=_parted(_first([*map(_student, self.absent)])))])

    def matches(self, found: Sequence[MatchedPaper]) -> Iterator[Block]:
        if len(self.grades.results) < 2 or not (found or self.grades.final):
            return
        yield Heading(2, self.words("matches"))
        yield Paragraph(self.words("matches_are" if found else "no_matches"))
        for match in found[:_MATCHES_SHOWN]:
            yield Heading(3, self.words("match", student=_student(match.result), other=match.other.id))
            rows = tuple(
                ((own.name.partition(".")[0] + ". ", *own.caption), quoted(own), own.right, theirs.right)
                for own, theirs in match.answers[:_ROWS_OF_EVIDENCE]
            )
            right = (self.words("right_on", id=each.id) for each in (match.result, match.other))
            yield Table((*self.header("question", "given"), *right), rows, "llll")
            if len(match.answers) > len(rows):
                yield Paragraph(self.words("more_answers", count=len(match.answers), shown=len(rows)))
        if rest := found[_MATCHES_SHOWN:]:
            pairs = [say("pair", id=match.result.id, other=match.other.id) for match in rest]
            yield self.paragraph("more_matches", [say("list", items=_parted(pairs))])
