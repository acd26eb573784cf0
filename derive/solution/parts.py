"""The parts of a problem, ready to be posed and written up: those that are calculated, and those that are not."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from string import ascii_lowercase, ascii_uppercase
from typing import Any, Literal, Protocol

from derive.figures.scene import Scene
from derive.planner.result import Result
from derive.relations.catalogue import Catalogue
from derive.solution.derivation import SymbolicView
from derive.text.phrases import Phrase

OMISSIONS = ("conventions", "table", "figure", "asks")
Detail = Literal["full", "brief"]
OpenKind = Literal["answer", "derivation", "sketch", "options"]
Diagram = Callable[[SymbolicView], Scene]


@dataclass(frozen=True)
class Wording:
    """What an author wrote for a problem or a part. `space` is room for working, in millimetres.

    `questions` ask for single answers, by their names in `find`.
    """

    text: Phrase | None = None
    remark: Phrase | None = None
    omit: frozenset[str] = frozenset()
    space: float | None = None
    names: Mapping[str, Phrase] = field(default_factory=dict)
    questions: Mapping[str, Phrase] = field(default_factory=dict)


@dataclass(frozen=True)
class RubricLine:
    points: float
    text: Phrase


@dataclass(frozen=True)
class WrittenOption:
    text: Phrase
    right: bool = False
    why: Phrase | None = None


@dataclass(frozen=True)
class OpenQuestion:
    """A question with no computed answer. `subject` names the law to derive, or the figure to sketch.

    The `options` are in the order in which they are printed.
    """

    kind: OpenKind
    answer: Phrase | None = None
    subject: str = ""
    rubric: tuple[RubricLine, ...] = ()
    options: tuple[WrittenOption, ...] = ()

    @property
    def lettered(self) -> dict[str, WrittenOption]:
        return dict(zip(ascii_uppercase, self.options, strict=False))

    @property
    def right_letter(self) -> str:
        """Empty for a question that the teacher marks."""
        return next((mark for mark, option in self.lettered.items() if option.right), "")

    @property
    def rubric_total(self) -> float:
        return sum(line.points for line in self.rubric)

    def rubric_worth(self, points: float) -> list[float]:
        """What each line earns when the question is worth so many points."""
        return [line.points * points / (self.rubric_total or 1) for line in self.rubric]

    @property
    def texts(self) -> list[Phrase]:
        of_options = (text for option in self.options for text in (option.text, option.why))
        return [text for text in (self.answer, *(line.text for line in self.rubric), *of_options) if text]


@dataclass(frozen=True)
class CalculatedPart:
    """`label` is its letter, or empty in a problem without parts. `given` is as it was typed."""

    result: Result
    label: str = ""
    wording: Wording = field(default_factory=Wording)
    open_ended: bool = False
    given: Mapping[str, Any] = field(default_factory=dict)

    @property
    def answer_names(self) -> list[str]:
        return [self.answer_name(name) for name in self.result.asked]

    def answer_name(self, name: str) -> str:
        """As it was asked."""
        name = self.result.short_names.get(name, name)
        return f"{self.label}.{name}" if self.label else name

    def letter_of(self, name: str) -> str:
        """The letter under which an answer is asked, if it has one."""
        asked = self.result.asked
        return self.label or (letter(asked.index(name)) if len(asked) > 1 and not self.open_ended else "")


class AskedModel(Protocol):
    """The model whose law or figure a question asks for."""

    @property
    def catalogue(self) -> Catalogue: ...

    @property
    def figures(self) -> Mapping[str, Phrase]: ...


@dataclass(frozen=True)
class OpenPart:
    """A derivation has a `model`, perhaps a `diagram`, and `symbols`, which are LaTeX. A sketch has a `result`."""

    question: OpenQuestion
    label: str = ""
    wording: Wording = field(default_factory=Wording)
    given: Mapping[str, Any] = field(default_factory=dict)
    model: AskedModel | None = None
    result: Result | None = None
    symbols: Mapping[str, str] = field(default_factory=dict)
    diagram: Diagram | None = None

    @property
    def name(self) -> str:
        return f"{self.label}.answer" if self.label else "answer"

    @property
    def answer_names(self) -> list[str]:
        return [self.name]


AnyPart = CalculatedPart | OpenPart


def letter(index: int) -> str:
    return ascii_lowercase[index] if index < 26 else letter(index // 26 - 1) + letter(index % 26)
