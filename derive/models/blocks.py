"""A block: the keys that a model, a group, a row and a case have in common, and the order in which they take effect."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from derive.errors import suggestion
from derive.models import code, curves, declaring, extremes, guards, laws, operators, roots, showing, steps, tables
from derive.models.cases import Case, one_of, read_cases
from derive.models.inputs import read_inputs
from derive.models.keys import Keys, say
from derive.models.placing import in_turn, placed_entries, read_placing
from derive.models.rows import read_rows
from derive.models.scope import NoSuchRow, Rule, Scope
from derive.models.verdicts import read_lists, read_verdicts


def _read_group(keys: Keys) -> Rule:
    keys.only("group")
    name = keys.listed("group", "groups", keys.text("group"))
    known = keys.contents.groups
    if (name, keys.bound) not in known:
        with keys.opened("groups", name) as groups:
            known[name, keys.bound] = groups.within(name).block()
    block, place = known[name, keys.bound], keys.place
    return lambda scope: block(replace(scope, path=f"{scope.path}/{place}"))


# What an entry of `laws` may be, by the key that says so. An operator adds its own here.
_ENTRIES: dict[str, Callable[[Keys], Rule]] = {
    "law": laws.read_law,
    "group": _read_group,
    "code": code.read_code,
    "theory": laws.read_theory,
    "step": steps.read_step,
    "linear": operators.read_linear,
    "condition_of": operators.read_condition_number,
    "polygons": operators.read_polygons,
    "table": tables.read_table,
    "curve": curves.read_curve,
    "roots": roots.read_roots,
    "greatest": extremes.read_extreme,
    "least": extremes.read_extreme,
}


def _read_laws(keys: Keys, key: str) -> Rule:
    def spelt_out(name: str) -> dict[str, str]:
        if name not in keys.tables["laws"] and name not in keys.tables["groups"]:
            hint = suggestion(name, [*keys.tables["laws"], *keys.tables["groups"]])
            raise keys.wrong(key, say("not_in_laws", name=name, hint=hint))
        return {"law" if name in keys.tables["laws"] else "group": name}

    return in_turn(*map(_read_entry, keys.entries(key, spelt_out)))


def _read_entry(entry: Keys) -> Rule:
    """An entry with none of those keys is a block of its own."""
    placing = read_placing(entry)
    keys = placing.keys
    kind = next((key for key in _ENTRIES if key in keys), "")
    rule = _ENTRIES[kind](keys) if kind else keys.block()
    if kind == "law":
        laws.check_dimensions(entry, keys.law("law", keys.text("law")), dict(placing.trees))
    if "when" in entry:
        rule = one_of(entry.place, [Case(replace(placing, each="", at=()), rule)])

    def placed(scope: Scope) -> None:
        for place in placing.places(scope):
            try:
                rule(place if "when" in entry else place.putting(placing.trees))
            except NoSuchRow:
                continue

    return placed


_KEYS: dict[str, Callable[[Keys, str], Rule]] = {
    "inputs": read_inputs,
    "needs": declaring.read_needs,
    "refuse": placed_entries(guards.read_refusal),
    "units": declaring.read_units,
    "change": declaring.read_changes,
    "same": declaring.read_same,
    "let": declaring.read_let,
    "declare": declaring.read_declare,
    "defaults": declaring.read_defaults,
    "rows": read_rows,
    "laws": _read_laws,
    "cases": read_cases,
    "verdicts": read_verdicts,
    "lists": read_lists,
    "require": placed_entries(guards.read_requirement),
    "seek": placed_entries(guards.read_seek),
    "limits": placed_entries(guards.read_limit),
    "warn": guards.read_warnings,
    "remarks": showing.read_remarks,
    "judgements": showing.read_judgements,
    "conventions": placed_entries(showing.read_convention),
    "checks": placed_entries(laws.read_check),
    "figures": placed_entries(showing.read_figure),
}
BLOCK_KEYS = tuple(_KEYS)


def read_block(keys: Keys) -> Rule:
    keys.only(*_KEYS)
    rules = [read(keys, key) for key, read in _KEYS.items() if key in keys]
    return in_turn(*rules, *[_note_renaming] * any(key in keys for key in ("same", "let", "defaults")))


def _note_renaming(scope: Scope) -> None:
    """What a case makes of a name would reach, in a survey, into the other cases."""
    if scope.guards:
        scope.setup.ledger.is_whole = False
