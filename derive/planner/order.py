"""Which findings a solution shows, and in what order they are read."""

from __future__ import annotations

import heapq
from collections.abc import Collection, Iterable, Mapping, Sequence

from derive.planner.facts import Fact, Finding, Reason, Step
from derive.planner.fillers import references
from derive.planner.findings import Findings

Members = Mapping[Step, Sequence[Finding]]


def shown_for(known: Findings, handles: Iterable[Reason]) -> set[Reason]:
    """These, what they rest on, what their steps quote, and what is attached."""
    return _reached(known, handles, set(), {})


def shows_any(known: Findings, names: Collection[str]) -> bool:
    """Whether the solution shows one of these. It is true of no names at all."""
    return not names or not shown_for(known, known.asked).isdisjoint(names)


def _reached(known: Findings, handles: Iterable[Reason], done: set[Reason], members: Members) -> set[Reason]:
    """What is shown for these and is not yet `done`, to which it is added. A step brings along its `members`."""
    found: set[Reason] = set()
    steps = set()
    waiting = list(handles)
    while waiting:
        handle = waiting.pop()
        if handle in done or not known.has(handle):
            continue
        found.add(handle)
        done.add(handle)
        finding = known.finding(handle)
        waiting += (*finding.needs, *known.attached.get(handle, ()))
        if (step := finding.step) and step not in steps:
            steps.add(step)
            waiting += references([step.text, step.show, step.grid])
            waiting += (each.handle for each in members.get(step, ()))
    return found


def by_dependency(known: Findings, handles: Iterable[Reason]) -> list[Finding]:
    """These and all that they rest on: each after what it needs, and otherwise as found."""
    grounds = known.grounds(handles)
    return _Ranking(known, list(dict.fromkeys([*known.order, *grounds])), {}).sorted(grounds)


def facts_as_read(known: Findings, answers: Sequence[str]) -> list[Fact]:
    read = (each.handle for _, findings in passages(known, answers) for each in findings)
    return [known.fact(name) for name in read if isinstance(name, str)]


def passages(known: Findings, answers: Sequence[str]) -> list[tuple[str, list[Finding]]]:
    """Each answer with what it is the first to need, as that is read."""
    members, sequence = _laid_out(known, answers)
    done: set[Reason] = set()
    # A step stands where it was finished, or in a story where it begins.
    scanned = reversed(sequence) if known.story else sequence
    ranking = _Ranking(known, sequence, {step: each for each in scanned if (step := known.finding(each).step)})
    return [(name, ranking.sorted(_reached(known, [name], done, members))) for name in answers]


def working_order(known: Findings) -> list[str]:
    """The answers, each after those that it rests on, and otherwise as the working comes to them."""
    _, sequence = _laid_out(known, known.asked)
    ordered = (each.handle for each in _Ranking(known, sequence, {}).sorted(known.grounds(known.asked)))
    return [name for name in ordered if isinstance(name, str) and name in known.asked]


def _laid_out(known: Findings, answers: Sequence[str]) -> tuple[Members, list[Reason]]:
    """What is shown of each step, and the sequence to keep to: that of the story, or else that of finding."""
    shown = known.in_found_order(shown_for(known, answers))
    members: dict[Step, list[Finding]] = {}
    for each in shown:
        if each.step:
            members.setdefault(each.step, []).append(each)
    return members, _StoryOrder(known, shown, members).of(answers) if known.story else list(known.order)


class _Ranking:
    """A preferred sequence. `steps` gives each step the one of its members at whose place they all stand."""

    def __init__(self, known: Findings, sequence: Sequence[Reason], steps: dict[Step, Reason]) -> None:
        self.known, self.sequence = known, sequence
        self.places = {handle: place for place, handle in enumerate(sequence)}
        self.steps = {step: self.places[handle] for step, handle in steps.items()}

    def _rank(self, handle: Reason) -> tuple[int, int]:
        step, place = self.known.finding(handle).step, self.places[handle]
        return self.steps.get(step, place) if step else place, place

    def sorted(self, handles: Collection[Reason]) -> list[Finding]:
        """As near to the sequence as it can be with each after what it needs."""
        missing = {each: {need for need in self.known.finding(each).needs if need in handles} for each in handles}
        users: dict[Reason, list[Reason]] = {handle: [] for handle in handles}
        for handle, needs in missing.items():
            for need in needs:
                users[need].append(handle)
        ready = sorted(self._rank(handle) for handle, needs in missing.items() if not needs)
        result = []
        while ready:
            handle = self.sequence[heapq.heappop(ready)[1]]
            result.append(self.known.finding(handle))
            for user in users[handle]:
                missing[user].discard(handle)
                if not missing[user]:
                    heapq.heappush(ready, self._rank(user))
        assert len(result) == len(handles), "facts rest on each other in a circle"
        return result


class _StoryOrder:
    """Each result just after what it needs, and its reasons before its numbers. A step's results stay together."""

    def __init__(self, known: Findings, shown: Sequence[Finding], members: Members) -> None:
        self.known, self.members = known, members
        self.places = {each.handle: place for place, each in enumerate(shown)}
        first = [name for name in known.story.first if name in self.places] if known.story else []
        self.sequence: list[Reason] = list(first)
        self.begun = set(self.sequence)

    def of(self, answers: Sequence[str]) -> list[Reason]:
        leading = list(self.sequence)
        for step in sorted((step for step in self.members if step.opening), key=lambda step: step.opening):
            self._visit(each.handle for each in self.members[step])
        self._visit(each for handle in leading for each in self.known.attached.get(handle, ()))
        done: set[Reason] = set()
        for name in answers:
            needed = map(self.known.finding, _reached(self.known, [name], done, {}))
            happening = sorted((each.chapter, self.places[each.handle], each.handle) for each in needed if each.chapter)
            self._visit([*(handle for *_, handle in happening), name])
        self._visit(self.places)
        return self.sequence

    def _visit(self, handles: Iterable[Reason]) -> None:
        for handle in handles:
            if handle in self.begun or handle not in self.places:
                continue
            finding = self.known.finding(handle)
            together = self.members[finding.step] if finding.step else [finding]
            together = [each for each in together if each.handle not in self.begun]
            self.begun.update(each.handle for each in together)
            for each in together:
                self._visit(sorted(filter(self.places.__contains__, each.needs), key=self.places.__getitem__))
            self.sequence += (each.handle for each in together)
            for each in together:
                self._visit(self.known.attached.get(each.handle, ()))
