"""What a paper or a solution shows beside the working: `conventions`, and `figures`."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from derive.formulas.tree import Node
from derive.models.code import read_function
from derive.models.conditions import holds_now, read_condition, truth
from derive.models.drawings import read_drawing
from derive.models.graphs import read_graph
from derive.models.grids import read_grid
from derive.models.keys import Keys, say
from derive.models.placing import Placing, in_turn, read_placing
from derive.models.scope import Rule, Scope
from derive.models.texts import TEXT_KEYS, optional_sentence, read_label, read_sentence
from derive.planner.sheet import Sheet
from derive.solution.view import View
from derive.text.inline import capitalised
from derive.text.phrases import Phrase

Drawing = Callable[[Scope], Callable[[Any], Any]]
Judged = tuple[Phrase, list[str]]
_ANSWERS = {"first_answer": slice(0, 1), "last_answer": slice(-1, None)}


def read_convention(keys: Keys) -> Rule:
    """A rule that a student must be told if the solution uses any of the names that it is `about`.

    With `about_asked`, only if one of those is asked for.
    One that `covers` some givens states them, in place of the plain list of data. One that is for `using` a law is
    stated only if an answer rests on that law. A `definition` holds in every problem of the topic.
    """
    keys.only("about", "about_asked", "covers", "table", "using", "definition", *TEXT_KEYS)
    using = "using" in keys and keys.listed("using", "laws", keys.text("using"))
    text, about = read_sentence(keys), keys.quantities("about_asked" if "about_asked" in keys else "about")
    names = _asked_among if "about_asked" in keys else _names
    covers = [keys.given_name("covers", name) for name in keys.texts("covers")]
    if bool(about) == bool(covers):
        raise keys.wrong("", say("one_of_keys", names=["about", "covers"]))

    table = read_grid(keys.within("table")) if "table" in keys else None
    is_definition = keys.flag("definition")

    def state(scope: Scope) -> None:
        grid = table(scope)(scope.sheet) if table else None
        if covers:
            scope.setup.read(text.needs(scope, "equality"))
            scope.sheet.describe(text.in_solution(scope, "equality"), map(scope.name, covers), grid)
        elif own := names(scope, about):
            scope.sheet.convention(text.in_solution(scope, "symbol"), own, grid, is_definition)

    def state_if_used(scope: Scope, sheet: Sheet) -> None:
        if using and sheet.answers_use(using):
            sheet.convention(text.in_solution(scope, "symbol", sheet), _names(scope, about), None, is_definition)

    return (lambda scope: scope.sheet.when_solved(partial(state_if_used, scope))) if using else state


def read_remarks(keys: Keys, key: str) -> Rule:
    """As with a warning, a remark's `when` is tested once the problem is solved."""
    return in_turn(*map(_read_remark, map(read_placing, keys.entries(key))))


def _read_remark(placing: Placing) -> Rule:
    """A text, or the working of what it `shows`, after the last that is asked for of `after_asked`."""
    keys = placing.keys
    keys.only("after_asked", "shows", *TEXT_KEYS)
    text, shows, after = optional_sentence(keys), keys.quantities("shows"), keys.quantities("after_asked")
    if not after:
        raise keys.wrong("", say("missing_key", name="after_asked"))

    def remark(tests: list[tuple[Scope, Node]], sheet: Sheet) -> None:
        for place, test in tests:
            quoted = [*_names(place, shows), *(text.needs(place, "equality") if text else ())]
            if truth(test, sheet.peek, sheet.tolerance) and sheet.is_known(*quoted):
                ending = _asked_among(place, after)[-1:]
                for name in _names(place, shows):
                    sheet.attach(name, ending)
                if text:
                    sheet.note(text.in_solution(place, "equality", sheet), shown_with=ending)

    return lambda scope: scope.sheet.when_solved(partial(remark, list(placing.tests(scope))))


def read_judgements(keys: Keys, key: str) -> Rule:
    """The closing sentence: the first of the entries that applies, once the problem is solved."""
    entries = [_read_judgement(read_placing(entry)) for entry in keys.entries(key)]

    def offer(scope: Scope) -> None:
        judges = [judge for entry in entries for judge in entry(scope)]
        scope.sheet.when_written(lambda sheet: next(filter(None, (judge(sheet) for judge in judges)), None))

    return offer


def _read_judgement(placing: Placing) -> Callable[[Scope], list[Callable[[Sheet], Judged | None]]]:
    keys = placing.keys
    keys.only("about", "shows", *TEXT_KEYS)
    text, about, shows = read_sentence(keys), keys.quantities("about"), keys.quantities("shows")

    def judge(place: Scope, test: Node, sheet: Sheet) -> Judged | None:
        def value(name: str) -> Any:
            follows = sheet.is_declared(name) and sheet.follows(sheet.same_as(name), search=False)
            return sheet.get(name) if follows else sheet.peek(name)

        if not sheet.shows_any(_names(place, about)) or not truth(test, value, sheet.tolerance):
            return None
        if any(value(name) is None for name in (*_names(place, shows), *text.needs(place, "equality"))):
            return None
        return text.in_solution(place, "equality", sheet), _names(place, shows)

    return lambda scope: [partial(judge, place, test) for place, test in placing.tests(scope)]


def _asked_among(scope: Scope, quantities: tuple[str, ...]) -> list[str]:
    return [name for name in scope.sheet.asked if name in _names(scope, quantities)]


def _names(scope: Scope, quantities: tuple[str, ...]) -> list[str]:
    return [name for each in quantities for place in scope.everywhere(each) for name in place.tree(each).names]


def _read_code_drawing(keys: Keys) -> Drawing | None:
    """The function is handed the view, the scope if `scoped`, and whether each named condition in `passing` holds."""
    keys.only("draw", "passing", "scoped", "after", "after_asked", "covers")
    if not keys.contents.catalogue.is_installed:
        return None
    function, is_scoped = read_function(keys, "draw"), keys.flag("scoped")
    conditions = {name: read_condition(keys.holding("passing", name), "passing") for name in keys.texts("passing")}

    def drawing(scope: Scope) -> Callable[[Any], Any]:
        flags = {name: holds_now(condition, scope) for name, condition in conditions.items()}
        return lambda view: function()(view, *[scope] * is_scoped, **flags)

    return drawing


# Each way to draw a figure, by the key that chooses it.
_DRAWINGS: dict[str, Callable[[Keys], Drawing | None]] = {
    "draw": _read_code_drawing,
    "graph": read_graph,
    "drawing": read_drawing,
}


def _read_title(keys: Keys, name: str) -> Phrase:
    """What a list or a question calls the figure: a noun with its article."""
    if "title" in keys:
        return read_label(keys, "title")
    if f"figure_{name}" in keys.tables["words"]:
        return keys.contents.catalogue.say(f"figure_{name}")
    if name not in keys.contents.figures:
        raise keys.wrong("", say("needs_title", name=f"figure_{name}"))
    return keys.contents.figures[name]


def _captioned(keys: Keys, drawing: Drawing, title: Phrase) -> Drawing:
    """A `caption` prints no value, since it may stand in a question. With none, the figure's own or its title does."""
    caption = read_sentence(keys, "caption") if "caption" in keys else None
    if caption and any(slot.show in ("value", "equality") for slot in caption.slots.values()):
        raise keys.wrong("caption", say("value_in_caption"))

    def draw(figure: Callable[[Any], Any], scope: Scope, view: View) -> Any:
        if not (drawn := figure(view)):
            return None
        words = view.words(caption.in_solution(scope, "symbol")) if caption else drawn[1]
        return drawn[0], words or (*capitalised(view.words(title)), ".")

    return lambda scope: partial(draw, drawing(scope), scope)


def read_figure(keys: Keys) -> Rule:
    """A figure of the solution comes `after` the step that finds the last of some names, or of those that are
    asked for among `after_asked`. Others are the question's. A graph is always the solution's."""
    ways = [key for key in _DRAWINGS if key in keys]
    if len(ways) != 1:
        raise keys.wrong("", say("one_of_keys", names=list(_DRAWINGS)))
    if "graph" in keys and not keys.texts("after") and not keys.texts("after_asked"):
        keys = replace(keys, table={**keys.table, "after": list(keys.quantities("graph")[:1])})
    name, covers = keys.text("name"), [keys.given_name("covers", each) for each in keys.texts("covers")]
    title = _read_title(keys, name)
    answers = _ANSWERS.get(keys.texts("after")[0]) if keys.texts("after") else None
    after = keys.texts("after")[bool(answers) :]
    for each in after:
        keys.quantity("after", each)
    drawing = _DRAWINGS[ways[0]](keys.without("name", "title", "caption"))
    after_asked = keys.quantities("after_asked")
    if drawing is None:
        keys.contents.left_out[name] = None
        return lambda _: None
    keys.contents.figures[name], drawing = title, _captioned(keys, drawing, title)

    def add(scope: Scope) -> None:
        sheet = scope.sheet
        if after_asked:
            if asked := _asked_among(scope, after_asked):
                sheet.figure(name, drawing(scope), asked)
        elif "after" in keys:
            sheet.figure(name, drawing(scope), (answers and sheet.asked[answers]) or _names(scope, after))
        else:
            sheet.sketch(name, drawing(scope), map(scope.name, covers))

    return add
