"""From dotted names such as `time.braking` to answers: what the three models have in common."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from derive.errors import Refusal, invalid, suggestion
from derive.formulas.tree import Node, node
from derive.planner.data import leaves
from derive.planner.facts import Step
from derive.planner.listed import ShortName
from derive.planner.sheet import Sheet
from derive.planner.single import solve_for
from derive.text.phrases import Phrase
from derive.topics.drivetrain import inverse, presentation, statement
from derive.topics.drivetrain.conditions import Condition, meeting
from derive.topics.drivetrain.phases import Phase, read_phases
from derive.topics.drivetrain.reading import read_train
from derive.topics.drivetrain.rows import NOTHING, declare
from derive.topics.drivetrain.train import Element, Train
from derive.topics.drivetrain.work import Found, Unknown, Work

# A spare condition may be missed by this share.
TOLERANCE = 0.001
MOST_ANSWERS = 200
# Answers of `drivetrain.steady` whose names must say that they hold in steady running.
_STEADY = {"speed": "running_speed", "velocity": "running_velocity", "clutch_slips": "slips_in_service"}


class Answer:
    """A kind of answer, named after its function. `elements` say what follows the name, each after a dot.

    A `viewpoint` is a shaft to which the answer is referred. The train must have the coupling that it `needs`.
    """

    def __init__(self, function: Callable[..., Found], *elements: str, needs: str = "") -> None:
        self.function, self.elements, self.needs = function, elements, needs

    @property
    def pattern(self) -> str:
        return ".".join(
            [self.function.__name__, *(each.upper().replace("VIEWPOINT", "SHAFT") for each in self.elements)]
        )


@dataclass(frozen=True)
class Question:
    name: str
    answer: Answer
    elements: tuple[Any, ...]

    @property
    def key(self) -> str:
        return self.answer.function.__name__

    @property
    def chapter(self) -> int:
        return next((each.number for each in self.elements if isinstance(each, Phase)), 0)

    def found(self, work: Work) -> Found:
        with work.sheet.chapter(self.chapter):
            return self.answer.function(work, *self.elements)


@dataclass(frozen=True)
class Questions:
    """One model. `usual` names the answers to give when none is asked for; `balance` is its own condition."""

    model: str
    answers: tuple[Answer, ...]
    usual: Callable[[Work], Iterable[str]]
    illustrate: Callable[[Work, Sequence[Question]], None]
    balance: Callable[[Work], Sequence[Condition]] = lambda _: ()
    prepare: Callable[[Work], None] = lambda _: None

    def build(self, sheet: Sheet) -> None:
        sheet.tolerance = TOLERANCE
        kinds = {answer.function.__name__: answer for answer in self.answers}
        typed = [path for path in leaves(sheet.data.raw) if path.partition(".")[0] in kinds]
        if len(typed) + len(sheet.asked) > MOST_ANSWERS:
            raise invalid(sheet.say("too_many_answers", limit=MOST_ANSWERS), "find")
        train = read_train(sheet, self.model, [*typed, *sheet.asked])
        work = Work(sheet, train, read_phases(sheet, train) if self.model == "transient" else ())
        self.prepare(work)
        inverse.read_bounds(work)
        inputs = work.inputs = frozenset(sheet.quantities)
        work.typed = frozenset(sheet.facts)
        read = inputs | {fact.path for fact in sheet.facts.values()}
        work.given = tuple(_question(work, kinds, name) for name in typed if name not in read)
        wanted = sheet.asked or tuple(self.usual(work))
        asked = [_question(work, kinds, name) for name in wanted if name not in sheet.quantities]
        unknown = [name for name in sheet.quantities if name in inputs and name not in sheet.facts]
        statement.describe(work)
        gives = [*unknown, *(question.name for question in asked)]
        sheet.procedure(gives, (), lambda _: self._solve(work, unknown, asked), always=True)

    def _solve(self, work: Work, unknown: list[str], asked: list[Question]) -> None:
        sheet, own = work.sheet, self.balance(work)
        stated = [each for each in work.given if all(each.name != condition.name for condition in own)]
        numbers = [each for each in stated if isinstance(sheet.values[each.name], float)]
        with work.guarded():
            conditions = [*own, *(meeting(each.name, each.found) for each in numbers)]
            inverse.solve(work, sorted(conditions, key=lambda condition: condition.optional))
            for question in stated:
                if question not in numbers:
                    inverse.check_verdict(work, question.name, question.found(work.fork()).value)
        for question in asked:
            try:
                with work.guarded():
                    _publish(work, question, question.found(work))
            except Refusal as refusal:
                sheet.refuse([question.name], refusal)
        for name in unknown:
            if name not in sheet.facts:
                sheet.refuse([name], work.underdetermined(Unknown(name)))
        if not sheet.replay:
            answered = [question for question in asked if question.name in sheet.facts]
            presentation.arrange(work, sheet.asked or [*unknown, *(each.name for each in asked)], unknown)
            self.illustrate(work, [*work.given, *answered])


def _choices(train: Train, phases: Sequence[Phase], kind: str) -> Mapping[str, Any]:
    among: Sequence[Element] = {
        "shaft": train.shafts,
        "viewpoint": train.shafts,
        "machine": train.machines,
        "drum": [machine for machine in train.machines if machine.kind == "drum"],
        "stage": train.stages,
        "phase": phases,
    }[kind]
    return {element.name: element for element in among}


def _full_names(work: Work, key: str, kinds: Sequence[str], parts: Sequence[str]) -> list[str]:
    """All that a name with parts left out may mean. An answer is referred to the reference shaft unless it says."""
    left, places = list(parts), []
    for kind in kinds:
        among = ["1"] if kind == "number" else list(_choices(work.train, work.phases, kind))
        if left and left[0] in among:
            among = [left.pop(0)]
        elif kind == "viewpoint":
            among = [work.train.reference.name]
        elif not among:
            raise Refusal("underdetermined", work.say(f"has_no_{kind}", name=key), [key])
        places.append(among)
    return [] if left else [".".join((key, *each)) for each in product(*places)]


def _question(work: Work, kinds: Mapping[str, Answer], name: str) -> Question:
    """Check a dotted name against the train, and declare its quantity."""
    sheet, (key, *parts) = work.sheet, name.split(".")
    if key not in kinds:
        if name == "gravity":
            raise Refusal("underdetermined", work.say("has_no_drum", name=name), [name])
        inputs = [each for each in sheet.quantities if each not in sheet.inner or each.count(".") == 1]
        hint = suggestion(name, [each for each in inputs if each.startswith(key + ".")] or [*kinds, *inputs])
        raise invalid(work.say("no_such_answer", name=name, hint=hint), name, key)
    answer = kinds[key]
    if answer.needs and not getattr(work.train, answer.needs):
        raise invalid(work.say(f"needs_{answer.needs}", name=name), name, key)
    if len(parts) < len(answer.elements) and (forms := _full_names(work, key, answer.elements, parts)):
        raise ShortName(name, forms)
    if len(parts) != len(answer.elements):
        raise invalid(work.say("answer_pattern", name=name, pattern=answer.pattern), name, key)
    elements: list[Any] = []
    marks: list[str] = []
    qualifiers: list[Phrase | None] = []
    for kind, part in zip(answer.elements, parts, strict=True):
        if kind == "number":
            if not (part.isascii() and part.isdecimal() and 0 < len(part) < 4 and int(part)):
                raise invalid(work.say("answer_pattern", name=name, pattern=answer.pattern), name, key)
            elements.append(int(part))
            qualifiers.append(work.say("of_point", number=int(part)))
            continue
        among = _choices(work.train, work.phases, kind)
        if part not in among:
            raise invalid(work.say("no_such_name", name=part, hint=suggestion(part, among)), name, key).at(name)
        element = among[part]
        elements.append(element)
        marks.append(element.mark)
        is_obvious = kind in ("shaft", "viewpoint") and len(among) == 1
        own = work.say("at_shaft", letter=element.letter) if kind == "viewpoint" else element.of
        qualifiers.append(None if is_obvious or own is NOTHING else own)
        if isinstance(element, Phase) and key in ("time", "turns"):
            qualifiers.insert(-1, _ending(work, element, key))
    if key in ("stalled", "coupling_efficiency", "coupling_torque") and (coupling := work.train.coupling):
        sheet.new(name, key, label=work.say(f"label_{key}", of=coupling.of, letter=coupling.target.letter))
    else:
        like = key if work.phases else _STEADY.get(key, key)
        is_taken = any(fact.path == name for fact in sheet.facts.values())
        declare(sheet, name, like, ",".join(filter(None, marks)), *qualifiers, inner=is_taken)
        sheet.inner.discard(name)
    return Question(name, answer, tuple(elements))


def _ending(work: Work, phase: Phase, key: str) -> Phrase:
    """How far a time or a number of turns is counted."""
    if key == "turns" and phase.until == "stop":
        return work.say("lasts_to_rest")
    limit = work.sheet.facts[phase.limit.name].measure if phase.limit.names else None
    until = "stop" if phase.until.startswith("until_") and not limit else phase.until
    return work.say(f"lasts_{until}", letter=phase.watch.letter, limit=limit or "")


def _publish(work: Work, question: Question, found: Found) -> None:
    """Give a result of the working its public name."""
    sheet, name, value = work.sheet, question.name, found.value
    if value is None:
        raise Refusal("underdetermined", work.say("never_slips"), [name])
    if isinstance(value, (bool, str)):
        sheet.decide(name, value, NOTHING, found.because)
    elif isinstance(value, list):
        for note in found.because:
            sheet.attach(note, [name])
        sheet.collect(name, [tree.name for tree in value])
    elif isinstance(value, Node) and not value.names:
        sheet.decide(name, work.number(value), NOTHING, found.because)
    else:
        work.number(value)
        step = None if value.op == "name" else Step(NOTHING)
        # A result of an earlier phase keeps its own symbol.
        if value.name in work.series and 0 < sheet.fact(value.name).chapter < question.chapter:
            step = Step(work.say("as_earlier"))
        solve_for(sheet, work.same(node(name), value), name, needs=found.because, step=step)
