"""One variant as a Moodle question: a cloze, or an essay or a multiple choice where it is nothing else.

A cloze cannot hold an essay, and two random questions draw two variants. So a part that needs an essay is set in the
cloze, with that variant's numbers, and answered in an essay question that is the same for the whole class.
"""

from __future__ import annotations

import base64
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from html import escape

from derive.classroom.quizzes.bank import say
from derive.classroom.quizzes.bank_boxes import Essay, OnlineBox, unit_inlines
from derive.classroom.quizzes.bank_pages import OnlineHtml, joined_pages, page_of
from derive.classroom.quizzes.bank_problem import OnlinePart, OnlineProblem
from derive.classroom.quizzes.moodle_text import gap, holds_options, shielded, weights
from derive.document.tree import Block, Heading, Paragraph
from derive.problems.solving import SolvedProblem
from derive.solution.parts import letter
from derive.text.inline import Emphasis, source
from derive.text.phrases import Phrase
from derive.writers.html import inlines_html
from derive.writers.plain import visible

# Bytes of model answers, one for each variant, that a grader is given beside an essay.
_MOST_FOR_GRADER = 400_000


def has_essays_apart(solved: SolvedProblem) -> bool:
    essays = sum(not part.question.options for part in solved.open_parts.values())
    essays += sum(bool(answer.formula) for answer in solved.answers.values())
    return 0 < essays < len(solved.answer_names)


def category_xml(path: str) -> str:
    return f'<question type="category"><category><text>{escape(path, quote=False)}</text></category></question>\n'


def question_xml(problem: OnlineProblem, number: int) -> str:
    """`number` is the variant's place in its pool, by which the students know it: its ID may be a classmate's."""
    name = f"{problem.pool.name[:200]} {problem.variant.id[:50]}"
    solution = _page(problem.solution(), problem)
    stated = [*problem.intro, *(block for part in problem.parts for block in (*part.text, *_requests(part)))]
    if all(box.essay for box in problem.boxes):
        essays = [box.essay for box in problem.boxes if box.essay]
        text = joined_pages([_page(stated, problem), _photograph(essays, problem)])
        return _essay(name, text, solution, solution, problem.pool.points, essays)
    if len(problem.boxes) == 1 and problem.boxes[0].is_written:
        return _choice(name, _page(stated, problem), solution, problem)
    return _question("cloze", name, _cloze(problem, number), solution)


def _requests(part: OnlinePart) -> list[Block]:
    return [block for box in part.boxes if box.essay for block in box.essay.request]


def _page(blocks: Iterable[Block], problem: OnlineProblem) -> OnlineHtml:
    page = page_of(blocks, problem.language, "@@PLUGINFILE@@")
    return OnlineHtml(shielded(page.html), page.images)


def _aside(words: Phrase, problem: OnlineProblem) -> OnlineHtml:
    return _page([Paragraph((Emphasis(words.inlines(problem.language)),))], problem)


def _photograph(essays: Sequence[Essay], problem: OnlineProblem) -> OnlineHtml:
    return _aside(say("photograph"), problem) if any(essay.on_paper for essay in essays) else OnlineHtml()


def _cloze(problem: OnlineProblem, number: int) -> OnlineHtml:
    language, gaps = problem.language, [box for box in problem.boxes if not box.essay]
    weight = dict(zip((box.place for box in gaps), weights([box.points for box in gaps]), strict=True))
    pages = [_page(problem.intro, problem)]
    for part in problem.parts:
        find = [Paragraph(say("find").inlines(language))] if part.posed.asks and not part.posed.has_questions else []
        pages.append(_page(part.posed.ending_in(part.text, find), problem))
        for box in part.boxes:
            apart = say("answer_apart") if box.is_written else say("formula_apart", name=box.caption)
            pages.append(_aside(apart, problem) if box.essay else _line(part, box, weight, problem))
    if any(box.is_number for box in gaps):
        tolerance = problem.pool.tolerance.stated(problem.variant.solved.answers.values())
        pages.append(_aside(say("how_to_type", tolerance=tolerance), problem))
    if len(gaps) < len(problem.boxes):
        pages.append(_aside(say("variant_is", number=number), problem))
    return joined_pages(pages)


def _line(part: OnlinePart, box: OnlineBox, weight: dict[tuple[int, int], int], problem: OnlineProblem) -> OnlineHtml:
    """Written options that a gap cannot show are listed above it, and it offers their letters."""
    field = gap(box, weight[box.place], problem.language)
    if box.is_written and holds_options(box):
        return OnlineHtml(f"<div>{field}</div>")
    caption, unit = (shielded(inlines_html(each, maths="tex")) for each in (box.caption, unit_inlines(box.unit)))
    listed = _page(part.posed.request if box.is_written else (), problem)
    colon = "" if source(box.caption).endswith((".", "?")) else ":"
    return joined_pages([listed, OnlineHtml(f"<p>{caption}{colon} {field} {unit}</p>")])


def _choice(name: str, text: OnlineHtml, solution: OnlineHtml, problem: OnlineProblem) -> str:
    """Moodle must not shuffle, since the solution calls the options by their letters. The variants are shuffled."""
    settings = _values(defaultgrade=f"{problem.pool.points:.7g}", single="true", shuffleanswers="false")
    answers = (
        _field("answer", _page(offer.content, problem), _field("feedback", _page(offer.feedback, problem))).replace(
            "<answer", f'<answer fraction="{100 * offer.right}"', 1
        )
        for offer in problem.boxes[0].offers
    )
    return _question("multichoice", name, text, solution, settings, _values(answernumbering="ABCD"), *answers)


def _essay(
    name: str, text: OnlineHtml, feedback: OnlineHtml, for_grader: OnlineHtml, points: float, essays: Sequence[Essay]
) -> str:
    on_paper = sum(essay.on_paper for essay in essays)
    settings = _values(
        defaultgrade=f"{points:.7g}",
        responseformat="editor",
        responserequired=int(not on_paper),
        responsefieldlines=15,
        attachments=3 if on_paper else 0,
        attachmentsrequired=0,
    )
    extras = _field("graderinfo", for_grader), _field("responsetemplate", OnlineHtml())
    return _question("essay", name, text, feedback, settings, *extras)


def _question(kind: str, name: str, text: OnlineHtml, feedback: OnlineHtml, *more: str) -> str:
    lines = (
        f'<question type="{kind}"><name><text>{escape(visible(name), quote=False)}</text></name>',
        _field("questiontext", text),
        _field("generalfeedback", feedback),
        _values(penalty=0 if kind == "essay" else 0.3333333, hidden=0),
        *more,
    )
    return "\n".join((*lines, "</question>\n"))


def _values(**values: object) -> str:
    return "".join(f"<{tag}>{value}</{tag}>" for tag, value in values.items())


def _field(tag: str, page: OnlineHtml, inner: str = "") -> str:
    """Each field has a file area of its own."""
    files = "".join(
        f'<file name="{name}" path="/" encoding="base64">{base64.b64encode(data).decode()}</file>'
        for name, data in page.images.items()
    )
    text = page.html.replace("]]>", "]]]]><![CDATA[>")
    return f'<{tag} format="html"><text><![CDATA[{text}]]></text>{files}{inner}</{tag}>'


def _formula_label(part: OnlinePart, box: OnlineBox) -> str:
    """The letter by which the question asks for it; and its name, where others share that letter."""
    if not part.label:
        return letter(box.place[0])
    return part.label if len(part.boxes) == 1 else box.name


@dataclass
class _EssayAcrossVariants:
    """One essay part in all the variants. `shared` has its text, answer and rubric, unless two variants differ."""

    problem: OnlineProblem
    points: float
    essay: Essay
    shared: list[OnlineHtml | None]
    by_variant: list[list[OnlineHtml]] = field(default_factory=list)
    size: int = 0

    def differences(self) -> Iterator[OnlineHtml]:
        for number, pages in enumerate(self.by_variant, 1):
            yield _page([Heading(3, say("variant", number=number).inlines(self.problem.language))], self.problem)
            yield from (page for page, shared in zip(pages, self.shared, strict=True) if shared is None)


@dataclass
class EssaysApart:
    """The essay questions that go with the cloze questions of one exercise."""

    parts: dict[str, _EssayAcrossVariants] = field(default_factory=dict)

    @property
    def points(self) -> float:
        return sum(part.points for part in self.parts.values())

    def note(self, problem: OnlineProblem) -> None:
        for part in problem.parts if has_essays_apart(problem.variant.solved) else ():
            for box, essay in ((box, box.essay) for box in part.boxes if box.essay):
                pages = [_page(blocks, problem) for blocks in (essay.request or part.text, essay.answer, essay.rubric)]
                label = part.label if box.is_written else _formula_label(part, box)
                seen = self.parts.setdefault(label, _EssayAcrossVariants(problem, box.points, essay, [*pages]))
                seen.shared = [old if old == new else None for old, new in zip(seen.shared, pages, strict=True)]
                seen.size += sum(len(page.html) + sum(map(len, page.images.values())) for page in pages)
                seen.by_variant = [*seen.by_variant, pages] if seen.size <= _MOST_FOR_GRADER else []

    def questions(self) -> Iterator[tuple[str, float, str]]:
        """Each part's label, points and question."""
        for label, seen in self.parts.items():
            problem, (asked, answer, rubric) = seen.problem, seen.shared
            lines = [
                say(
                    "formula_here" if seen.essay.request else "answer_here",
                    label=label,
                    title=problem.variant.solved.title,
                )
            ]
            feedback = for_grader = joined_pages(
                [answer or _aside(say("see_problem"), problem), rubric or OnlineHtml()]
            )
            if None in (answer, rubric) and seen.by_variant:
                lines.append(say("name_variant"))
                for_grader = joined_pages([answer or OnlineHtml(), rubric or OnlineHtml(), *seen.differences()])
            request = _page([Paragraph(line.inlines(problem.language)) for line in lines], problem)
            text = joined_pages([request, asked or OnlineHtml(), _photograph([seen.essay], problem)])
            name = say("part_of", name=problem.pool.name[:200], label=label).text(problem.language)
            yield label, seen.points, _essay(name, text, feedback, for_grader, seen.points, [seen.essay])
