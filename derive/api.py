"""The Python API. Everything public is named in `derive.__all__`."""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping, Sequence
from numbers import Integral, Real
from pathlib import Path
from types import MappingProxyType
from typing import Any

from derive.document.tree import Document
from derive.errors import Refusal, invalid, suggestion
from derive.files import DEEPEST_TABLE
from derive.layout.solution import solution_document
from derive.problems.exercise import load_exercise
from derive.problems.models import model_beside
from derive.problems.problem import problem_from
from derive.problems.solving import SolvedProblem, solve_problem
from derive.problems.variants import draw
from derive.solution import answer
from derive.text.inline import source
from derive.text.phrases import LANGUAGES, Phrase, Words

_say = Words(__file__, "errors.toml")


class Answer:
    """One result of a `Solution`."""

    def __init__(self, found: answer.ComputedAnswer, language: str) -> None:
        self._found, self._language = found, language

    @property
    def value(self) -> Any:
        """Unrounded, in `unit`: a number, a complex number for a phasor, a list, a boolean or a word.

        An answer in letters has none.
        """
        return self._found.value

    @property
    def expression(self) -> Any:
        """In SymPy and in SI units: a formula over the letters, or a number, or a list of those. None for a word."""
        import sympy

        if self._found.formula:
            return self._found.formula.sympy()
        si = self._found.si
        if isinstance(si, (bool, str)):
            return None
        return [sympy.S.One * item for item in si] if isinstance(si, tuple) else sympy.S.One * si

    @property
    def unit(self) -> str:
        """Plain ASCII, such as `kg*m^2`; empty if there is none."""
        return str(self._found.unit)

    def to(self, unit: str) -> Any:
        """The value in another unit of the same kind."""
        return self._found.to(unit)

    def __str__(self) -> str:
        return self._found.text(self._language)

    def __repr__(self) -> str:
        return f"<Answer {self}>"


class Solution:
    """What `solve` and `solve_file` return. It prints as the worked solution, and displays itself in Jupyter."""

    def __init__(self, solved: SolvedProblem, language: str) -> None:
        self._solved, self._language = solved, language

    @property
    def answers(self) -> Mapping[str, Answer]:
        """By name, in the order asked: `height`, or `a.height` in a problem with parts."""
        return MappingProxyType({name: Answer(found, self._language) for name, found in self._solved.answers.items()})

    @property
    def table(self) -> Mapping[Any, Solution | Refusal]:
        """Where a given takes several values: the solution at each, or why there is none. Otherwise it is empty."""
        sweep = self._solved.sweep
        rows = zip(sweep.given.values, sweep.outcomes, strict=True) if sweep else ()
        return {value: each if isinstance(each, Refusal) else Solution(each, self._language) for value, each in rows}

    @property
    def warnings(self) -> list[str]:
        """What is doubtful in the data or implausible in the answers."""
        return [source(warning) for warning in self._solved.write_up(self._language, figures=False).warnings]

    def as_dict(self) -> dict[str, Any]:
        """What `derive solve --json` prints."""
        return self._solved.json(self._language)

    def save(self, path: str | os.PathLike[str], *, engine: str = "typst") -> None:
        """Write a `.pdf`, `.tex`, `.html`, `.md` or `.docx` file. `engine="latex"` makes the PDF with pdflatex.

        A file of that name that derive did not write, or that was changed since, is moved aside with a warning.
        """
        from derive.writers.save import save

        notes: list[Phrase] = []
        if missing := save(self._document(), Path(path), _one_of("engine", engine, ("typst", "latex")), notes.append):
            notes.append(_say("unprintable", characters=missing))
        for note in notes:
            warnings.warn(note.text(self._language), stacklevel=2)

    def _document(self, figures: bool = True) -> Document:
        return solution_document(self._solved, self._language, figures)

    def __str__(self) -> str:
        from derive.writers.terminal import to_terminal

        return to_terminal(self._document(figures=False), 100, False)

    def __repr__(self) -> str:
        return f"<Solution {', '.join(f'{name} = {found}' for name, found in self.answers.items())}>"

    def _repr_markdown_(self) -> str:
        from derive.writers.markdown import to_markdown

        return to_markdown(self._document())


def solve(
    model: str,
    /,
    find: str | Sequence[str] = (),
    *,
    lang: str = "en",
    maximise: str = "",
    minimise: str = "",
    in_terms_of: str | Sequence[str] = (),
    **given: Any,
) -> Solution:
    """Solve a model for the names in `find`, or for all that follows. Givens are written as in a problem file.

    `model` is a built-in model's name, or the path of a model file. Raises `Refusal` when there is no answer.
    One unknown is chosen so as to `maximise` or `minimise` the quantity of that name. The quantities
    `in_terms_of` stay as letters.
    """
    table = {"model": _plain(model), "find": _plain(find), "given": _plain(given)}
    table |= {key: name for key, name in (("maximise", maximise), ("minimise", minimise)) if name}
    table |= {"in_terms_of": _plain(in_terms_of)} if in_terms_of else {}
    return Solution(solve_problem(problem_from(table, Path())), _one_of("lang", lang, LANGUAGES))


def solve_file(path: str | os.PathLike[str], /, *, lang: str = "en", seed: int = 0) -> Solution:
    """Solve a problem file, or the variant that `seed` draws of an exercise file or of a library exercise's name."""
    return Solution(draw(load_exercise(os.fspath(path)), seed, tables=True).solved, _one_of("lang", lang, LANGUAGES))


def laws(model: str, /) -> Mapping[str, Any]:
    """Each law of a model by its name, as a `sympy.Eq` over symbols named as the quantities are."""
    return MappingProxyType({law.name: law.equation for law in model_beside(_plain(model), Path()).laws})


def _one_of(name: str, value: str, options: Sequence[str]) -> str:
    if value not in options:
        raise invalid(_say("bad_argument", name=name, value=str(value), hint=suggestion("", options)), name)
    return value


def _plain(value: Any, depth: int = 0) -> Any:
    """As a file would hold it. An earlier answer can be a given, and a given that is None is left out."""
    if depth > DEEPEST_TABLE or isinstance(value, (str, bool)):
        return value
    if isinstance(value, Answer):
        return value._found.typed()
    if isinstance(value, Mapping):
        return {str(key): _plain(item, depth + 1) for key, item in value.items() if item is not None}
    if isinstance(value, (list, tuple, range)):
        return [_plain(item, depth + 1) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return int(value) if isinstance(value, Integral) else float(value) if isinstance(value, Real) else value
