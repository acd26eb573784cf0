"""What is exported to Moodle and Canvas: a pool of variants for each exercise."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

from derive.classroom.answers.tolerance import Tolerance
from derive.classroom.choices.options import Choices
from derive.errors import invalid
from derive.problems.solving import SolvedProblem
from derive.text.phrases import Words

say = Words(__file__, "bank.toml")


@dataclass(frozen=True)
class BankVariant:
    id: str
    solved: SolvedProblem
    choices: Choices = field(default_factory=dict)

    @property
    def key(self) -> bytes:
        """The same for the same problem."""
        return hashlib.sha256(ascii(self.solved.problem.table).encode()).digest()


@dataclass(frozen=True)
class VariantPool:
    """The variants of one exercise, which are gone through once. Pools of one `problem` number are alternatives."""

    name: str
    variants: Iterable[BankVariant]
    points: float = 1.0
    tolerance: Tolerance = field(default_factory=Tolerance)
    problem: int = 0


def distinct(pool: VariantPool) -> Iterator[BankVariant]:
    """Each problem once, since one without draws is common to the whole class. A pool may not be empty."""
    seen = set()
    for variant in pool.variants:
        if (key := variant.key) not in seen:
            seen.add(key)
            yield variant
    if not seen:
        raise invalid(say("no_variants", name=pool.name))


def named(pools: Iterable[VariantPool]) -> Iterator[VariantPool]:
    """The pools under names that differ. There must be one at least."""
    taken: set[str] = set()
    for pool in pools:
        stem = name = pool.name.removesuffix(".toml")
        while name.casefold() in taken:
            name = f"{stem} ({1 + sum(other.startswith(stem.casefold()) for other in taken)})"
        taken.add(name.casefold())
        yield replace(pool, name=name)
    if not taken:
        raise invalid(say("no_problems"))
