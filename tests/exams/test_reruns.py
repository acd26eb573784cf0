"""What was handed out never changes."""

import json
import re
import shutil
from pathlib import Path

import pytest
from openpyxl import load_workbook

from derive.classroom.exams.manifest import manifest_bytes, read_manifest
from derive.errors import Refusal
from derive.problems import library, variants
from tests.exams.support import Course

SHELF, WHEEL = 'exercise = "shelf.toml"', 'exercise = "wheel.toml"'
ROSTER = "id,name\n07,Ana Gil\n12,Eva Paz\n30,Luis Mar\n"
CLASS_OF_16 = "id,name\n" + "".join(f"{id},Student {id}\n" for id in range(8, 24))


def refused(course, *arguments, **options):
    """The message of a run that must fail and leave the folder as it was."""
    before = course.files()
    with pytest.raises(Refusal) as caught:
        course.run(*arguments, **options)
    assert course.files() == before
    return str(caught.value)


def test_a_rerun_changes_no_byte(course):
    course.run(ROSTER)
    before = course.files()
    assert course.run(ROSTER).new == 0
    assert course.files() == before
    course.run(None)
    assert (course.files(), course.warnings) == (before, [])


def test_a_late_student_takes_nobody_s_numbers(course):
    """With four variants, the newcomer's own first draws collide with recorded ones."""
    course.edit("shelf.toml", "from = 2, to = 9", "from = 2, to = 3")
    course.edit("shelf.toml", 'to = "3 m"', 'to = "1.2 m"')
    course.run(ROSTER)
    before, papers = course.givens(), course.files()
    report = course.run("id,name\n30,Luis Mar\n01,Noa Sol\n12,Eva Paz\n07,Ana Gil\n")
    after = course.givens()
    assert (report.students, report.new) == (4, 1)
    assert list(after) == [row["id"] for row in course.key()] == ["30", "01", "12", "07"]
    assert {id: after[id] for id in before} == before
    assert len({str(each["shelf.toml"]) for each in after.values()}) == 4
    assert course.files()["papers/07.tex"] == papers["papers/07.tex"]
    assert "4" in refused(course, ROSTER + "99,One Too Many\n")


def test_numbers_depend_on_neither_roster_order_nor_the_other_problems(course, tmp_path):
    course.run(ROSTER)
    other = Course(tmp_path / "other")
    other.write("more.toml", (other.folder / "wheel.toml").read_text().replace("0.02", "0.03"))
    other.problems('exercise = "more.toml"', WHEEL, SHELF)
    other.run("id\n30\n07\n12\n")
    for id, givens in course.givens().items():
        assert givens.items() <= other.givens()[id].items()


def test_wording_points_language_order_and_added_problems_may_change(course):
    course.run(ROSTER)
    before = course.givens()
    course.edit("shelf.toml", "A shelf of {{ crates }} crates", "With its {{ crates }} boxes, a bracket")
    course.edit("beam.toml", "bending moment", "fixing moment")
    course.write("more.toml", (course.folder / "wheel.toml").read_text().replace("0.02", "0.03"))
    course.problems(WHEEL + '\npoints = 2.5\ntolerance = "3 %"', 'exercise = "more.toml"', SHELF)
    course.run(ROSTER.replace("Eva Paz", "Eva de la Paz"), changes={"language": "es", "paper": "letter"})
    for id, givens in before.items():
        assert givens.items() <= course.givens()[id].items()
    crates = int(float(before["12"]["shelf.toml"]["force"].split()[0]) / 125)
    paper = re.sub(r"[${}]|\\[()]", "", course.text("papers/12.tex"))
    for text in (f"With its {crates} boxes", "Fixing moment", "2,5 puntos", "Eva de la Paz", "letterpaper"):
        assert text in paper
    assert list(course.key()[0])[2::2] == ["1.flywheel_inertia [kg*m^2]", "3.moment [N*m]"]
    assert len(course.warnings) == 1 and "renumbered (2 → 1, 1 → 3)" in course.warnings[0]


def test_an_exercise_may_be_renamed_and_reported_in_other_units(course):
    course.run()
    before = course.givens()
    (course.folder / "shelf.toml").rename(course.folder / "bracket.toml")
    course.edit("quiz.toml", "shelf.toml", "./bracket.toml")
    course.edit("quiz.toml", "seed = 7", 'seed = "7"\nunits = { moment = "kN*m" }')
    course.run()
    assert [each["bracket.toml"] for each in course.givens().values()] == [
        each["shelf.toml"] for each in before.values()
    ]
    assert "1.moment [kN*m]" in course.key()[0] and course.warnings == []


@pytest.mark.parametrize(
    ("name", "old", "new", "expected"),
    [
        ("quiz.toml", "seed = 7", "seed = 8", "the seed was 7 and is now 8"),
        ("shelf.toml", "to = 9", "to = 12", "shelf.toml has changed in more than its wording (draw.crates)"),
        ("wheel.toml", "0.02", "0.03", "(given.irregularity)"),
        ("wheel.toml", '["flywheel_inertia"]', '["flywheel_inertia", "max_speed"]', "(find)"),
        ("beam.toml", "force * length", "force * length / 2", "(beam.toml)"),
        ("quiz.toml", "points = 6", "points = 6\nchoices = 4", "problem 2: choices is not what it was"),
        ("quiz.toml", '[[problems]]\nexercise = "wheel.toml"\npoints = 6', "", "problem 2 (wheel.toml) is gone"),
    ],
)
def test_other_numbers_are_refused_until_the_run_is_fresh(course, name, old, new, expected):
    course.run()
    first = course.files()
    course.edit(name, old, new)
    message = refused(course)
    assert expected in message and "--fresh" in message
    aside = course.run(2, fresh=True).moved_to
    assert aside == course.out.with_name("quiz.old-1") and course.files(aside) == first
    assert list(course.givens()) == ["001", "002"] and "papers/003.tex" not in course.files()


def test_fresh_keeps_every_earlier_run_and_what_was_put_beside_it(course):
    assert course.run(fresh=True).moved_to is None
    (course.out / "answers.csv").write_text("typed in by hand")
    assert [course.run(fresh=True).moved_to.name for _ in range(2)] == ["quiz.old-1", "quiz.old-2"]
    assert "answers.csv" in course.files(course.out.with_name("quiz.old-1"))


def test_fresh_leaves_the_teacher_s_files_where_they_are(course):
    course.out = course.folder
    course.run()
    aside = course.run(fresh=True).moved_to
    assert {path.name for path in aside.iterdir()} == {"manifest.json", "key.csv", "papers", "solutions"}
    assert {"quiz.toml", "shelf.toml", "manifest.json"} <= course.files().keys()


def test_a_fresh_run_that_fails_moves_nothing(course):
    course.run()
    course.edit("wheel.toml", "irregularity = 0.02", "")
    assert "irregularity" in refused(course, fresh=True)
    assert [path.name for path in course.out.parent.iterdir()] == ["quiz"]


def test_a_student_who_left_keeps_their_paper(course):
    course.run(ROSTER)
    before = course.givens()
    course.run("id,name\n12,Eva Paz\n")
    assert course.givens() == before
    assert [(row["id"], row["name"]) for row in course.key()] == [
        ("12", "Eva Paz"),
        ("07", "Ana Gil"),
        ("30", "Luis Mar"),
    ]
    assert "2 in all: 07, 30" in course.warnings[0]


def test_a_list_of_names_is_known_by_name(course):
    course.run("Ana Gil\nEva Paz\n")
    before = course.givens()
    course.run("Abel Roa\nPaz, Eva\nANA GIL\n")
    assert [row["id"] for row in course.key()] == ["003", "002", "001"]
    assert before.items() <= course.givens().items()


def test_ids_that_lost_their_zeros_are_the_same_students(course):
    course.run(ROSTER)
    assert course.run(ROSTER.replace("07", "7")).new == 0
    assert list(course.givens()) == ["07", "12", "30"]


def test_ids_that_moved_to_other_students_are_refused(course):
    course.run(ROSTER)
    message = refused(course, "id,name\n07,Abel Roa\n12,Ana Gil\n30,Eva Paz\n")
    assert "row 3: the ID 12 was handed out to Eva Paz, and Ana Gil had 07" in message


def test_another_class_with_the_same_ids_is_refused_and_one_new_name_is_pointed_out(course):
    course.run("id,name\n1,Ana Gil\n2,Bo Li\n3,José Paz\n")
    assert re.search("Ana Gil.*Carl Ruiz.*another class", refused(course, "id,name\n1,Carl Ruiz\n2,Dana Oz\n"))
    course.run("id,name\n1,Ana Gil Soto\n2,Eva Mora\n3,JOSE\n")
    assert course.warnings == ["paper 2 was made out to Bo Li, and the roster gives that ID to Eva Mora."]


def test_a_new_id_for_a_known_name_is_pointed_out(course):
    course.run(ROSTER)
    course.run(ROSTER.replace("12,", "21,"))
    assert "Eva Paz is recorded as 12 but listed as 21" in course.warnings[0]


def test_a_release_that_draws_otherwise_keeps_numbers_and_options(course, monkeypatch, tmp_path):
    course.edit("quiz.toml", "points = 6", "points = 6\nchoices = 4")
    course.run()
    before, givens = course.files(), course.givens()
    hashed = variants.hashed
    monkeypatch.setattr(variants, "hashed", lambda *parts: hashed("later", *parts))
    monkeypatch.setattr(
        "derive.classroom.setting.dealing.choices_for", lambda *_: pytest.fail("options were drawn again")
    )
    other = Course(tmp_path / "other")
    other.run()
    assert other.givens() != givens
    course.run()
    assert course.files() == before


@pytest.mark.parametrize("release", ["changes", "drops"])
def test_a_release_that_alters_a_library_exercise_keeps_the_class_s_own(course, monkeypatch, tmp_path, release):
    monkeypatch.setattr(library, "LIBRARY", tmp_path / "library")
    shipped = tmp_path / "library" / "flywheel" / "wheel.toml"
    shipped.parent.mkdir(parents=True)
    shutil.move(course.folder / "wheel.toml", shipped)
    course.problems('exercise = "wheel"')
    course.run()
    before = course.givens()
    shipped.write_text(shipped.read_text().replace("0.02", "0.05")) if release == "changes" else shipped.unlink()
    for count in (4, 5):
        course.run(count)
        assert before.items() <= course.givens().items()
        assert {each["wheel"]["irregularity"] for each in course.givens().values()} == {0.02}
        assert "keeps the version in the manifest" in course.warnings[0]


def test_a_corrected_answer_is_announced(course):
    course.run()
    right, manifest = course.files(), course.manifest
    manifest["students"][1]["problems"][0]["answers"]["moment"]["value"] *= 1.01
    (course.out / "manifest.json").write_text(json.dumps(manifest))
    course.run()
    assert "1.moment no longer comes out" in course.warnings[0] and "002" in course.warnings[0]
    assert right.items() <= course.files().items()


def test_a_corrected_answer_under_multiple_choice_casts_doubt_on_the_letter(course):
    course.edit("quiz.toml", "points = 4", "points = 4\nchoices = 4")
    course.run()
    manifest = course.manifest
    manifest["students"][1]["problems"][0]["answers"]["moment"]["value"] *= 3
    (course.out / "manifest.json").write_text(json.dumps(manifest))
    course.run()
    assert "1.moment" in course.warnings[0] and "that letter may be wrong" in course.warnings[0]


def test_new_points_never_swap_two_problems_of_one_exercise(course):
    course.problems('exercise = "shelf.toml"\npoints = 4', 'exercise = "shelf.toml"\npoints = 6')
    course.run()
    key = course.key()
    for first, second in ((6, 6), (6, 4)):
        course.problems(*(f'exercise = "shelf.toml"\npoints = {points}' for points in (first, second)))
        course.run()
        assert (course.key(), course.warnings) == (key, [])


def test_a_sheet_added_to_the_key_outlives_the_next_run(course):
    course.run(formats=("xlsx",))
    assert course.run(formats=("xlsx",)).moved_to is None
    workbook = load_workbook(course.out / "key.xlsx")
    workbook.create_sheet("Notes")["A1"] = "Ask about problem 2"
    workbook.save(course.out / "key.xlsx")
    assert load_workbook(course.run(formats=("xlsx",)).moved_to / "key.xlsx").sheetnames[1] == "Notes"


def test_files_left_behind_in_other_formats_are_pointed_out(course):
    course.run(formats=("tex", "xlsx"))
    course.run(formats=())
    assert course.warnings == []
    course.edit("quiz.toml", "points = 4", "points = 5")
    course.run(formats=())
    assert "--format tex,xlsx" in course.warnings[0]


def test_problems_drawn_from_lists(course):
    both = 'exercise = ["shelf.toml", "wheel.toml"]'
    course.problems(both, both + "\npoints = 3")
    course.run(12)
    before = course.givens()
    assert {tuple(each) for each in before.values()} == {("shelf.toml", "wheel.toml"), ("wheel.toml", "shelf.toml")}
    assert all(sum(map(bool, row.values())) == 3 and len(row) == 6 for row in course.key())
    course.problems(both + "\npoints = 3", both)
    course.run(12)
    assert course.givens() == before
    assert list(course.givens()["001"]) == list(before["001"])


def test_one_exercise_twice_has_other_numbers_each_time(course):
    course.problems(SHELF, SHELF)
    course.run(10)
    givens = [str(each["problem"]["given"]) for student in course.manifest["students"] for each in student["problems"]]
    assert len(set(givens)) == 20


@pytest.mark.parametrize(
    ("spoil", "expected"),
    [
        (lambda text: text[:-40], "is damaged"),
        (lambda text: "", "is damaged"),
        (lambda text: '{"name": "a web app"}', "is not derive's"),
        (lambda text: text.replace('"points": 4', '"points": NaN'), "is damaged"),
        (lambda text: text.replace('"id": "002"', '"id": "001"'), "is damaged"),
        (lambda text: text.replace('"exercise": "wheel.toml"', '"exercise": "x"'), "is damaged"),
        (lambda text: text.replace('"format": 1', '"format": 2'), "a later release"),
    ],
)
def test_a_manifest_that_cannot_be_read_is_never_overwritten(course, spoil, expected):
    course.run()
    (course.out / "manifest.json").write_text(spoil(course.text("manifest.json")))
    message = refused(course)
    assert "manifest.json" in message and expected in message


def test_the_manifest_needs_no_other_file_and_reads_back_the_same(course):
    course.edit("quiz.toml", "points = 6", "points = 6\nchoices = 3")
    course.run()
    for name in ("beam.toml", "shelf.toml", "wheel.toml", "quiz.toml"):
        (course.folder / name).unlink()
    manifest = read_manifest(course.out)
    assert manifest_bytes(manifest) == course.files()["manifest.json"]
    for entry in (entry for paper in manifest.students for entry in paper.problems):
        assert {name: answer.json() for name, answer in entry.solved().answers.items()} == entry.answers


def test_a_manifest_of_the_first_release_still_opens(course):
    """The file beside this test is never to be written again: it stands for those that teachers hold."""
    course.edit("quiz.toml", "points = 6", "points = 6\nchoices = 4")
    course.out.mkdir(parents=True)
    shutil.copy(Path(__file__).with_name("manifest-1.json"), course.out / "manifest.json")
    before = course.manifest["students"]
    assert course.run(3).new == 1 and course.warnings == []
    for old, new in zip(before, course.manifest["students"], strict=False):
        for key in ("problem", "draws", "choices"):
            assert [each.get(key) for each in old["problems"]] == [each.get(key) for each in new["problems"]]


def test_a_first_run_spares_the_teacher_s_files_of_the_same_name(course):
    course.out.mkdir(parents=True)
    for name in ("key.csv", "notes.txt"):
        (course.out / name).write_text("mine")
    assert course.files(course.run().moved_to) == {"key.csv": b"mine"}
    assert course.text("notes.txt") == "mine" and len(course.key()) == 3


def test_the_teacher_is_told_of_doubtful_numbers(course):
    course.edit("shelf.toml", 'from = "1.1 m"', 'from = "1.100 m"')
    course.edit("wheel.toml", '{ from = "400 J", to = "900 J", step = "10 J" }', '"1.500 J"')
    course.run()
    grid, given = (warning for warning in course.warnings if "was read as" in warning)
    assert "shelf.toml: given.length.from: “1.100 m”" in grid
    assert given.startswith("problem 2 (papers affected: 3, the first being 001): energy_fluctuation: “1.500 J”")


def test_a_title_may_hold_maths(course):
    course.edit("shelf.toml", 'title = "Shelf"', r"title = 'Shelf of span $\ell$'")
    course.run(1)
    assert r"\$" not in course.text("papers/001.tex") and r"\ell" in course.text("papers/001.tex")


def test_answers_typed_over_the_key_outlive_the_next_run(course):
    course.run()
    assert course.run(4).moved_to is None
    typed = course.text("key.csv").replace(course.key()[0]["1.moment [N*m]"], "123")
    (course.out / "key.csv").write_text(typed, encoding="utf-8")
    assert (course.run(5).moved_to / "key.csv").read_text(encoding="utf-8") == typed


def with_questions(course, problems):
    """Three questions of one fingerprint, each in a folder of its own under the same name."""
    options = '[{ text = "Yes.", right = true }, { text = "No." }, { text = "Seldom." }, { text = "Often." }]'
    for name in "abc":
        (course.folder / name).mkdir()
        (course.folder / name / "q.toml").write_text(f'statement = "Is {name} so?"\noptions = {options}')
    (course.folder / "quiz.toml").write_text("".join(f"[[problems]]\nexercise = {each}\n" for each in problems))
    course.run(CLASS_OF_16)


def test_every_question_with_written_options_shares_its_letters_out_evenly(course):
    with_questions(course, [f'"{name}/q.toml"' for name in "abc"])
    columns = [[row[f"{number}.answer"] for row in course.key()] for number in (1, 2, 3)]
    assert all(sorted(letters) == sorted("ABCD" * 4) for letters in columns)
    assert len(set(map(tuple, columns))) == 3


def test_a_list_of_questions_with_no_numbers_is_picked_from_and_may_be_renamed(course):
    with_questions(course, ['["a/q.toml", "b/q.toml", "c/q.toml"]'])
    before = course.key()
    assert len({paper.problems[0].exercise for paper in read_manifest(course.out).students}) == 3
    (course.folder / "a" / "q.toml").rename(course.folder / "z.toml")
    course.edit("quiz.toml", "a/q.toml", "z.toml")
    course.run(CLASS_OF_16)
    assert course.key() == before
