"""A model's sentences, and what fills their placeholders."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from derive.errors import suggestion
from derive.formulas.calculator import calculate
from derive.formulas.parser import parse
from derive.formulas.tree import Node, node
from derive.models.keys import Keys, say
from derive.models.scope import Scope
from derive.planner.sheet import Formula, Ref, Sheet
from derive.quantities.measure import Measure
from derive.quantities.units import Unit, unit
from derive.text.inline import Math
from derive.text.phrases import LANGUAGES, Phrase, formulas_in

Show = Literal["symbol", "value", "equality"]
_SLOT = re.compile(r"\{\{((?:[^{}])*)\}\}")
_FORM = re.compile(r"(symbol|value|equality|name|key|path|count|equation)\((.*)\)(?: in (.+))?")
TEXT_KEYS = ("text", "say")


@dataclass(frozen=True)
class Slot:
    """What one placeholder prints of `tree`. With no `show`, that depends on where the text stands."""

    show: str
    tree: Node
    unit: Unit | None = None


@dataclass(frozen=True)
class Sentence:
    templates: Mapping[str, str]
    slots: Mapping[str, Slot]

    def needs(self, scope: Scope, usual: Show) -> list[str]:
        """The names whose values it prints."""
        quoting = (slot for slot in self.slots.values() if (slot.show or usual) in ("value", "equality"))
        trees = (place.formula(slot.tree) for slot in quoting for place in scope.everywhere(slot.tree.name))
        return list(dict.fromkeys(name for tree in trees for name in tree.names))

    def in_solution(self, scope: Scope, usual: Show, sheet: Sheet | None = None) -> Phrase:
        """For a paper or a solution, which print values in their own figures and a course's own symbols."""
        fillers = {key: _in_solution(slot, usual, scope, sheet or scope.sheet) for key, slot in self.slots.items()}
        return Phrase(self.templates, fillers)

    def in_message(self, scope: Scope, sheet: Sheet, sources: Sequence[str] = ()) -> Phrase:
        """For a warning or a refusal."""
        fillers = {key: _in_message(slot, scope, sheet) for key, slot in self.slots.items()}
        return Phrase(
            self.templates, fillers | {"sources": list(sources) or say("the_data"), "answer": say("the_answer")}
        )


def read_wording(keys: Keys, key: str) -> dict[str, str]:
    """One text for every language, or a table with one for each."""
    if isinstance(keys.table.get(key), Mapping):
        languages = keys.within(key)
        languages.only(*LANGUAGES)
        texts = {language: languages.text(language) for language in languages.table}
    else:
        texts = {"en": keys.text(key)}
    if not texts or not all(text.strip() for text in texts.values()):
        raise keys.wrong(key, say("needs_text"))
    for formula in (formula for text in texts.values() for formula in formulas_in(_SLOT.sub("{{ x }}", text))):
        keys.maths(key, formula)
    return {language: " ".join(text.split()) for language, text in texts.items()}


def read_label(keys: Keys, key: str, *placeholders: str) -> Phrase:
    """A short text that has only these placeholders, which its user fills."""
    texts = read_wording(keys, key)
    for name in (name.strip() for text in texts.values() for name in _SLOT.findall(text)):
        if name not in placeholders:
            raise keys.wrong(key, say("bad_placeholder", name=name, hint=suggestion(name, placeholders)))
    return Phrase(texts)


def read_sentence(keys: Keys, key: str = "text", is_message: bool = False) -> Sentence:
    """Under `key`, or else the phrase of `[words]` that `say` names, or several in a row."""
    if key == "text" and "say" in keys:
        names = [keys.listed("say", "words", name) for name in keys.texts("say") or [""]]
        parts = [keys.contents.catalogue.say(name).templates for name in names]
        texts, key = {language: " ".join(part.get(language, "") for part in parts) for language in parts[0]}, "say"
    else:
        texts = read_wording(keys, key)
    slots: dict[str, tuple[str, Slot]] = {}

    def numbered(match: re.Match[str]) -> str:
        typed = match[1].strip()
        if typed in ("sources", "answer") and is_message:
            return f"{{{{ {typed} }}}}"
        if typed not in slots:
            slots[typed] = f"slot_{len(slots)}", _slot(keys, key, typed)
        return f"{{{{ {slots[typed][0]} }}}}"

    templates = {language: _SLOT.sub(numbered, text) for language, text in texts.items()}
    return Sentence(templates, dict(slots.values()))


def optional_sentence(keys: Keys, is_message: bool = False) -> Sentence | None:
    return read_sentence(keys, is_message=is_message) if any(key in keys for key in TEXT_KEYS) else None


def _slot(keys: Keys, key: str, typed: str) -> Slot:
    form = _FORM.fullmatch(typed)
    show, inside, stated = form.groups() if form else ("", typed, None)
    if show == "equation":
        law = keys.contents.catalogue.law(keys.listed(key, "laws", inside.strip()))
        return Slot(show, Node("compare", (law.left, law.right), "=="))
    if show == "count":
        return Slot(show, node(keys.listed(key, "rows", inside.strip())))
    with keys.at(key):
        tree = parse(inside, names=keys.tables["quantities"])
        wanted = unit(stated or "") if stated or tree.op != "name" else None
    if tree.op == "name" and tree.name == "row":
        return Slot("row", tree)
    if tree.op in ("compare", "logic", "word") or (tree.op != "name" and show != "value"):
        raise keys.wrong(key, say("formula_in_text", text=typed))
    for name in tree.names:
        keys.quantity(key, name)
    if wanted is not None and keys.bound.isdisjoint(tree.names):
        keys.same_dimensions(key, tree, Node("measure", measure=Measure(wanted.size, wanted)))
    return Slot(show, tree, wanted)


def _in_solution(slot: Slot, usual: Show, scope: Scope, sheet: Sheet) -> Any:
    show = slot.show or usual
    if show == "equation":
        return Formula(slot.tree.args)
    if show in ("row", "key", "path", "count") or slot.unit is not None:
        return _in_message(slot, scope, sheet)
    if show in ("value", "equality") and scope.is_column(slot.tree.name):
        return [_in_solution(slot, usual, place, sheet) for place in scope.everywhere(slot.tree.name)]
    tree = scope.formula(slot.tree)
    if tree.op != "name":
        return Formula((tree,))
    return Ref(tree.name, "label" if show == "name" else show)  # type: ignore[arg-type]


def _in_message(slot: Slot, scope: Scope, sheet: Sheet) -> Any:
    if slot.show == "row":
        return scope.within[-1].mark if scope.within else ""
    if slot.show == "count":
        return len(scope.setup.rows(slot.tree.name))
    if slot.show == "path":
        return (*scope.paths(slot.tree.name), scope.name(slot.tree.name))[0]
    if slot.show == "key":
        return scope.name(slot.tree.name)
    if slot.show == "equation":
        return say("the_equation")
    tree = scope.formula(slot.tree)
    name = tree.name if tree.op == "name" else scope.name(slot.tree.name)
    quantity = sheet.quantities.get(name)
    if slot.show in ("symbol", "name"):
        quantity = quantity or sheet.catalogue.quantity(slot.tree.name.partition(".")[0])
        return Math(quantity.symbol) if slot.show == "symbol" else quantity.label
    try:
        value = calculate(tree, {each: sheet.peek(each) for each in tree.names})
    except (ArithmeticError, TypeError, ValueError):
        value = None
    if value is None:
        return say("not_known")
    if isinstance(value, (bool, str)):
        return quantity.options.get(str(value).lower(), str(value).lower()) if quantity else str(value)
    if slot.unit is not None:
        return Measure(value, slot.unit)
    if not quantity:
        return Measure(value, sheet.catalogue.quantity(slot.tree.name.partition(".")[0]).unit)
    if quantity.form == "integer":
        return Measure(value)
    return sheet.measure(name) if name in sheet.values and sheet.values[name] == value else sheet.measure(name, value)
