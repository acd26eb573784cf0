"""A chapter's figures and tables, as `chapter.toml` describes them."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

from derive.chapters.folder import ChapterFolder
from derive.chapters.notation import CourseNotation
from derive.chapters.script import say
from derive.document.picture_size import at_usual_size
from derive.document.pictures import filled_picture, load_picture
from derive.document.tree import Block, Figure, Image, Paragraph, Picture, Table
from derive.errors import Refusal, invalid, suggestion
from derive.figures.scene import Scene
from derive.files import names_at, only_keys, read_toml, table_at, texts_at, wording_at
from derive.models.checking.shapes import at
from derive.models.folders import read_models
from derive.problems.diagrams import SETTINGS, diagram_at
from derive.problems.exercise import Exercise, exercise_from, load_exercise
from derive.problems.library import library_paths
from derive.problems.problem import problem_from
from derive.problems.solving import SolvedProblem, solve_problem
from derive.problems.variants import draw
from derive.quantities.reading import read
from derive.solution.open_parts import drawable
from derive.solution.view import View
from derive.text.inline import Emphasis, Inlines, Math, capitalised

_SUFFIXES = (".svg", ".png", ".jpg", ".jpeg")
_SHORT_TABLE = 4


def _in_two_columns(rows: Sequence[tuple[Inlines, ...]]) -> tuple[tuple[Inlines, ...], ...]:
    """Rows of two cells, with the second half of them beside the first."""
    half = (len(rows) + 1) // 2
    return tuple((*left, *right) for left, right in zip_longest(rows[:half], rows[half:], fillvalue=((), ())))


@dataclass(frozen=True)
class Exhibits:
    folder: ChapterFolder
    language: str
    notation: CourseNotation

    def symbol(self, name: str) -> Inlines:
        view = self.notation.view(self.folder.catalogue_of("quantities", name.partition(".")[0]), self.language)
        return (view.symbol(name),) if view.latex(name) else view.label(name)

    def picture(self, name: str, labels: Mapping[str, Any] | None = None) -> Image:
        """In an SVG, a placeholder is one of the `labels`, or the symbol of a quantity."""

        def label(key: str) -> Inlines:
            words = wording_at(labels or {}, key)
            return words.inlines(self.language) if words else self.symbol(key)

        image = load_picture(name, self.folder.inside(self.folder.path))
        with at(name):
            return filled_picture(image, label)

    def figure(self, name: str, caption: Inlines) -> Block:
        """One that is left out keeps its caption, since the text refers to it."""
        entries = self.folder.settings.get("figures", {})
        files = {path.stem: path.name for path in sorted(self.folder.path.iterdir()) if path.suffix in _SUFFIXES}
        if name in self.folder.figures_left_out:
            return Paragraph((*caption, " ", Emphasis(say("left_out").inlines(self.language))), is_caption=True)
        if name in entries:
            with at(f"{SETTINGS}: figures.{name}"):
                drawn = self._drawn(entries[name])
        elif name in files:
            drawn = at_usual_size(self.picture(files[name]))
        else:
            raise invalid(say("unknown_figure", name=name[:80], hint=suggestion(name, [*entries, *files])))
        return Picture(drawn, caption) if isinstance(drawn, Image) else Figure(drawn, caption)

    def tables(self, name: str) -> list[Table]:
        """One, unless it has too many columns for that."""
        entries, looked_up = self.folder.settings.get("tables", {}), self.folder.catalogue.tables["tables"]
        if name not in entries and "rows" in looked_up.get(name, ()):
            return [self._looked_up(looked_up.get(looked_up[name].get("extends"), {}) | looked_up[name])]
        if name not in entries:
            raise invalid(say("unknown_table", name=name[:80], hint=suggestion(name, entries)))
        with at(f"{SETTINGS}: tables.{name}"):
            if not (sweep := self._solved(entries[name]).sweep):
                raise invalid(say("needs_values"))
        return [block for block in sweep.table(self.language).blocks(figures=False) if isinstance(block, Table)]

    def _looked_up(self, entry: Mapping[str, Any]) -> Table:
        """A table in which a model looks a value up. A long one is set in two halves, side by side."""
        view = self.notation.view(self.folder.catalogue, self.language)

        def cell(name: str, typed: Any) -> Inlines:
            quantity = view.catalogue.quantity(name)
            if quantity.form == "word":
                return capitalised(view.words(quantity.options[typed]))
            if fraction := re.fullmatch(r"([0-9]+)/([0-9]+)", str(typed)):
                return (Math(fraction[0]),)
            return read(typed, quantity.unit).inlines(self.language)

        names = entry["by"], entry["gives"]
        header = tuple(capitalised(self.symbol(name)) for name in names)
        rows = [tuple(map(cell, names, row)) for row in entry["rows"]]
        if len(rows) <= _SHORT_TABLE:
            return Table(header, tuple(rows), "ll")
        return Table(header * 2, _in_two_columns(rows), "llll")

    def _drawn(self, entry: Mapping[str, Any]) -> Scene | Image:
        if "draw" in entry:
            only_keys(entry, ("draw", "laws"))
            for law in names_at(entry, "laws"):
                self.folder.catalogue_of("laws", law)
            catalogue = self.folder.catalogue
            return diagram_at(catalogue, str(entry["draw"]))(self.notation.view(catalogue, self.language))
        if "drawing" in entry:
            only_keys(entry, ("drawing", "labels"))
            return at_usual_size(self.picture(str(entry["drawing"]), table_at(entry, "labels")))
        solved = self._solved({key: value for key, value in entry.items() if key != "figure"})
        if not (figure := next(self._figures(solved, entry.get("figure")), None)):
            results = filter(None, (part.result for part in solved.all_parts))
            names = {each.name: None for result in results for each in result.pictures if drawable(result, each.name)}
            raise invalid(say("not_drawn", name=str(entry.get("figure", "")), hint=suggestion("", names)))
        return figure.scene if isinstance(figure, Figure) else figure.image

    def _figures(self, solved: SolvedProblem, name: Any) -> Iterator[Figure | Picture]:
        if name is None and solved.sweep:
            yield from (block for block in solved.sweep.table(self.language).blocks(True) if isinstance(block, Figure))
        for result in filter(None, (part.result for part in solved.all_parts)):
            yield from View(result, self.language).figures(drawable(result, str(name)))

    def _solved(self, entry: Mapping[str, Any]) -> SolvedProblem:
        """In the course's notation, unless that does not fit the problem, as when two symbols clash in it."""
        try:
            return self._solved_in(entry, self.notation)
        except Refusal:
            return self._solved_in(entry, CourseNotation())

    def _solved_in(self, entry: Mapping[str, Any], notation: CourseNotation) -> SolvedProblem:
        if "exercise" in entry:
            only_keys(entry, ("exercise", "seed"))
            exercise = self._exercise(str(entry["exercise"]))
            exercise = exercise.with_notation(notation.symbols, notation.units, notation.names)
            return draw(exercise, str(entry.get("seed", 0))).solved
        own = {key: {**getattr(notation, key), **texts_at(entry, key)} for key in ("symbols", "units")}
        return solve_problem(problem_from({**entry, **own}, models=self._own_models(entry)))

    def _exercise(self, name: str) -> Exercise:
        """One of the library, or a file of the topic, by its path from the topic's folder."""
        path = self.folder.topic / name
        if name in library_paths() or not os.path.isfile(self.folder.inside(path)):
            return load_exercise(name, self.folder.path)
        table = read_toml(path)
        held = self._own_models(table)
        return exercise_from(table | ({"models": held} if held else {}), path.stem, path.parent, name)

    def _own_models(self, table: Mapping[str, Any]) -> dict[str, Any]:
        """The topic itself, as a problem holds it. A chapter shows no model of a teacher's but its own."""
        parts = table.get("parts")
        rows = [table, *(row for row in parts if isinstance(row, dict))] if isinstance(parts, list) else [table]
        names = [model.name for model in self.folder.models]
        for row in rows:
            if (model := row.get("model", names[0])) not in names:
                raise invalid(say("unknown_model", name=str(model)[:80], hint=suggestion(str(model), names)))
        return {} if self.folder.catalogue.is_installed else read_models(names[:1], self.folder.topic)
