"""A teacher's week, through the command line: roster, exam, a late student, answers, marks."""

import csv
import json
import subprocess
import sys

import openpyxl
import pytest
from pypdf import PdfReader

from tests.marking.readers import read_canvas, read_moodle

PRESS = """
model = "flywheel.cycle"
find = ["motor_torque", "flywheel_inertia", "diameter"]
statement = "Una prensa gira a {{ mean_speed }}, y su velocidad puede variar un ± {{ speed_tolerance }}."

[draw]
peak = { from = "400 N*m", to = "900 N*m", step = "20 N*m" }

[given]
load_torque = [["0 deg", "= peak"], ["360 deg", "0 N*m"]]
mean_speed = { choose = ["750 rpm", "1000 rpm", "1500 rpm"] }
speed_tolerance = { from = "0.5 %", to = "2 %", step = "0.25 %" }
shape = "disc"
width = "90 mm"
density = "7800 kg/m^3"
"""
EXAM = """
title = "Parcial"
language = "es"
seed = 2027

[[problems]]
exercise = "prensa.toml"
points = 6

[[problems]]
exercise = ["watt-height", "hartnell-spring"]
points = 4
choices = 4
"""
ROSTER = "Listado de clase\n\nNIA;Apellidos;Nombre\n0071;Núñez Peña;Íñigo\n0072;O'Hara & Co_;Zoë\n0073;Ruiz;Ana\n"
INERTIA, DIAMETER = "1.flywheel_inertia [kg*m^2]", "1.diameter [m]"


def test_the_week(tmp_path):
    def derive(*arguments):
        done = subprocess.run([sys.executable, "-m", "derive", *arguments], cwd=tmp_path, capture_output=True)
        assert done.returncode == 0, done.stderr.decode(errors="replace")
        return [json.loads(line) for line in done.stdout.splitlines()]

    def rows_of(name):
        with (out / name).open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))

    out = tmp_path / "generated/parcial"
    (tmp_path / "prensa.toml").write_text(PRESS, encoding="utf-8")
    (tmp_path / "parcial.toml").write_text(EXAM, encoding="utf-8")
    (tmp_path / "clase.csv").write_text(ROSTER, encoding="cp1252")
    derive("exam", "parcial.toml", "--roster", "clase.csv", "--format", "pdf")
    handed_out = rows_of("key.csv")

    (tmp_path / "clase.csv").write_text(ROSTER.replace("0071", "0005;Tarde;Leo\n0071"), encoding="cp1252")
    derive("exam", "parcial.toml", "--roster", "clase.csv", "--format", "pdf,xlsx,moodle,qti")
    key = {row["id"]: row for row in rows_of("key.csv")}
    assert all(row.items() <= key[row["id"]].items() for row in handed_out) and len(key) == 4

    online = [each for each in read_moodle((out / "moodle.xml").read_bytes()) if "prensa (" in each.category]
    on_canvas = read_canvas((out / "qti.zip").read_bytes())[1].items
    for row, question, item in zip(key.values(), online, on_canvas, strict=True):
        assert question.gaps[1].respond(float(row[INERTIA]))[0] == 1 and item.accepts(float(row[INERTIA]))

    # Marking needs the manifest alone.
    (tmp_path / "prensa.toml").unlink()
    for name in ("key.csv", "key.xlsx"):
        assert [line["points"] for line in derive("grade", out, out / name, "--json")] == [10] * 4

    # Zoë takes the ± figure for the whole band, Ana copies from her, and Leo stays away.
    zoe = key["0072"]
    zoe[INERTIA] = f"{2 * float(zoe[INERTIA]):.4g}".replace(".", ",")
    zoe[DIAMETER] = f"{1000 * 2**0.25 * float(zoe[DIAMETER]):.0f} mm"
    ana = key["0073"] | {heading: cell for heading, cell in key["0071"].items() if heading == INERTIA}
    with (tmp_path / "respuestas.csv").open("w", encoding="utf-8", newline="") as file:
        table = csv.DictWriter(file, list(zoe), delimiter=";")
        table.writeheader()
        table.writerows([ana, zoe | {"id": "72"}, key["0071"]])
    lines = {line["id"]: line for line in derive("grade", out, "respuestas.csv", "--json")}
    statuses = [answer["status"] for answer in lines["0072"]["answers"].values()]
    assert statuses[:3] == ["correct", "slip", "follow_through"] and set(statuses[3:]) == {"correct"}
    marks = {row["id"]: row["points"] for row in rows_of("marks.csv")}
    assert marks == {"0005": "", "0071": "10", "0072": "8", "0073": "8"}
    assert lines["0072"]["points"] == pytest.approx(8)
    assert openpyxl.load_workbook(out / "marks.xlsx").active.max_row == 5
    assert "0072" in rows_of("slips.csv")[0]["ids"]
    page = " ".join(PdfReader(out / "feedback/0072.pdf").pages[0].extract_text().split())
    assert "Zoë" in page and "8 sobre 10" in page and "el doble" in page
