"""Rows: those that a problem lists, as the shoes of a brake, or fixed members, as the two ends of a travel."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from derive.errors import Refusal
from derive.models.columns import RowColumns, RowNaming, crossed_rows
from derive.models.conditions import holds_now, read_condition
from derive.models.input_shapes import InputShape
from derive.models.keys import Keys, say
from derive.models.scope import NoSuchRow, Rule, Scope
from derive.models.setup import ModelRow, RowShape, Setup
from derive.models.texts import TEXT_KEYS, optional_sentence, read_label
from derive.planner.sheet import Field, Grid, Ref, symbol_of, value_of
from derive.text.phrases import Phrase, maths_text

MOST_ROWS = 200
_SHAPE_KEYS = (
    *("quantities", "members", "keys", "columns", "inner", "fewest", "most", "label", "heading", "ends"),
    *("by_path", "blank", "curve"),
    *("marks", "indices", "alone", "implied", "shared", "lists", "start", "miscount", "across", "comma"),
)
_NAME = re.compile(r"[^\W\d]\w{0,39}")


@dataclass(frozen=True)
class _RowListing:
    """How a problem lists the rows: as tables with `keys`, or as bare values in the order of `columns`.

    Under `by_path`, a row's quantities are named by where they are typed, and the row's `name` is free text.
    With none listed, one empty row may be implied. A `shared` quantity that is given once, outside the rows, serves
    those that have none of the keys listed for it.
    """

    keys: Mapping[str, str]
    columns: tuple[str, ...]
    is_curve: bool
    inner: frozenset[str]
    fewest: int
    most: int
    naming: RowNaming
    ends: Mapping[int, Mapping[str, str]]
    is_implied: bool
    shared: Mapping[str, tuple[str, ...]]
    by_path: bool


def shape_named(keys: Keys, key: str, name: str) -> RowShape:
    shapes = keys.contents.shapes
    if keys.listed(key, "rows", name) not in shapes:
        with keys.opened("rows", name) as rows:
            shapes[name] = _read_shape(replace(rows.within(name), bound=frozenset()), name)
    return shapes[name]


def _read_shape(keys: Keys, name: str) -> RowShape:
    quantities = keys.quantities("quantities")
    if not quantities:
        raise keys.wrong("", say("missing_key", name="quantities"))
    members = keys.within("members")
    if members.table:
        rows: list[ModelRow] = []
        shape = RowShape(name, quantities, tuple(members.table), lambda _: rows)
        rows += [_read_member(members.within(key), shape, key) for key in members.table]
        return shape

    def own(key: str, names: Sequence[str]) -> tuple[str, ...]:
        return tuple(keys.holding(key, each).word(key, quantities) for each in names)

    renamed, ends = keys.within("keys"), keys.within("ends")
    typed = {key: renamed.word(key, quantities) for key in renamed.table}
    inner = frozenset(own("inner", keys.texts("inner")))
    fewest, most = (min(keys.whole_number(*each), MOST_ROWS) for each in (("fewest", 1), ("most", MOST_ROWS)))
    if "across" in keys:
        return _read_across(keys, name, inner)
    naming, shared = _read_naming(keys), keys.within("shared")
    shared.only(*quantities)
    keys.contents.shared |= shared.table.keys()
    if "lists" in keys:
        lists = keys.within("lists")
        lists.only(*quantities)
        columns = RowColumns(
            {like: lists.text(like) for like in lists.table},
            frozenset(shared.table),
            inner,
            fewest,
            most,
            keys.whole_number("start", 1),
            naming,
            _read_miscount(keys),
        )
        keys.contents.implied_shapes |= {key: InputShape(like, is_list=True) for like, key in columns.lists.items()}
        return RowShape(name, quantities, (), partial(columns.rows, name))
    ends.only("first", "last")
    listing = _RowListing(
        typed | {each: each for each in quantities if each not in (*typed.values(), *inner)},
        own("columns", keys.texts("columns")),
        keys.flag("curve"),
        inner,
        fewest,
        most,
        naming,
        {place: _read_names(ends.within(key), quantities) for key, place in (("first", 0), ("last", -1))},
        keys.flag("implied"),
        {like: shared.texts(like) for like in shared.table},
        keys.flag("by_path"),
    )
    if listing.columns:
        keys.contents.inputs[name] = say("columns_input", names=list(listing.columns))
    else:
        keys.contents.inputs[name] = say("rows_input", names=list(listing.keys))
    keys.contents.implied_shapes[name] = _input_shape(keys, name, listing)
    return RowShape(name, quantities, (), partial(_listed_rows, name, listing))


def _input_shape(keys: Keys, name: str, listing: _RowListing) -> InputShape:
    columns = listing.columns
    if listing.is_curve and len(columns) == 2:
        return InputShape(curve=tuple((each,) for each in columns))
    if columns:
        return InputShape(is_list=True, columns=columns) if columns[1:] else InputShape(columns[0], is_list=True)
    shapes = {
        key: InputShape(like, asked=f"{name}.{{row}}.{key}" if listing.by_path else f"{like}.{{row}}")
        for key, like in listing.keys.items()
    }
    noun = read_label(keys, "heading") if "heading" in keys else None
    return InputShape(keys=shapes | {"name": InputShape()}, row=noun, fewest=listing.fewest, more=("name",))


def _read_naming(keys: Keys) -> RowNaming:
    for index in keys.texts("indices"):
        keys.maths("indices", index)
    label = read_label(keys, "label", "what", "row") if "label" in keys else say("in_row")
    return RowNaming(label, keys.texts("marks"), keys.texts("indices"), keys.flag("alone"))


def _read_miscount(keys: Keys) -> Phrase:
    """What to say of a list of the wrong length: a phrase of `[words]`."""
    if "miscount" not in keys:
        return say("miscount")
    name = keys.listed("miscount", "words", keys.text("miscount"))
    return read_label(keys.holding("miscount", keys.tables["words"][name]), "miscount", "found", "count")


def _read_across(keys: Keys, name: str, inner: frozenset[str]) -> RowShape:
    parents = [shape_named(keys, "across", each) for each in keys.texts("across")]
    if len(parents) != 2 or any(parent.across or parent.members for parent in parents):
        raise keys.wrong("across", say("needs_two_rows"))
    label = read_label(keys, "label", "what", "first", "second") if "label" in keys else say("in_pair")
    rows = partial(crossed_rows, name, inner, label, keys.flag("comma"))
    return RowShape(name, keys.quantities("quantities"), (), rows, keys.texts("across"))


def _read_names(keys: Keys, quantities: Sequence[str]) -> dict[str, str]:
    keys.only(*quantities)
    return {like: keys.text(like) for like in keys.table}


def _read_member(keys: Keys, shape: RowShape, key: str) -> ModelRow:
    keys.only("when", "prefix", "names", "index", "label", "inner")
    prefix = keys.text("prefix", "")
    names = {like: prefix + like if "prefix" in keys else f"{like}.{key}" for like in shape.quantities}
    names |= _read_names(keys.within("names"), shape.quantities)
    index = keys.text("index", "" if "prefix" in keys else maths_text(key))
    keys.maths("index", index)
    label = read_label(keys, "label", "what") if "label" in keys else say("in_row", row=key)
    # A name of the topic's own, or a dotted one, can be given and asked for. Any other belongs to the working.
    is_public = {like: "." in name or name in keys.tables["quantities"] for like, name in names.items()}
    inner = frozenset(like for like in names if keys.flag("inner") or not is_public[like])
    return ModelRow(shape, key, names, index, label, {}, inner, partial(holds_now, read_condition(keys, "when")))


def _listed_rows(name: str, listing: _RowListing, setup: Setup) -> list[ModelRow]:
    shape, field = setup.shapes[name], setup.sheet.data[name]
    if listing.fewest and not field and not listing.is_implied:
        field.take()
    items = field.items(listing.most) or [replace(field, raw={}, path=f"{name}.1")] * listing.is_implied
    if listing.is_curve:
        field.corners()
    if len(items) < listing.fewest:
        raise field.refusal(say("too_few_rows", count=len(items), limit=listing.fewest))
    if listing.by_path:
        return [_row_by_path(shape, listing, items[:number]) for number in range(1, len(items) + 1)]
    rows: list[ModelRow] = []
    for number, item in enumerate(items, 1):
        key = _key(item, number, [row.key for row in rows])
        names = {like: f"{like}.{key}" for like in shape.quantities}
        for place in (0, -1):
            names |= listing.ends[place] if item is items[place] else {}
        inner = frozenset(
            like for like in listing.inner if names[like] not in setup.sheet.catalogue.tables["quantities"]
        )
        index, label, mark = listing.naming.of(number - 1, len(items), key, key if key.isdecimal() else maths_text(key))
        sources = _shared(item, listing, setup.sheet.data) * (len(items) > 1)
        rows.append(
            ModelRow(shape, key, names, index, label, dict(sources) | _sources(item, listing), inner, title=mark)
        )
    return rows


def _row_by_path(shape: RowShape, listing: _RowListing, items: Sequence[Field]) -> ModelRow:
    """The last of these."""
    *earlier, item = items
    key, typed = str(len(items)), {like: key for key, like in listing.keys.items()}
    if any(other.path == item.path for other in earlier):
        raise item.refusal(say("row_named_twice", name=item.path.partition(".")[2]))
    names = {like: f"{item.path}.{typed.get(like, like)}" for like in shape.quantities}
    row = ModelRow(shape, key, names, key, listing.naming.label(row=key), _sources(item, listing), listing.inner)
    return replace(row, title=f"{key} ({item['name'].word()})") if item.is_table and item["name"] else row


def _key(item: Field, number: int, taken: Sequence[str]) -> str:
    """A row goes by its `name`, or else by its number."""
    if not item.is_table or "name" not in item.raw:
        return str(number)
    name = item["name"].word()
    if not _NAME.fullmatch(name) or name in (*taken, "previous", "next", "first", "last"):
        raise item["name"].refusal(say("bad_row_name", name=name))
    return name


def _shared(item: Field, listing: _RowListing, given: Field) -> list[tuple[str, Field]]:
    fields = ((like, given[like]) for like, unless in listing.shared.items() if not any(item[key] for key in unless))
    return [(like, field) for like, field in fields if field and not field.is_table and not field.is_list]


def _sources(item: Field, listing: _RowListing) -> dict[str, Field]:
    if not listing.columns or item.is_table:
        return {like: item[key] for key, like in listing.keys.items() if item[key]}
    cells = item.items()
    if len(cells) != len(listing.columns):
        raise item.refusal(say("needs_columns", names=list(listing.columns)))
    return dict(zip(listing.columns, cells, strict=True))


def read_rows(keys: Keys, key: str) -> Rule:
    """A block's `rows`: each is read from the problem, stated in a table, and has its own block run once a row."""
    rules = [_read_use(keys, key, name) for name in keys.texts(key)]

    def use(scope: Scope) -> None:
        for rule in rules:
            rule(scope)

    return use


def _read_use(keys: Keys, key: str, name: str) -> Rule:
    shape = shape_named(keys, key, name)
    with keys.opened("rows", name) as rows:
        own = rows.within(name)
        is_stated = own.table.get("text") is not False and not (shape.members or shape.across)
        block, text = own.block(*_SHAPE_KEYS, *TEXT_KEYS), optional_sentence(own) if is_stated else None
        heading = read_label(own, "heading") if "heading" in own else say("row")
        blank = own.quantities("blank")

    def use(scope: Scope) -> None:
        places = list(scope.each(name))
        for place in places:
            for like, source in place.within[-1].sources.items():
                _declare_given(place, like, source)
        for place in places:
            with suppress(NoSuchRow):
                block(place)
        if places and is_stated:
            _describe(places, text.in_solution(scope, "symbol") if text else None, heading, blank)

    return use


def _declare_given(place: Scope, like: str, source: Field) -> None:
    name = place.within[-1].names[like]
    if name != source.path and place.sheet.data.has(name):
        raise Refusal("invalid", say("given_twice", name=name, path=source.path), [name, *source.mentions])
    place.setup.declare(name)


def _describe(places: Sequence[Scope], text: Phrase | None, heading: Phrase, blank: Sequence[str]) -> None:
    """A cell that its row leaves out shows its default, or a dash if that is `blank`, or else its symbol."""
    rows, sheet = [place.within[-1] for place in places], places[0].sheet
    columns = [like for like in rows[0].shape.quantities if any(like in row.sources for row in rows)]

    def cell(place: Scope, like: str) -> Ref | str:
        name = sheet.same_as(place.setup.declare(place.within[-1].names[like]))
        if like in blank and sheet.drops_out(name):
            return "–"
        is_datum = sheet.is_known(name) and sheet.fact(name).is_data
        return value_of(name) if is_datum or not sheet.quantity(name).symbol else symbol_of(name)

    quantities = list(map(sheet.catalogue.quantity, columns))
    header = [heading, *(symbol_of(each.name) if each.symbol else each.label for each in quantities)]
    cells = [[place.within[-1].mark, *(cell(place, like) for like in columns)] for place in places]
    if columns:
        named = [(each.general_label, " ", symbol_of(each.name)) if each.symbol else each.label for each in quantities]
        sheet.describe(text or say("rows_are", columns=named), [rows[0].shape.name], Grid(header, cells))
