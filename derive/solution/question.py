"""Posing a problem: its statement, and all else that is needed to solve it, but no answer."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from string import ascii_lowercase
from typing import Any

from derive.document.tree import Block, Items, Paragraph, Table
from derive.errors import Refusal, invalid, suggestion
from derive.planner.data import leaves
from derive.planner.facts import Fact, Grid
from derive.planner.sheet import Sheet
from derive.quantities.reading import read
from derive.solution.answer import say
from derive.solution.order import shown_for
from derive.solution.view import View
from derive.text.inline import Inlines, Math, Strong, capitalised, source
from derive.text.phrases import PLACEHOLDER, Phrase


@dataclass(frozen=True)
class Part:
    """A solved sheet. `label` is its letter, or empty in a problem without parts."""

    sheet: Sheet
    label: str = ""
    text: Phrase | None = None
    open_ended: bool = False

    def answer_name(self, name: str) -> str:
        return f"{self.label}.{name}" if self.label else name


def letter(index: int) -> str:
    return ascii_lowercase[index] if index < 26 else letter(index // 26 - 1) + letter(index % 26)


def _under(path: str, covers: Iterable[str]) -> bool:
    return any(path == cover or path.startswith(cover + ".") for cover in covers)


def filled(text: Phrase, view: View) -> tuple[Inlines, list[str]]:
    """An author's text with the givens put in, and the paths of those that it states."""
    sheet = view.sheet
    typed = leaves(sheet.data.raw)
    by_path = {fact.path: fact.name for fact in sheet.facts.values() if fact.path}
    fillers: dict[str, Any] = {}
    for path in PLACEHOLDER.findall(text.template(view.language)):
        if path in text.fillers:
            continue
        items = [place for place in typed if _under(place, [path])]
        if not items or any(place.count(".") > path.count(".") + 1 for place in items):
            raise invalid(say("not_a_given", name=path, hint=suggestion(path, [*typed, *text.fillers])), path)
        fillers[path] = [view.shown(by_path[at]) if at in by_path else _as_typed(typed[at], sheet) for at in items]
    return view.words(text(**fillers)), list(fillers)


def _as_typed(raw: Any, sheet: Sheet) -> Any:
    try:
        return read(raw, None, sheet.data.reader.decimal)
    except Refusal:
        return say(str(raw).lower()) if isinstance(raw, bool) else str(raw)


class Poser:
    """States the parts of one problem in turn, each thing once. Under `complete`, what a text states is listed too."""

    def __init__(self, language: str, complete: bool, figures: bool = True) -> None:
        self.language, self.complete, self.figures = language, complete, figures
        self.stated: set[Any] = set()
        self.unworded: list[str] = []
        self.last: dict[str, Any] = {}

    def is_new(self, thing: Any) -> bool:
        count = len(self.stated)
        self.stated.add(thing)
        return len(self.stated) > count

    def data(self, sheet: Sheet, mentioned: Sequence[str] = (), others: Sequence[Sheet] = ()) -> list[Block]:
        """What is new in this part: the topic's descriptions, the other data, its figures, and its conventions.

        A convention that the `others` do not all have is left for a later call.
        """
        view, used = View(sheet, self.language), shown_for(sheet, sheet.asked)
        typed = leaves(sheet.data.raw)
        changed = {path: raw for path, raw in typed.items() if path not in self.last or self.last[path] != raw}
        dropped = [path for path in self.last if path not in typed]
        is_first, self.last = not self.last, typed
        covered = [] if self.complete else list(mentioned)

        def is_due(covers: tuple[str, ...]) -> bool:
            paths = [path for path in changed if _under(path, covers) and not _under(path, covered)]
            return bool(paths) or any(_under(path, covers) for path in dropped) or (is_first and not covers)

        due = [each for each in sheet.descriptions if not each.when and is_due(each.covers)]
        sketches = [each for each in sheet.pictures if not each.when and (is_first or is_due(each.covers))]
        covered += [cover for each in sheet.descriptions for cover in each.covers]
        covered += [cover for each in sheet.pictures for cover in each.covers]
        left = {path: raw for path, raw in changed.items() if not _under(path, covered)}
        constants = [fact for fact in sheet.facts.values() if self.is_constant(sheet, fact, used)]
        return [
            *(block for each in due for block in self.described(view, each.text, each.grid)),
            *self.listed(view, left, constants, mentioned),
            *(view.figures(sketches) if self.figures else ()),
            *self.conventions(view, used, others),
        ]

    def listed(
        self, view: View, typed: Mapping[str, Any], constants: Sequence[Fact], mentioned: Sequence[str]
    ) -> list[Block]:
        """Each by its name and symbol; or by its path, if no topic has worded it."""
        places = {path: place for place, path in enumerate(typed)}
        givens = sorted(
            (fact for fact in view.sheet.facts.values() if fact.path in typed), key=lambda f: places[f.path]
        )
        rows = [self.row(view, fact) for fact in givens]
        rows += [row for fact in constants if self.is_new(row := self.row(view, fact))]
        worded = {fact.path for fact in givens}
        unworded = [path for path in typed if path not in worded and not _under(path, mentioned)]
        self.unworded += unworded
        rows += [((path,), view.words(_as_typed(typed[path], view.sheet))) for path in unworded]
        return [_data_table(rows)] if len(rows) > 2 else [_data_line(rows)] if rows else []

    def conventions(self, view: View, used: set[str], others: Sequence[Sheet]) -> list[Block]:
        """The assumptions and conventions that the solution rests on, in one paragraph, and then any with a table."""
        elsewhere = [_conventions(View(sheet, self.language), set(sheet.facts)) for sheet in others]
        shared = {
            words: grid for words, grid in _conventions(view, used).items() if all(words in each for each in elsewhere)
        }
        new = {words: grid for words, grid in shared.items() if self.is_new(words)}
        prose = tuple(item for words, grid in new.items() if not grid for item in (*words, " "))[:-1]
        tabled: list[Block] = [
            block for words, grid in new.items() if grid for block in (Paragraph(words), view.table(grid))
        ]
        return [Paragraph(prose), *tabled] if prose else tabled

    def is_constant(self, sheet: Sheet, fact: Fact, used: set[str]) -> bool:
        """A default or a table value that the solution puts into a formula."""
        if fact.name not in used or fact.name in sheet.asked or fact.name in sheet.folded:
            return False
        return fact.origin == "looked_up" or (fact.origin == "default" and not sheet.quantities[fact.name].assumption)

    def row(self, view: View, fact: Fact) -> tuple[Inlines, Inlines]:
        quantity = view.sheet.quantities[fact.name]
        value = fact.measure.inlines(self.language) if fact.measure else view.shown(fact.name)
        if quantity.symbol and isinstance(value[0], Math):
            value = (Math(f"{quantity.symbol} = {value[0].latex}"),)
        return capitalised(view.words(quantity.label)), value

    def described(self, view: View, text: Phrase, grid: Any) -> list[Block]:
        return [Paragraph(view.words(text)), *([view.table(grid)] if grid else [])]


def _conventions(view: View, used: set[str]) -> dict[Inlines, Grid | None]:
    sheet = view.sheet
    defaults = (fact for fact in sheet.facts.values() if fact.origin == "default")
    assumed = (
        sheet.quantities[fact.name].assumption
        for fact in defaults
        if fact.name in used or isinstance(fact.value, (bool, str))
    )
    found: dict[Inlines, Grid | None] = {view.words(text): None for text in assumed if text}
    return found | {view.words(each.text): each.grid for each in sheet.descriptions if used.intersection(each.when)}


def _data_line(rows: list[tuple[Inlines, Inlines]]) -> Paragraph:
    """Too few data for a table."""
    return Paragraph(tuple(item for label, value in rows for item in (*label, ": ", *value, ".", " "))[:-1])


def _data_table(rows: list[tuple[Inlines, Inlines]]) -> Table:
    """Two data to a row, where the names are short enough."""
    lengths = [
        len(source(label)) + (0 if isinstance(value[0], Math) else len(source(value)) - 16) for label, value in rows
    ]
    half = (len(rows) + 1) // 2
    if len(rows) < 4 or max(lengths[:half]) + max(lengths[half:]) > 58:
        return Table((), tuple(rows), "ll")
    right = [*rows[half:], ((), ())]
    return Table((), tuple((*first, *second) for first, second in zip(rows[:half], right, strict=False)), "llll")


def wanted(view: View, name: str) -> Inlines:
    """An answer's name and symbol."""
    return (*view.label(name), *((",\u00a0", view.symbol(name)) if view.latex(name) else ()))


def pose(
    parts: Sequence[Part], language: str, statement: Phrase | None = None, figures: bool = True, complete: bool = False
) -> tuple[Block, ...]:
    """The question as a paper prints it. If `complete`, it lists all data under their symbols, as a solution does."""
    poser = Poser(language, complete=False, figures=figures)
    blocks: list[Block] = []
    mentioned: list[str] = []
    if statement:
        text, mentioned = filled(statement, View(parts[0].sheet, language))
        blocks.append(Paragraph(text))
    for part in parts:
        view = View(part.sheet, language)
        text, own = filled(part.text, view) if part.text else ((), [])
        poser.complete = complete and part is parts[0]
        if part is parts[0] and part.label:
            blocks += poser.data(part.sheet, own + mentioned, [other.sheet for other in parts[1:]])
            data = poser.conventions(view, shown_for(part.sheet, part.sheet.asked), ())
        else:
            data = poser.data(part.sheet, own + mentioned if part is parts[0] else own)
        asks = [wanted(view, name) for name in part.sheet.asked]
        if not part.label and len(asks) > 1:
            items = tuple((f"({letter(place)})", capitalised(ask)) for place, ask in enumerate(asks))
            blocks += [*data, Paragraph(say("find_these").inlines(language)), Items(items)]
            continue
        find = say("find", names=tuple(item for ask in asks for item in (*ask, "; "))[:-1]).inlines(language)
        lead: Inlines = (Strong((f"({part.label})",)), " ") if part.label else ()
        lead += (*text, " ") if text else ()
        if not part.label:
            blocks += [*data, Paragraph((*lead, *find))]
        elif all(isinstance(block, Paragraph) for block in data):
            sentences = (item for block in data if isinstance(block, Paragraph) for item in (*block.content, " "))
            blocks.append(Paragraph((*lead, *sentences, *find)))
        else:
            intro = say("changed_data").inlines(language) if isinstance(data[0], Table) or not text else ()
            blocks += [Paragraph((*lead, *intro)), *data, Paragraph(find)]
    return tuple(blocks)
