"""The four keys that any entry of a block may have: `each`, `at`, `when` and `with`."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

from derive.formulas.tree import Node
from derive.models.conditions import holds_now, in_problem, read_condition
from derive.models.keys import Keys, say
from derive.models.rows import shape_named
from derive.models.scope import NoSuchRow, Rule, Scope

PLACING = ("each", "at", "when", "with")


@dataclass(frozen=True)
class Placing:
    """Where an entry applies: in `each` of some rows, `at` fixed members, and only `when` a condition holds.

    `keys` is the rest of the entry, in which the names of `trees` may be used.
    """

    each: str
    at: tuple[str, ...]
    when: Node
    trees: Mapping[str, Node]
    keys: Keys

    def places(self, scope: Scope) -> Iterator[Scope]:
        if self.each:
            return scope.each(self.each)
        return map(scope.at_member, self.at) if self.at else iter([scope])

    def tests(self, scope: Scope) -> Iterator[tuple[Scope, Node]]:
        """Each place, with the condition as it stands there."""
        for place in self.places(scope):
            try:
                test = in_problem(self.when, place)
            except NoSuchRow:
                continue
            yield place.putting(self.trees), test

    def of(self, rule: Rule) -> Rule:
        """The rule, wherever the condition is known to hold as the problem is set up."""

        def placed(scope: Scope) -> None:
            for place in self.places(scope):
                with suppress(NoSuchRow):
                    if holds_now(self.when, place):
                        rule(place.putting(self.trees))

        return placed


def read_placing(keys: Keys) -> Placing:
    each = keys.text("each", "") and shape_named(keys, "each", keys.text("each")).name
    members = {member: name for name, shape in keys.tables["rows"].items() for member in shape.get("members", ())}
    for member in keys.texts("at"):
        shape_named(keys, "at", members[keys.holding("at", member).word("at", members)])
    given = keys.within("with")
    trees = {name: given.formula(name) for name in given.table}
    rest = replace(keys.without(*PLACING), bound=keys.bound.union(trees))
    return Placing(each, keys.texts("at"), read_condition(keys, "when"), trees, rest)


def alternatives(keys: Keys, key: str) -> list[Keys]:
    """Entries of which the first that holds is taken. One that always holds would hide those after it."""
    entries = keys.entries(key)
    for entry in entries[:-1]:
        if not any(each in entry for each in ("when", "each", "at")):
            raise entry.wrong("", say("hides_the_rest"))
    return entries


def in_turn(*rules: Rule) -> Rule:
    def all_rules(scope: Scope) -> None:
        for rule in rules:
            rule(scope)

    return all_rules


def placed_entries(read: Callable[[Keys], Rule]) -> Callable[[Keys, str], Rule]:
    """The reader of a key that lists entries, from the reader of one entry."""

    def read_all(keys: Keys, key: str) -> Rule:
        placings = map(read_placing, keys.entries(key))
        return in_turn(*(placing.of(read(placing.keys)) for placing in placings))

    return read_all
