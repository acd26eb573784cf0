"""A small exam to mark, and ways to look at its files and to reach its desk."""

import csv
import json
import re
import subprocess
import sys
from contextlib import contextmanager

from derive.web.app import create_app
from tests.authoring.support import run

EXERCISE = """
title = "A small wheel"
model = "flywheel.energy"
statement = "A wheel runs at {{ mean_speed }}."

[given]
energy_fluctuation = { from = "400 J", to = "900 J", step = "20 J" }
mean_speed = { choose = ["750 rpm", "1000 rpm", "1500 rpm"] }
irregularity = 0.02
shape = "disc"
width = "90 mm"
density = "7800 kg/m^3"

[[parts]]
find = ["flywheel_inertia", "diameter"]
points = 4

[[parts]]
text = "Why is a rim lighter?"
answer = "Its mass lies <b>far</b> from the axis."
rubric = [
    { points = 2, text = "Names the radius at {{ mean_speed }}." },
    { points = 1, text = "Says that it is squared." },
]

[[parts]]
text = "A flywheel holds the mean speed."
options = [{ text = "True." }, { text = "False.", right = true, why = "A governor does." }]
points = 1
"""
EXAM = 'title = "Wheels <i>"\nanswer_sheet = true\n\n[[problems]]\nexercise = "wheel.toml"\n'
INERTIA, DIAMETER, WHY, CHOICE = "1.a.flywheel_inertia", "1.a.diameter", "1.b.answer", "1.c.answer"
ROSTER = """First name,Last name,ID number,Email address,Groups
Álvaro,Test One,00417,one@example.org,A
Berta,Test <b>Two,00522,two@example.org,B
Carla,Test Three,00630,three@example.org,A
"""


def make_exam(root, count=4):
    """`root/out` has that many nameless papers."""
    (root / "wheel.toml").write_text(EXERCISE, encoding="utf-8")
    (root / "exam.toml").write_text(EXAM, encoding="utf-8")
    status, output = run("exam", root / "exam.toml", "--variants", count, "--out", root / "out", "--format", "pdf")
    assert status == 0, output


def rows(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines())) if path.exists() else []


def key(folder):
    return {row["id"]: {name.split(" [")[0]: cell for name, cell in row.items()} for row in rows(folder / "key.csv")}


def readings(folder):
    return {(row["id"], row["answer"]): (row["read"], row["state"]) for row in rows(folder / "readings.csv")}


def adjustments(folder):
    return {(row["id"], row["answer"]): (row["points"], row["comment"]) for row in rows(folder / "adjustments.csv")}


def graded(folder, *options):
    status, output = run("grade", folder, "--json", "--format", *(options or ["html"]))
    assert status == 0, output
    return {
        result["id"]: result for line in output.splitlines() if line.startswith("{") for result in [json.loads(line)]
    }


class DeskClient:
    """Sends what the page would."""

    def __init__(self, root, exam="out"):
        app = create_app(root)
        app.testing = True
        self.client, self.query = app.test_client(), {"exam": exam}
        self.headers = {"Origin": "http://localhost", "Accept": "application/json"}

    def get(self, path, **query):
        return self.client.get(f"/desk/{path}", query_string=self.query | query, headers=self.headers)

    def post(self, path, body=None, **form):
        sent = {"data": form} if form else {"json": body}
        return self.client.post(f"/desk/{path}", query_string=self.query, headers=self.headers, **sent)

    def values(self):
        return {tuple(key): value for key, value in self.get("state").json["values"]}

    def change(self, key, was, now):
        return self.post("save", {"changes": [{"key": key, "was": was, "now": now}]})

    def set(self, *key, to):
        reply = self.change(key, self.values().get(key), to).json
        assert reply.keys() == {"values"}, reply


@contextmanager
def serving(root, port=0):
    """`derive serve` as its own process, which is killed at the end. Yields its address."""
    command = [sys.executable, "-m", "derive", "serve", str(root), "--port", str(port)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield re.search(r"http://127\.0\.0\.1:\d+", process.stderr.readline())[0]
        finally:
            process.kill()
