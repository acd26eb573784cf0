"""Setting a problem up: the train is read and stated, and each answer is handed to the planner as a procedure."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from types import ModuleType

from derive.errors import Refusal, invalid
from derive.formulas.tree import total
from derive.planner.sheet import Sheet, leaves
from derive.topics.drivetrain import closing, equation, judgements, operating, periodic, statement, tables
from derive.topics.drivetrain.answers import cycle, steady, transient
from derive.topics.drivetrain.answers.naming import Kinds, kinds_in, read_answer
from derive.topics.drivetrain.drive import Drive, TrainAnswer
from derive.topics.drivetrain.figures import cycles, speeds, torques
from derive.topics.drivetrain.reading.conditions import read_bounds, read_cycle, read_passing_speed
from derive.topics.drivetrain.reading.phases import read_phases
from derive.topics.drivetrain.reading.shafts import read_train
from derive.topics.drivetrain.train import AngleCurve, Train, by_role

# A spare condition may be missed by this share, and a limit by the next.
TOLERANCE, _ROUNDING = 0.001, 0.005
MOST_ANSWERS = 200


def build_steady(sheet: Sheet) -> None:
    train = _read(sheet, steady)
    train = replace(train, passing_speed=read_passing_speed(sheet, train))
    usual = [*(f"speed.{each.name}" for each in train.shafts), *(f"velocity.{each.name}" for each in train.drums)]
    usual += (f"{key}.{machine.name}" for key in ("torque", "power") for machine in train.machines)
    usual += ("power_loss", *(f"starting_{key}.{train.reference.name}" for key in ("torque", "acceleration")))
    usual += [f"acceleration.{train.reference.name}"] if train.passing_speed else ()
    usual += ("slip", "coupling_efficiency") if train.fluid_unit else ()
    usual += ("clutch_torque", "clutch_slips", "starting_clutch_torque", "slips_at_start") if train.clutch else ()
    _set_up(sheet, steady, train, usual, torques.illustrate)


def build_transient(sheet: Sheet) -> None:
    train, usual = _read(sheet, transient), list[str]()
    train = replace(train, phases=tuple(read_phases(sheet, train)))
    for phase in train.phases:
        usual += (f"time.{phase.name}", f"end_speed.{phase.watch.name}.{phase.name}")
        usual += (f"{key}.{phase.name}" for key in ("clutch_slips", "slip_energy") if phase.is_engaged)
    usual += ["total_time"] if train.phases[1:] else ()
    _set_up(sheet, transient, train, usual, speeds.illustrate)


def build_cycle(sheet: Sheet) -> None:
    train = read_cycle(sheet, _read(sheet, cycle))
    shaft = train.reference.name
    usual = [f"mean_torque.{each.name}" for each in train.machines if isinstance(each.law, AngleCurve)]
    usual += (f"{key}.{shaft}" for key in ("period", "energy_fluctuation", "required_inertia", "machine_inertia"))
    usual += ("flywheel_needed", "flywheel_inertia", "irregularity", f"max_speed.{shaft}", f"min_speed.{shaft}")
    Drive.procedure(sheet, (), _balance_work)
    _set_up(sheet, cycle, train, usual, cycles.illustrate)
    if train.irregularity and sheet.is_given(limit := train.irregularity.name):
        inputs = set(sheet.unknowns(sheet.asked)) - {each.name for each in sheet.remembered[TrainAnswer]}
        if sheet.data["flywheel_inertia"] or (inputs and not {"flywheel_inertia", "flywheel_needed"} & {*sheet.asked}):
            Drive.procedure(sheet, (), partial(_keep_to_limit, limit))


def _balance_work(work: Drive) -> None:
    driving, resisting = map(total, by_role((x, periodic.reduced_mean(work, x)) for x in work.train.machines))
    operating.insist_on_balance(work, "torque", "work_balance", (driving, resisting))


def _keep_to_limit(limit: str, work: Drive) -> None:
    """The limit on the irregularity fixes an unknown if one is left. A wheel that is given should keep within it."""
    with suppress(Refusal):
        found, sheet = cycle.irregularity(work), work.sheet
        work.meet(limit, found, is_binding=False)
        if sheet.is_given("flywheel_inertia") and work.number(found.value) > sheet.values[limit] * (1 + _ROUNDING):
            achieved = sheet.measure(limit, work.number(found.value))
            work.warn("warn_over_limit", value=achieved, limit=sheet.measure(limit))


def _kinds(sheet: Sheet, model: ModuleType) -> Kinds:
    return {key: each for key, each in kinds_in(model).items() if not sheet.catalogue.is_teachers("quantities", key)}


def _named_answers(sheet: Sheet, kinds: Kinds) -> tuple[list[str], list[str]]:
    """Those that are typed as givens, and those that the equations of an extending model hold."""
    typed = [path for path in leaves(sheet.data.raw) if path.partition(".")[0] in kinds]
    return typed, [name for name in sheet.referred if name in kinds or "." in name]


def _read(sheet: Sheet, model: ModuleType) -> Train:
    sheet.tolerance, (typed, referred) = TOLERANCE, _named_answers(sheet, _kinds(sheet, model))
    if len(typed) + len(sheet.asked) > MOST_ANSWERS:
        raise invalid(sheet.say("too_many_answers", limit=MOST_ANSWERS), "find")
    return read_train(sheet, model.__name__.rpartition(".")[2], [*typed, *sheet.asked, *referred])


def _set_up(sheet: Sheet, model: ModuleType, train: Train, usual: list[str], draw: Callable[[Drive], None]) -> None:
    """`usual` names the answers to give if none is asked for."""
    is_teachers, kinds = partial(sheet.catalogue.is_teachers, "quantities"), _kinds(sheet, model)
    typed, referred = _named_answers(sheet, kinds)
    unknown = read_bounds(sheet)
    read = {*sheet.quantities, *(sheet.fact(name).path for name in sheet.values)}
    asked = [name for name in sheet.asked or usual if name not in sheet.quantities]
    asked = [name for name in asked if name not in sheet.referred and not is_teachers(name.partition(".")[0])]
    names = dict.fromkeys([*(name for name in (*typed, *referred) if name not in read), *asked])
    answers = [read_answer(sheet, train, kinds, name) for name in names]
    sheet.remember(Train, lambda: train)
    sheet.remember(TrainAnswer, lambda: answers)
    statement.describe(Drive(sheet), unknown)
    for answer in answers:
        Drive.procedure(sheet, [answer.name], partial(_answer, answer))
    sheet.when_solved(lambda solved: tables.fill_in(Drive(solved)))
    sheet.when_solved(lambda solved: equation.open_with(Drive(solved)))
    sheet.when_solved(lambda solved: closing.offer_power_balance(Drive(solved)))
    sheet.when_written(lambda solved: judgements.judgement(Drive(solved)))
    sheet.when_solved(lambda solved: draw(Drive(solved)))


def _answer(answer: TrainAnswer, work: Drive) -> None:
    sheet, chapter = work.sheet, answer.phase.number if answer.phase else 0
    if answer is operating.imposing(work):
        return operating.balance_at_imposed_speed(work, answer)
    with sheet.chapter(chapter):
        found = answer.function(work, *answer.elements)
    # A steady speed that an earlier phase has too keeps its own symbol.
    is_steady = answer.kind == "steady_speed" and work.train.reference in answer.elements
    fact = sheet.fact(found.value.name) if is_steady and sheet.is_known(found.value.name) else None
    is_earlier = fact and 0 < fact.chapter < chapter and not fact.is_data
    return work.answer(answer.name, found, sheet.open_step(work.say("as_earlier")) if is_earlier else None)
