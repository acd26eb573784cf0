"""The graph side of planning: which unknowns follow from which. It sees names only, so its results are cached."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations


@dataclass(frozen=True)
class Dependency:
    """A relation or procedure, reduced to its unknowns.

    A relation gives any one of `gives` once its other `needs` are known. A procedure (`directed`) gives all of `gives`
    once all of `needs` are known; it is `pinned` when one of its results is known already.
    """

    needs: tuple[str, ...]
    gives: frozenset[str]
    directed: bool = False
    pinned: bool = False


Move = tuple[int, str]


@dataclass(frozen=True)
class SimultaneousBlock:
    """Suppose the `tears` known: the `moves` then follow in order, and the `spares` are left to fix the tears."""

    tears: tuple[str, ...]
    moves: tuple[Move, ...]
    spares: tuple[int, ...]


def spread(links: tuple[Dependency, ...], start: Iterable[str]) -> tuple[dict[str, int], list[int]]:
    """The link that gives each name that follows from `start`, and the links that are left with nothing to give."""
    known, spares = set(start), []
    source: dict[str, int] = {}
    waiting = list(range(len(links)))
    while True:
        left: list[int] = []
        for index in waiting:
            link = links[index]
            missing = [name for name in link.needs if name not in known]
            if link.directed and not missing:
                fresh = sorted(link.gives - known)
                if link.pinned or len(fresh) < len(link.gives):
                    spares.append(index)
            elif not link.directed and len(missing) == 1 and missing[0] in link.gives:
                fresh = missing
            else:
                (left if missing else spares).append(index)
                continue
            known.update(fresh)
            source |= dict.fromkeys(fresh, index)
        if len(left) == len(waiting):
            return source, spares
        waiting = left


@lru_cache(maxsize=1024)
def connected(links: tuple[Dependency, ...], target: str) -> frozenset[str]:
    """The unknowns that could bear on the target."""
    found = {target}
    while True:
        size = len(found)
        for link in links:
            if found & (link.gives if link.directed and not link.pinned else {*link.needs, *link.gives}):
                found.update(link.needs)
        if len(found) == size:
            return frozenset(found)


@lru_cache(maxsize=512)
def blocks(links: tuple[Dependency, ...], wanted: frozenset[str], tear_count: int) -> tuple[SimultaneousBlock, ...]:
    """Simultaneous blocks among the wanted unknowns, smallest first. Structure cannot tell if they are independent."""
    core = _entangled(links)
    names = [name for name in dict.fromkeys(n for link in core for n in link.needs) if name in wanted]
    if len(names) > {1: 400, 2: 24, 3: 12}.get(tear_count, 8):
        return ()
    found = []
    for tears in combinations(names, tear_count):
        source, spares = spread(core, tears)
        reach = {spare: _ancestors(core, source, spare) for spare in spares if core[spare].needs}
        for chosen in combinations(list(reach)[: 40 if tear_count == 1 else 6], tear_count):
            used = set().union(*(reach[spare] for spare in chosen))
            if used >= set(tears):
                moves = tuple((index, name) for name, index in source.items() if name in used)
                found.append(SimultaneousBlock(tears, moves, chosen))
    return tuple(sorted(found, key=lambda block: len(block.moves)))


def _entangled(links: tuple[Dependency, ...]) -> tuple[Dependency, ...]:
    """Blank out each relation with an unknown that occurs nowhere else: it can be in no block."""
    nothing = Dependency(("",), frozenset())
    while True:
        count = Counter(name for link in links for name in {*link.needs, *link.gives})
        kept = tuple(
            nothing if not link.directed and any(count[name] == 1 for name in link.needs) else link for link in links
        )
        if kept == links:
            return links
        links = kept


@lru_cache(maxsize=512)
def systems(
    links: tuple[Dependency, ...], wanted: frozenset[str], target: str
) -> tuple[tuple[tuple[int, ...], bool], ...]:
    """Groups of relations that share wanted unknowns, each with whether it has as many relations as unknowns.

    One that has fewer may fix some of them all the same, as x + y + z and y + z fix x.
    """
    # The target counts as occurring once more, so that its relation stays.
    core = _entangled((*links, Dependency((target,), frozenset(), True)))[:-1]
    usable = [index for index, link in enumerate(core) if not link.directed and link.gives == set(link.needs) <= wanted]
    inner = _entangled(
        tuple(link if index in usable else Dependency((), frozenset()) for index, link in enumerate(core))
    )
    tangled = [index for index in usable if inner[index].gives]
    free = _free(links, tangled)
    determined = _groups(links, [index for index in tangled if free.isdisjoint(links[index].needs)])
    return (
        *((group, True) for group in determined),
        *((group, False) for group in _groups(links, usable) if group not in determined),
    )


@lru_cache(maxsize=512)
def overdetermined(links: tuple[Dependency, ...]) -> tuple[tuple[tuple[str, ...], tuple[int, ...]], ...]:
    """Each group of unknowns that more links hold than it takes to fix them, with those links."""
    core = _entangled(links)
    usable = [i for i, link in enumerate(core) if (link.pinned or (link.gives and not link.directed)) and link.needs]
    free = _free(links, usable)
    groups = _groups(links, [index for index in usable if free.isdisjoint(links[index].needs)])
    found = [(tuple(dict.fromkeys(name for index in group for name in links[index].needs)), group) for group in groups]
    return tuple((names, group) for names, group in found if len(group) > len(names))


def _free(links: tuple[Dependency, ...], indices: list[int]) -> set[str]:
    """The unknowns that can be left without a relation of their own, when as many as possible are paired with one."""
    paired: dict[int, str] = {}

    def pair(name: str, seen: set[int]) -> bool:
        for index in indices:
            if name in links[index].needs and index not in seen:
                seen.add(index)
                if index not in paired or pair(paired[index], seen):
                    paired[index] = name
                    return True
        return False

    free: set[str] = set()
    for name in dict.fromkeys(name for index in indices for name in links[index].needs):
        if not pair(name, seen := set[int]()):
            free |= {name, *(paired[index] for index in seen)}
    return free


def _groups(links: tuple[Dependency, ...], indices: list[int]) -> list[tuple[int, ...]]:
    among = tuple(links[index] for index in indices)
    reaches = dict.fromkeys(connected(among, link.needs[0]) for link in among)
    groups = (tuple(index for index in indices if links[index].needs[0] in names) for names in reaches)
    return [group for group in groups if len(group) > 1]


def _ancestors(links: tuple[Dependency, ...], source: dict[str, int], start: int) -> set[str]:
    link = links[start]
    found: set[str] = set()
    waiting = [*link.needs, *(name for name in link.gives if source.get(name, start) != start)]
    while waiting:
        name = waiting.pop()
        if name not in found:
            found.add(name)
            waiting += links[source[name]].needs if name in source else ()
    return found


@lru_cache(maxsize=256)
def sufficient(
    links: tuple[Dependency, ...], target: str, candidates: tuple[str, ...], data: tuple[frozenset[str], ...]
) -> tuple[tuple[str, ...], ...]:
    """Small sets of further givens, of one to three names, from which the target would follow.

    `data` has the present givens that each link draws on. Sets that put more of them to use come first, even if they
    are one name longer: whoever typed those givens means them to be used.
    """
    used: dict[tuple[str, ...], int] = {}
    for size in (1, 2, 3):
        shorter = dict(used)
        pool = [name for name in candidates if (name,) not in shorter][: {1: 200, 2: 40, 3: 16}[size]]
        for names in combinations(pool, size):
            if any(part in shorter for part in combinations(names, size - 1)):
                continue
            source = spread(links, names)[0]
            if target in source:
                route = (target, *_ancestors(links, source, source[target]))
                used[names] = len(frozenset().union(*(data[source[name]] for name in route if name in source)))
        if shorter:
            used = {names: count for names, count in used.items() if names in shorter or count > max(shorter.values())}
            break
    return tuple(sorted(used, key=lambda names: -used[names]))
