"""A figure that is a `drawing`: an SVG file of the topic, whose `{{ name }}` labels each problem fills."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial
from typing import Any

from derive.document.pictures import filled_picture, picture_from, placeholders_in
from derive.document.tree import Image
from derive.errors import invalid
from derive.models.dependence import say
from derive.models.keys import Keys
from derive.models.scope import NoSuchRow, Scope
from derive.models.texts import read_label
from derive.relations.symbols import name_hint
from derive.solution.view import View
from derive.text.inline import Inlines


def read_drawing(keys: Keys) -> Callable[[Scope], Callable[[View], Any]]:
    """A label names a quantity, or one of the figure's `labels`, which are words. The file is read when first drawn."""
    keys.only("drawing", "labels", "after", "after_asked", "covers")
    path, labels = keys.text("drawing"), keys.within("labels")
    words = {name: read_label(labels, name) for name in labels.table}
    is_in_question = "after" not in keys and "after_asked" not in keys

    @cache
    def image() -> Image:
        with keys.at("drawing"):
            found = picture_from(keys.contents.catalogue.drawing(path).encode(), path)
            if found.format != "svg":
                raise invalid(say("needs_svg"))
        named = [name for name in placeholders_in(found) if name not in words]
        for name in named:
            if name not in keys.bound and name.partition(".")[0] not in keys.tables["quantities"]:
                hint = name_hint(name, keys.tables["quantities"])
                raise keys.wrong("drawing", say("not_a_label", name=name, hint=hint))
            keys.quantity("drawing", name)
        for name in keys.texts("covers"):
            if name not in named:
                raise keys.wrong("covers", say("not_labelled", name=name))
        return found

    keys.later("", image)

    def in_symbols(view: View) -> Image:
        def label(name: str) -> Inlines:
            if name in words:
                return view.words(words[name])
            if name in keys.bound:
                return ()
            return (view.symbol(name),) if view.latex(name) else view.label(name)

        return filled_picture(image(), label)

    if is_in_question:
        keys.contents.sketches.append(in_symbols)

    def draw(scope: Scope, view: View) -> tuple[Image, Inlines]:
        def label(name: str) -> Inlines:
            return view.words(words[name]) if name in words else _label(name, scope, view, is_in_question)

        return filled_picture(image(), label), ()

    return lambda scope: partial(draw, scope)


def _label(quantity: str, scope: Scope, view: View, is_in_question: bool) -> Inlines:
    """A question shows only the values that are its data. A row that the problem lacks has no label."""
    try:
        name = view.same_as(scope.name(quantity))
    except NoSuchRow:
        return ()
    if "." in name and name not in scope.setup.homes:
        return ()
    if view.is_known(name) and (not is_in_question or (view.fact(name).is_data and name not in view.asked)):
        return view.shown(name)
    known = view.quantity(name) if view.is_declared(name) else view.catalogue.quantity(name)
    return (view.symbol(name),) if known.symbol else view.words(known.label)
