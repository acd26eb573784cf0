"""A small exam with every kind of answer, and ways to mark it."""

import csv
import io
import json
import shutil

from click.testing import CliRunner

from derive.cli import derive
from tests.exams.support import Course

# A disc 0.4 m across has the 2 kg·m² that it needs. Twice that is a known slip, and leads to 0.4757 m.
DISC = """
model = "flywheel.energy"
find = ["flywheel_inertia", "diameter"]

[given]
energy_fluctuation = "400 J"
mean_speed = "100 rad/s"
speed_tolerance = "1 %"
shape = "disc"
width = "100 mm"
density = "7957.747 kg/m^3"
"""
THEORY = """
title = "Theory"

[[parts]]
text = "A flywheel holds the mean speed."
points = 1
order = [1, 2]
options = [
  { text = "True", why = "That is the *governor's* job. ![A governor](dot.svg)" },
  { text = "False", right = true },
]

[[parts]]
text = "Explain what a governor does."
points = 3
answer = "It matches the supply to the load."
"""
DOT = '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"><circle cx="4" cy="4" r="3"/></svg>'
HEADER = "id,1.flywheel_inertia,1.diameter,2.a.answer,2.b.answer\n"


class Marking(Course):
    """Problem 1 is worth 3 + 3 points, and problem 2, 1 + 3."""

    def set(self, top="", first="", second="", students=3, formats=("tex",)):
        for name, text in (("disc.toml", DISC), ("theory.toml", THEORY), ("dot.svg", DOT)):
            self.write(name, text)
        problems = (f'exercise = "disc.toml"\npoints = 6\n{first}', f'exercise = "theory.toml"\n{second}')
        self.write("quiz.toml", f'title = "Quiz"\n{top}\n' + "".join(f"[[problems]]\n{row}\n" for row in problems))
        self.run(students, formats)
        shutil.rmtree(self.out / "pictures", ignore_errors=True)
        return self

    def put(self, name, text):
        (self.out / name).write_bytes(text if isinstance(text, bytes) else text.encode())

    def grade(self, table=None, *options):
        """Each student's line of JSON. What was said goes in `said`."""
        if table is not None:
            self.write("answers.csv", table)
        arguments = [str(self.out), *([] if table is None else [str(self.folder / "answers.csv")]), *options]
        line = ["grade", *arguments, "--json", "--format", "tex"]
        result = CliRunner().invoke(derive, line, standalone_mode=False, catch_exceptions=False)
        self.said = result.stderr
        return {each["id"]: each for each in map(json.loads, result.stdout.splitlines())}

    def table(self, name):
        return list(csv.DictReader(io.StringIO((self.out / name).read_text(encoding="utf-8-sig"))))


def statuses(line):
    return [answer["status"] for answer in line["answers"].values()]


def points(line):
    return [answer["points"] for answer in line["answers"].values()]
