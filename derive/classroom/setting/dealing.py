"""Each student's problems: the recorded ones as they were, and new ones unlike anybody else's."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from derive.classroom.answers.formula_symbols import say
from derive.classroom.choices.options import choices_for
from derive.classroom.exams.exam_file import Exam, ExamProblem
from derive.classroom.exams.manifest import Paper, RecordedProblem, Table
from derive.classroom.rosters.roster import Student
from derive.classroom.setting.avoiding import AvoidedProblems
from derive.classroom.setting.reconciling import ReconciledExam
from derive.errors import invalid
from derive.problems.draws import hashed
from derive.problems.exercise import Exercise
from derive.problems.points import usual_points
from derive.problems.solving import SolvedProblem
from derive.problems.variants import VariantDealer, id_order, reworded


@dataclass(frozen=True)
class DealtPaper:
    """A paper with its problems solved. `revised` has each answer no longer as recorded, by its problem's index."""

    paper: Paper
    solved: tuple[SolvedProblem, ...]
    revised: tuple[tuple[int, str], ...]


def dealt_papers(
    exam: Exam,
    reconciled: ReconciledExam,
    students: Sequence[Student],
    recorded: Sequence[Paper],
    avoided: AvoidedProblems,
) -> Iterator[DealtPaper]:
    """One at a time, so that a large class is never in memory at once, in the order of the IDs that draw them."""
    exercises = _in_notation(exam, reconciled.exercises)
    owners = {student.drawing_id: student for student in students}
    held = {
        paper.drawing_id: {at: paper.problems[place] for at, place in reconciled.places.items()} for paper in recorded
    }
    spent = {name for name, exercise in exercises.items() if avoided.is_spent(exercise)}
    picks = {id: _picks(exam, reconciled, id, held.get(id, {}), spent) for id in owners}
    taken: dict[str, list[Table]] = {name: [] for name in exercises}
    for paper in recorded:
        for entry in paper.problems:
            taken[reconciled.renamed[entry.exercise]].append(entry.problem)
    wanted = Counter(name for names in picks.values() for name in names)
    dealers = {
        name: VariantDealer(exercise, exam.seed, taken[name], wanted[name] - len(taken[name]), avoided.data)
        for name, exercise in exercises.items()
        if wanted[name] > len(taken[name])
    }
    for id in sorted(owners, key=id_order):
        entries, solved, revised = [], [], []
        repeats: Counter[str] = Counter()
        for index, (problem, name) in enumerate(zip(exam.problems, picks[id], strict=True)):
            exercise, old = exercises[name], held.get(id, {}).get(index)
            repeats[exercise.identity] += 1
            turn = id if repeats[exercise.identity] == 1 else f"{id}/{repeats[exercise.identity]}"
            variant = reworded(exercise, old.problem, old.draws) if old else dealers[name].next(turn)
            answers = variant.solved.answers
            choices = old.choices if old else {}
            if problem.choices and (formulas := [key for key, answer in answers.items() if answer.formula]):
                raise invalid(say("no_choices", name=formulas[0]), "choices").at(name)
            if problem.choices and not old:
                seed = dealers[name].options_seed(turn)
                choices = choices_for(variant.solved, problem.choices, problem.tolerance, seed)
            as_json = {key: answer.json() for key, answer in answers.items()}
            points = _points(problem, reconciled)
            entry = RecordedProblem(name, variant.table, as_json, points, problem.tolerance, choices, variant.helpers)
            entries.append(replace(entry, pictures=exercise.outline.pictures, credit=problem.credit))
            solved.append(variant.solved)
            revised += [(index, key) for key in answers if old and old.differs(key, answers[key])]
        paper = Paper(owners[id].id, owners[id].name, tuple(entries), owners[id].details)
        yield DealtPaper(paper, tuple(solved), tuple(revised))


def _in_notation(exam: Exam, exercises: Mapping[str, Exercise]) -> dict[str, Exercise]:
    """A quantity of one exercise's own model means nothing to the other exercises."""
    own = {
        name
        for each in exercises.values()
        for model in each.models.values()
        for name in model.catalogue.tables["quantities"]
        if model.catalogue.is_teachers("quantities", name)
    }

    def noted(exercise: Exercise) -> Exercise:
        foreign = own.difference(*(model.catalogue.tables["quantities"] for model in exercise.models.values()))
        names = {key: text for key, text in exam.names.items() if key not in foreign}
        symbols, units = (
            {key: text for key, text in table.items() if key not in foreign} for table in (exam.symbols, exam.units)
        )
        return exercise.with_notation(symbols, units, names)

    return {name: noted(exercise) for name, exercise in exercises.items()}


def _picks(
    exam: Exam, reconciled: ReconciledExam, student: str, held: Mapping[int, RecordedProblem], spent: Collection[str]
) -> list[str]:
    """One exercise for each problem; none twice, and none that is `spent`, while a list has another to offer.

    Short lists pick first, so that the order of the problems does not matter.
    """
    picks = {index: reconciled.renamed[entry.exercise] for index, entry in held.items()}
    lists = {index: sorted(problem.exercises) for index, problem in enumerate(exam.problems) if index not in picks}
    for index, names in sorted(lists.items(), key=lambda item: (len(item[1]), item[1])):
        ranks = {name: hashed(exam.seed, reconciled.exercises[name].identity, student, "pick") for name in names}
        taken = list(picks.values())
        picks[index] = min(names, key=lambda name: (name in spent, taken.count(name), ranks[name]))
    return [picks[index] for index in range(len(exam.problems))]


def _points(problem: ExamProblem, reconciled: ReconciledExam) -> float:
    """Where the exam is silent, what the exercise's parts add up to. All the exercises of a list count the same."""
    if problem.points is not None:
        return problem.points
    return usual_points(reconciled.exercises[problem.exercises[0]].outline)
