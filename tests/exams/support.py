"""A small course in a folder: a teacher's own model, two exercises and an exam, with ways to run and read it."""

import csv
import json
import subprocess
import sys
from dataclasses import dataclass, replace
from pathlib import Path

from pypdf import PdfReader

from derive.classroom.exams.exam_file import find_exam
from derive.classroom.rosters.roster import numbered, roster_from
from derive.classroom.setting.run import ExamOptions, run_exam

FILES = {
    "beam.toml": """
[quantities]
force = { symbol = "F", unit = "N", name = "end load" }
length = { symbol = "L", unit = "m", name = "span" }
moment = { symbol = "M", unit = "N*m", name = "bending moment" }

[[relations]]
equation = "moment = force * length"
reason = "Moments about the support balance."
""",
    "shelf.toml": """
title = "Shelf"
model = "beam.toml"
find = ["moment"]
statement = "A shelf of {{ crates }} crates bears {{ force }} at {{ length }} from the wall."

[draw]
crates = { from = 2, to = 9, step = 1 }

[given]
force = "= crates * 125 N"
length = { from = "1.1 m", to = "3 m", step = "0.1 m" }
""",
    "wheel.toml": """
title = "Wheel"
model = "flywheel.energy"
find = ["flywheel_inertia"]
statement = "Size the wheel."

[given]
energy_fluctuation = { from = "400 J", to = "900 J", step = "10 J" }
mean_speed = { from = "300 rpm", to = "900 rpm", step = "10 rpm" }
irregularity = 0.02
""",
    "quiz.toml": """
title = "Quiz"
seed = 7

[[problems]]
exercise = "shelf.toml"
points = 4

[[problems]]
exercise = "wheel.toml"
points = 6
""",
}
DERIVE = [sys.executable, "-m", "derive"]


@dataclass
class Course:
    folder: Path

    def __post_init__(self):
        self.folder.mkdir(exist_ok=True)
        self.out = self.folder / "generated" / "quiz"
        for name, text in FILES.items():
            self.write(name, text)

    def write(self, name, text):
        (self.folder / name).write_text(text, encoding="utf-8")

    def edit(self, name, old, new):
        text = (self.folder / name).read_text(encoding="utf-8")
        assert old in text
        self.write(name, text.replace(old, new, 1))

    def problems(self, *rows):
        """Each row is the lines of one problem."""
        self.write("quiz.toml", 'title = "Quiz"\nseed = 7\n' + "".join(f"[[problems]]\n{row}\n" for row in rows))

    def run(self, students=3, formats=("tex",), progress=None, changes=None, **options):
        """`students` is a count, the text of a roster, or None."""
        roster = roster_from(students.encode()) if isinstance(students, str) else students and numbered(students)
        exam = replace(find_exam(self.folder / "quiz.toml"), **changes or {})
        report = run_exam(exam, roster, self.out, ExamOptions(formats, **options), progress)
        self.warnings = [warning.text("en") for warning in report.warnings]
        return report

    def command(self, *arguments, **options):
        line = [*DERIVE, "exam", *arguments]
        return subprocess.run(line, cwd=self.folder, capture_output=True, encoding="utf-8", timeout=300, **options)

    @property
    def manifest(self):
        return json.loads((self.out / "manifest.json").read_text(encoding="utf-8"))

    def givens(self):
        """By ID, then by exercise."""
        return {
            student["id"]: {each["exercise"]: each["problem"]["given"] for each in student["problems"]}
            for student in self.manifest["students"]
        }

    def key(self):
        with (self.out / "key.csv").open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))

    def text(self, name):
        if name.endswith(".pdf"):
            return " ".join(" ".join(page.extract_text() for page in PdfReader(self.out / name).pages).split())
        return (self.out / name).read_text(encoding="utf-8")

    def files(self, folder=None):
        folder = folder or self.out
        return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}
