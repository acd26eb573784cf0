"""A class that sits an exam, with the mistakes that honest students make."""

import cmath
import math
import random
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from derive.classroom.choices.options import lettered, right_letter
from derive.classroom.exams.exam_file import find_exam
from derive.classroom.exams.manifest import read_manifest
from derive.classroom.marking.answer_table import AnswerCell, AnswerRow
from derive.classroom.marking.grades import Grades
from derive.classroom.marking.one_paper import PaperMarker
from derive.classroom.rosters.roster import numbered
from derive.classroom.setting.run import ExamOptions, run_exam
from derive.errors import Refusal
from derive.planner.instructions import Replay
from derive.planner.model import solve
from derive.problems.points import shares

_NEAT_FACTORS = (2, 0.5, 4, 0.25, 1.5, 10, math.pi, 9.81, 1.1, 0.9)


def written(value, answer, figures=4):
    if isinstance(value, (bool, int, str)):
        return str(value).lower()
    if isinstance(value, (tuple, list)):
        return "; ".join(written(float(item), answer, figures) for item in value)
    if isinstance(value, complex):
        return f"{written(abs(value), answer, figures)} @ {math.degrees(cmath.phase(value)) % 360:.1f}"
    return f"{float(f'{value / answer.unit.size:.{figures}g}'):.10g}"


@dataclass
class Sitting:
    folder: Path

    @classmethod
    def of(cls, exam, folder, students, formats=(), **changes):
        roster = numbered(students) if isinstance(students, int) else students
        run_exam(replace(find_exam(exam), **changes), roster, folder, ExamOptions(formats))
        return cls(folder)

    @cached_property
    def manifest(self):
        return read_manifest(self.folder)

    @cached_property
    def examiner(self):
        return PaperMarker(self.manifest, kept=20_000)

    def cells(self, id, luck=None, ability=1.0, figures=4):
        """With no `luck`, all are right."""
        paper = next(paper for paper in self.manifest.students if paper.id == id)
        cells = {}
        for number, entry in enumerate(paper.problems, 1):
            solved = self.examiner.solved(id, number)
            values = {name: answer.si for name, answer in solved.answers.items()}
            if luck and luck.random() > ability and values:
                values |= _mistaken(solved, luck)
            for name, worth in shares(solved, entry.points).items():
                errs = bool(luck) and luck.random() > ability
                if part := solved.open_parts.get(name):
                    options = list(part.question.lettered)
                    cell = part.question.right_letter or f"{worth:.6g}"
                    if errs:
                        cell = luck.choice(options) if options else f"{worth * luck.choice([0, 0.5]):.6g}"
                elif options := entry.choices.get(name):
                    cell = luck.choice(lettered(options))[0] if errs else right_letter(options)
                else:
                    value = _off(values[name], luck) if errs and luck.random() < 0.25 else values[name]
                    cell = "" if errs and luck.random() < 0.15 else written(value, solved.answers[name], figures)
                cells[f"{number}.{name}"] = cell
        return cells

    def honest(self, seed, abilities=(0.0, 0.9)):
        luck = random.Random(seed)
        return {
            paper.id: self.cells(paper.id, luck, luck.uniform(*abilities), luck.choice([3, 4, 4, 5]))
            for paper in self.manifest.students
        }

    def marked(self, by_id, adjustments=None):
        """A cell is text, or a `AnswerCell`. Whoever has no cells is absent."""

        def script(id):
            cells = by_id.get(id, {}).items()
            return AnswerRow(int(id in by_id), {name: AnswerCell(x) if isinstance(x, str) else x for name, x in cells})

        ids = (paper.id for paper in self.manifest.students)
        return Grades(tuple(self.examiner.result(id, script(id), adjustments or {}) for id in ids), ())


def _off(value, luck):
    factor = luck.choice([luck.choice(_NEAT_FACTORS), luck.uniform(0.8, 1.2), luck.lognormvariate(0, 0.7)])
    if isinstance(value, tuple):
        return tuple(item * factor for item in value)
    if isinstance(value, complex):
        return luck.choice([value * factor, value * cmath.rect(1, luck.uniform(0, math.tau))])
    return value * factor if isinstance(value, float) else value


def _mistaken(solved, luck):
    """A known slip; or one wrong number, a datum or a step, that is carried through to the answers."""
    if luck.random() < 0.4 and (slips := solved.slips()):
        return luck.choice(slips[:3])[1]
    facts = solved.parts[0].result.ancestors(solved.parts[0].result.asked)
    name = luck.choice(sorted(facts))
    replay, values = Replay("", {name: _off(facts[name].value, luck)}), {}
    for model, part in zip(solved.models, solved.parts, strict=True):
        try:
            sheet = solve(model, part.given, part.result.asked, solved.problem.decimal, replay)
        except (Refusal, ArithmeticError, ValueError, LookupError, TypeError):
            continue
        values |= {part.answer_name(each): sheet.values[each] for each in part.result.asked if each in sheet.values}
    return values
