"""The page that tells a student how their paper was marked."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from pathlib import Path

from derive.classroom.answers.credit import points_phrase, two_decimals
from derive.classroom.answers.tolerance import with_value
from derive.classroom.answers.typed import readings
from derive.classroom.choices.options import chosen, lettered
from derive.classroom.exams.kept_pictures import kept_pictures
from derive.classroom.exams.manifest import Manifest, RecordedProblem
from derive.classroom.marking.grades import MarkedAnswer, MarkedProblem, StudentResult
from derive.classroom.marking.readings import cut_out_path
from derive.classroom.marking.rubrics import (
    DeskRubric,
    Rubrics,
    ScoredLine,
    load_rubrics,
    own_lines,
    ticked_points,
    with_changes,
)
from derive.classroom.results.cut_outs import handwriting
from derive.document.tree import (
    FONT_POINTS,
    Block,
    Document,
    Heading,
    Image,
    Items,
    Note,
    Paragraph,
    Picture,
    Table,
)
from derive.errors import Refusal
from derive.problems.solving import SolvedProblem
from derive.quantities.digits import text_number
from derive.quantities.units import DEGREE
from derive.solution.open_parts import answer_blocks
from derive.text.inline import Emphasis, Inline, Inlines, LineBreak, Math, Strong
from derive.text.phrases import Phrase, Words

say = Words(__file__, "feedback.toml")
_LONGEST_QUOTE = 80
# In larger type than this, the answers are not set in a table.
_LARGEST_IN_A_TABLE = 13
_BARE = re.compile(r"([-+−\d.,eE ]*\d)(?: ?@ ?([-+−\d.,]*\d))?")


class FeedbackPages:
    """The pages of one class, with the handwriting, rubrics and pictures that the exam's folder holds."""

    def __init__(self, folder: Path, manifest: Manifest, language: str) -> None:
        self.folder, self.manifest, self.language = folder, manifest, language
        self._papers = {paper.id: paper for paper in manifest.students}
        self._rubrics = load_rubrics(folder)
        self._pictures = kept_pictures(folder, manifest)

    def document(self, result: StudentResult) -> Document:
        manifest, language = self.manifest, self.language
        size = manifest.font_sizes.get(result.id) or manifest.font_sizes.get("", FONT_POINTS)
        models: list[Block] = []
        blocks: list[Block] = [Note(_verdict(result, language)), *_comment(result.comment, language)]
        problems = zip(result.problems, self._papers[result.id].problems, strict=True)
        for number, (problem, entry) in enumerate(problems, 1):
            entry = replace(entry, pictures=self._pictures.get(entry.exercise, {}))
            section = _ProblemFeedback(self.folder, result.id, number, problem, entry, self._rubrics, language)
            blocks += section.blocks(size > _LARGEST_IN_A_TABLE)
            models += section.model_answers()
        if models:
            blocks += (Heading(2, say("model_answers").inlines(language)), *models)
        student = f"{result.name} ({result.id})" if result.name else f"ID {result.id}"
        document = Document(
            say("title", title=manifest.title).text(language), tuple(blocks), language, student, student
        )
        return replace(document, paper="letter" if manifest.paper == "letter" else "a4", font_size=size, dense=True)


def quoted(answer: MarkedAnswer) -> Inlines:
    """What was typed or read, with the unit that a bare number was taken to be in."""
    typed = answer.typed
    text = typed.text if len(typed.text) <= _LONGEST_QUOTE else typed.text[:_LONGEST_QUOTE] + "…"
    unit = typed.unit or (answer.key.unit if answer.key else None)
    if _is_formula(answer) or not (unit and (bare := _BARE.fullmatch(text))):
        return (text or "—",)
    size = (f"{bare[1]}°",) if unit == DEGREE else (f"{bare[1]}\u00a0", Math(unit.latex))
    return _phasor(size, bare[2])


def _phasor(size: Inlines, angle: str | None) -> Inlines:
    return (*size, " ", Math(r"\angle"), f"\u00a0{angle}°") if angle else size


def _signed(points: float) -> Phrase:
    return say("negative", points=points_phrase(-points)) if round(points, 2) < 0 else points_phrase(points)


def _score(points: float, out_of: float) -> Phrase:
    return say("score", points=_signed(points), out_of=points_phrase(out_of))


def _verdict(result: StudentResult, language: str) -> Inlines:
    if result.mark is None:
        count = sum(answer.is_pending for answer in result.answers)
        why = say("one_waits" if count == 1 else "some_wait", count=count)
        return (Strong(say("no_total").inlines(language)), " ", *why.inlines(language))
    points, notes = _score(result.points, result.out_of), []
    headline = say("total", points=points)
    if result.top_mark != result.out_of:
        headline = say("mark", mark=_score(result.mark, result.top_mark))
        notes.append(say("from_points", points=points))
    if result.scale.pass_mark is not None:
        notes.append(say("pass_mark", mark=two_decimals(result.pass_mark)))
    if sum(answer.points for answer in result.answers) < -1e-9:
        notes.append(say("floored"))
    rest = (item for note in notes for item in (" ", *note.inlines(language)))
    return (Strong((*headline.inlines(language), "." * bool(notes))), *rest)


def _in_teachers_words(comment: str, language: str) -> Inlines:
    lines = (item for line in comment.splitlines() if line.strip() for item in (LineBreak(), line.strip()))
    return (Emphasis(say("comment").inlines(language)), " ", *tuple(lines)[1:])


def _comment(comment: str, language: str) -> list[Block]:
    return [Paragraph(_in_teachers_words(comment, language))] if comment.strip() else []


@dataclass(frozen=True)
class _ProblemFeedback:
    folder: Path
    id: str
    number: int
    problem: MarkedProblem
    entry: RecordedProblem
    rubrics: Rubrics
    language: str

    @cached_property
    def solved(self) -> SolvedProblem:
        """Only a question with no computed answer needs it."""
        return self.entry.solved()

    def words(self, key: str, **fillers: object) -> Inlines:
        return say(key, **fillers).inlines(self.language)

    def blocks(self, is_large_print: bool) -> Iterator[Block]:
        problem = self.problem
        is_void = all(answer.status == "void" for answer in problem.answers)
        state = "pending" if problem.is_pending else "void" if is_void else ""
        aside = (say(state) if state else _score(problem.points, problem.out_of)).inlines(self.language)
        yield Heading(2, self.words("problem", number=self.number, title=problem.title), aside=aside)
        yield from _comment(problem.comment, self.language)
        for (is_open, is_formula), run in groupby(
            problem.answers, lambda each: (self.is_open(each), _is_formula(each))
        ):
            answers = list(run)
            if is_open or is_formula or is_large_print:
                for answer in answers:
                    if len(problem.answers) > 1 or not is_open:
                        yield Heading(3, answer.caption, aside=self.points(answer))
                    yield from self.open_question(answer) if is_open else self.line_by_line(answer)
            else:
                yield self.table(answers)
                yield from self.remarks(answers)

    def is_open(self, answer: MarkedAnswer) -> bool:
        return answer.key is None and not self.solved.open_parts[answer.own_name].question.options

    def points(self, answer: MarkedAnswer) -> Inlines:
        if answer.status in ("pending", "void"):
            return (Emphasis(self.words(answer.status)),)
        points = _signed(answer.points).inlines(self.language)
        return self.words("share", points=Strong(points), out_of=points_phrase(answer.worth))

    def cut_out(self, answer: MarkedAnswer) -> Image | None:
        return handwriting(cut_out_path(self.folder, self.id, answer.name))

    def table(self, answers: Sequence[MarkedAnswer]) -> Table:
        pictures = tuple((row, 1, image) for row, each in enumerate(answers) if (image := self.cut_out(each)))
        shown = {row: self.words("handwriting") for row, *_ in pictures}
        rows = [
            (each.caption, self.given(each, row in shown), each.right, self.points(each))
            for row, each in enumerate(answers)
        ]
        if not pictures:
            return Table(tuple(map(self.words, ("asked", "yours", "right", "points"))), tuple(rows), "lllr")
        wider = tuple((first, shown.get(row, ()), *rest) for row, (first, *rest) in enumerate(rows))
        return Table(tuple(map(self.words, ("asked", "written", "read", "right", "points"))), wider, "llllr", pictures)

    def line_by_line(self, answer: MarkedAnswer) -> Iterator[Block]:
        """For large print, and for a formula, which a table has no room for."""
        if image := self.cut_out(answer):
            size = 1.0 if _is_formula(answer) else 1.3
            yield Picture(replace(image, width=size * image.width, height=size * image.height), self.words("written"))
        given = (*self.words("read" if image else "yours"), ": ", *self.given(answer))
        right = (*self.words("right"), ": ", *answer.right)
        lines = map(_at_full_size, (given, right)) if _is_formula(answer) else [(*given, LineBreak(), *right)]
        yield from map(Paragraph, lines)
        yield from map(Paragraph, self.said_of(answer))

    def given(self, answer: MarkedAnswer, is_beside_its_box: bool = False) -> Inlines:
        """A letter comes with the option that it stands for, and a verdict in the paper's words."""
        typed, key, options = answer.typed, answer.key, self.entry.choices.get(answer.own_name, ())
        if answer.mark.formula and typed.state == "confirmed":
            return answer.mark.formula.inlines(self.language)
        with suppress(Refusal):
            if key and typed.text and (option := chosen(typed.text, options)):
                letter = next(letter for letter, each in lettered(options) if each is option)
                return (f"{letter}) ", *with_value(key, option.value).inlines(self.language))
            if key and typed.text and isinstance(key.si, (bool, str)):
                return with_value(key, readings(typed.text, key)[0]).inlines(self.language)
        if is_beside_its_box and not typed.unit and re.fullmatch(r"[-\d.;@ ]{1,80}", typed.text):
            size, _, angle = text_number(typed.text, self.language).replace("-", "−").partition("@")
            return _phasor((size.strip(),), angle.strip())
        return quoted(answer)

    def remarks(self, answers: Sequence[MarkedAnswer]) -> Iterator[Block]:
        """One remark serves all the answers that it is true of."""
        names, about = _short_names(self.problem.answers), dict[Inlines, list[Inlines]]()
        for answer in answers:
            if remark := tuple(item for said in self.said_of(answer) for item in (" ", *said))[1:]:
                about.setdefault(remark, []).append(names[answer.name])
        leads = {remark: tuple(item for name in own for item in (", ", *name))[1:] for remark, own in about.items()}
        if leads:
            yield Items(
                tuple(
                    ("", (Strong((*lead, "." * (not _is_letter(lead[-1])))), " ", *remark))
                    for remark, lead in leads.items()
                )
            )

    def said_of(self, answer: MarkedAnswer) -> Iterator[Inlines]:
        share = {"points": points_phrase(abs(answer.points))}
        if answer.status == "adjusted" and answer.slip and answer.points < answer.worth:
            yield answer.mark.feedback.inlines(self.language)
        is_told = answer.is_telling and not (answer.status == "adjusted" and answer.comment)
        said = answer.feedback.inlines(self.language) if is_told else ()
        if answer.status in ("slip", "wrong") and answer.points:
            said += (*(" ",) * bool(said), *self.words("penalty" if answer.points < 0 else "part_credit", **share))
        yield from filter(None, [said])
        if not self.is_open(answer):
            ticked = (line for line in self.rubric(answer, []) if line.is_ticked)
            yield from (self.words("rubric_line", text=line.text, points=_signed(line.points)) for line in ticked)
        if answer.comment.strip():
            yield _in_teachers_words(answer.comment, self.language)

    def rubric(self, answer: MarkedAnswer, own: Sequence[ScoredLine]) -> list[ScoredLine]:
        """Ticks are left out if the teacher has since given other points than they come to."""
        desk = self.rubrics.get((answer.name, self.entry.exercise), DeskRubric())
        lines = with_changes(own, desk, desk.ticks.get(self.id, ()))
        total = ticked_points(lines, answer.share)
        agrees = total is not None and not answer.is_pending and abs(total - answer.points) < 0.006
        lines = lines if agrees else with_changes(own, desk)
        return [line for line in lines if line.is_ticked or (own and line.points > 0)]

    def open_question(self, answer: MarkedAnswer) -> Iterator[Block]:
        yield from map(Paragraph, self.said_of(answer))
        if answer.status == "void":
            return
        name, solved = answer.own_name, self.solved
        if lines := self.rubric(answer, own_lines(solved, name, answer.share, self.language)):
            yield self.rubric_table(lines)

    def model_answers(self) -> Iterator[Block]:
        """They can be long, and so come after all the marks."""
        for answer in self.problem.answers:
            if self.is_open(answer) and answer.status != "void":
                yield Heading(3, self.words("problem", number=self.number, title=answer.caption))
                try:
                    yield from answer_blocks(self.solved.open_parts[answer.own_name], self.solved.texts(self.language))
                except Refusal:  # the folder has lost a picture
                    yield Paragraph(self.words("see_solution"))

    def rubric_table(self, lines: Sequence[ScoredLine]) -> Table:
        rows = [(line.text, _signed(line.points).inlines(self.language)) for line in lines]
        if not any(line.is_ticked and line.points >= 0 for line in lines):
            marked = any(line.is_ticked for line in lines)
            kept = (row for row, line in zip(rows, lines, strict=True) if line.is_ticked or not marked)
            return Table((self.words("deductions" if marked else "rubric"), self.words("points")), tuple(kept), "lr")
        earned = (
            (text, worth * (line.points >= 0), (Strong(worth if line.is_ticked else ("0",)),))
            for (text, worth), line in zip(rows, lines, strict=True)
        )
        return Table(tuple(map(self.words, ("rubric", "worth", "earned"))), tuple(earned), "lrr")


def _is_formula(answer: MarkedAnswer) -> bool:
    return bool(answer.key and answer.key.formula)


def _at_full_size(content: Inlines) -> Inlines:
    """In a line of text, a fraction is too small for its exponents to be compared."""
    return tuple(Math(each.latex.replace(r"\frac", r"\dfrac")) if isinstance(each, Math) else each for each in content)


def _is_letter(item: Inline) -> bool:
    return isinstance(item, str) and bool(re.fullmatch(r"\(\w+\) ?", item))


def _short_names(answers: Sequence[MarkedAnswer]) -> dict[str, Inlines]:
    """An answer's letter, if no other has it; or else its whole caption."""
    letters = {each.name: str(each.caption[0]).strip() for each in answers if _is_letter(each.caption[0])}
    counts = Counter(letters.values())
    alone = {name: (letter,) for name, letter in letters.items() if counts[letter] == 1}
    return {each.name: alone.get(each.name, each.caption) for each in answers}
