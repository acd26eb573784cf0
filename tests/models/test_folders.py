"""A folder beside a teacher's files is a topic like any other."""

import json
import math
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest

import derive
from derive.classroom.books.book_file import find_book
from derive.classroom.exams.manifest import read_manifest
from derive.document.tree import Picture
from derive.problems.exercise import load_exercise
from derive.web.server import create_app
from derive.writers.terminal import to_terminal
from tests.authoring.support import refusal_of, run
from tests.models.test_checking import SHOES

BAND = {"torque": "600 N*m", "radius": "250 mm", "wrap": "180 deg", "friction": 0.3}
SLACK = 2400 / (math.exp(0.3 * math.pi) - 1)
TOPIC, WINCH = Path("brakes/topic.toml"), "brakes/exercises/winch.toml"


@pytest.fixture(autouse=True)
def brakes(tmp_path, monkeypatch):
    (tmp_path / "course").mkdir()
    monkeypatch.chdir(tmp_path / "course")
    assert run("new", "brakes", "--topic")[0] == 0


def rewrite(path, old, new):
    text = Path(path).read_text(encoding="utf-8")
    assert old in text
    Path(path).write_text(text.replace(old, new), encoding="utf-8")


def slack(model="brakes.band"):
    return derive.solve(model, "slack", **BAND).answers["slack"].value


@pytest.mark.parametrize(
    ("command", "printed"),
    [
        ("check brakes --variants 5", "winch.toml: fit to set"),
        ("check brakes/topic.toml", "a sound model"),
        ("check brakes.band", "a sound model"),
        ("list", WINCH),
        ("list brakes.band", WINCH),
        ("explain brakes.band capstan --lang es", "Se separan las variables"),
        (f"solve {WINCH}", "self-locking"),
    ],
)
def test_a_command_knows_the_starter_topic(command, printed):
    status, output = run(*command.split())
    assert status == 0 and printed in output


def test_a_problem_finds_it_beside_its_own_file_wherever_derive_is_run(monkeypatch, tmp_path):
    assert slack() == pytest.approx(SLACK)
    run("new", "mine", "--model", "brakes.band")
    monkeypatch.chdir(tmp_path)
    inside = derive.solve_file(f"course/{WINCH}").answers["slack"].value
    assert derive.solve_file("course/mine.toml").answers["slack"].value == inside
    assert "there is no model “brakes.band”" in refusal_of(slack)


def test_it_may_be_laid_out_as_a_built_in_topic_is():
    before = load_exercise(WINCH).fingerprint
    laws, _, derivations = TOPIC.read_text(encoding="utf-8").partition("[derivations.capstan]")
    TOPIC.unlink()
    for name, text in (("catalogue", laws), ("derivations", "[capstan]" + derivations.replace("derivations.", ""))):
        Path("brakes", name).mkdir()
        Path("brakes", name, "band.toml").write_text(text, encoding="utf-8")
    assert load_exercise(WINCH).fingerprint == before
    assert "Separate the variables" in run("explain", "brakes.band")[1]


@pytest.mark.parametrize(
    ("old", "new", "is_kept"),
    [
        ("The band slips, so", "Since it slips,", True),
        ('symbol = "mu"', 'symbol = "f"', True),
        ("friction > 0.6", "friction > 0.5", True),
        ('"not self-locking"', '"free"', True),
        ("the brake lets go", "the torque goes", True),
        ("[quantities]", '[models.other]\nlaws = ["lever"]\n[quantities]\nspare = {}', True),
        ("(tight - slack)*radius", "(tight-slack) * radius", True),
        ("(tight - slack)*radius", "2*(tight - slack)*radius", False),
        ("force > 0", "force > 1 N", False),
        ("min = 0", 'min = "1 mm"', False),
    ],
)
def test_only_physics_changes_the_draws(old, new, is_kept):
    before = load_exercise(WINCH).fingerprint
    rewrite(TOPIC, old, new)
    assert (load_exercise(WINCH).fingerprint == before) == is_kept


def test_renaming_the_folder_keeps_the_draws():
    before = load_exercise(WINCH).fingerprint
    rewrite(WINCH, "brakes.band", "frenos.band")
    Path("brakes").rename("frenos")
    assert load_exercise("frenos/exercises/winch.toml").fingerprint == before


def test_an_exam_is_exported_and_marked_after_the_folder_has_gone():
    Path("test.toml").write_text(f'[[problems]]\nexercise = "{WINCH}"')
    assert run("exam", "test.toml", "--variants", 2, "--out", "out", "--format", "html,moodle,qti")[0] == 0
    assert Path("out/manifest.json").read_text().count("tight = slack*exp(friction*wrap)") == 2  # a law and a line
    shutil.rmtree("brakes")
    paper = read_manifest(Path("out")).students[0]
    answers = paper.problems[0].answers
    assert paper.problems[0].solved().answers["slack"].value == pytest.approx(answers["slack"]["value"])
    Path("answers.csv").write_text(f"id,1.slack\n{paper.id},{answers['slack']['value']:.5g} N\n")
    assert run("grade", "out", "answers.csv")[0] == 0
    assert "correct" in json.dumps([path.read_text(errors="replace") for path in Path("out").glob("*.csv")])


@pytest.mark.parametrize("chapter", ['topic = "brakes"', 'title = "B"\ntheory = ["brakes.band"]'])
def test_it_is_a_chapter_of_a_book(chapter):
    Path("book.toml").write_text(f'[[chapters]]\n{chapter}\n[sections."brakes.band"]\nintroduction = "Bands grip."')
    text = to_terminal(find_book("book.toml").document(), 400, False)
    assert "Bands grip." in text and "Separate the variables" in text
    assert ("A winch is braked" in text) == chapter.startswith("topic")


def test_it_is_served():
    client = create_app(Path()).test_client()

    def page(address, **query):
        response = client.get(address, query_string=query, follow_redirects=True, base_url="http://127.0.0.1")
        assert response.status_code == 200
        return response.text

    assert f"/practice/{WINCH}" in page("/") and "/theory/brakes.band" in page(f"/practice/{WINCH}")
    assert "Separate the variables" in page("/theory/brakes.band")
    assert "model=brakes.band" in page("/solve") and 'name="wrap"' in page("/solve", model="brakes.band")
    assert f"{SLACK:.0f}" in page("/solve", model="brakes.band", find="slack", **BAND)


def test_a_folder_named_as_a_built_in_topic_is_used_and_says_so():
    rewrite(WINCH, "brakes.band", "flywheel.band")
    Path("brakes").rename("flywheel")
    notice = "The folder “flywheel” is used in place of the built-in topic"
    assert notice in derive.solve("flywheel.band", "slack", **BAND).warnings[0]
    assert notice in refusal_of(derive.solve, "flywheel.energy")
    for command in ("list", "list flywheel.band", "explain flywheel.band", "check flywheel.band"):
        assert notice in run(*command.split())[1]
    assert notice in find_book("flywheel").warnings()[0].text("en")
    assert derive.solve_file("saw-frame-disc").answers


def test_a_folder_with_no_models_hides_nothing():
    Path("flywheel").mkdir()
    Path("flywheel/beam.toml").write_text('[quantities.x]\n[[relations]]\nequation = "x = 2"')
    Path("flywheel/unfinished.toml").write_text("model = [")
    assert not derive.solve("flywheel.energy", "mean_speed", max_speed="310 rpm", min_speed="290 rpm").warnings
    Path("flywheel").rename("beams")
    assert '"beams/beam.toml"' in refusal_of(derive.solve, "beams.beam")


def test_a_file_of_the_folder_is_no_model_file():
    assert "as brakes.NAME" in refusal_of(slack, str(TOPIC))


def test_a_file_that_extends_rows_sums_over_them_and_gets_an_exercise():
    Path("shoes.toml").write_text(SHOES)
    Path("share.toml").write_text(
        'extends = "shoes.toml"\n[quantities.share]\n[[relations]]\nequation = "share = force.1/sum(force)"'
    )
    shoes = [{"force": "1 N", "arm": "2 m"}, {"force": "3 N", "arm": "2 m"}]
    assert derive.solve("share.toml", "share", shoes=shoes).answers["share"].value == pytest.approx(0.25)
    assert "F₁/" in run("explain", "share.toml")[1]
    run("new", "mine", "--model", "share.toml")
    assert "share" in derive.solve_file("mine.toml").answers


def test_a_broken_folder_is_named_and_spoils_no_listing():
    rewrite(TOPIC, "[laws.lever]", "[laws.lever")
    assert refusal_of(slack).startswith(f"{TOPIC}: this is not valid TOML")
    status, output = run("list")
    assert status == 0 and "not valid TOML" in output and "flywheel.energy" in output


def test_a_figure_in_python_is_left_out_and_never_imported():
    Path("brakes/sketch.py").write_text("open('ran', 'w')")
    figure = 'figures = [{ name = "drum", draw = "sketch.drum" }]\n'
    rewrite(TOPIC, "[models.band]\n", f'[words]\nfigure_drum = "the drum"\n[models.band]\n{figure}')
    assert "left out: drum" in run("check", "brakes.band")[1]
    derive.solve_file(WINCH).save("winch.html")
    assert not Path("ran").exists()


def add_drawing(path):
    figure = f'figures = [{{ name = "drum", title = "the drum", drawing = "{path}" }}]\n'
    rewrite(TOPIC, "[models.band]\n", f"[models.band]\n{figure}")
    Path("brakes", path).write_text(
        '<svg xmlns="http://www.w3.org/2000/svg" width="90" height="40"><text y="20">Drum {{ radius }}</text></svg>'
    )


def test_a_drawing_changes_no_draw_and_is_kept_in_the_manifest():
    before = load_exercise(WINCH).fingerprint
    add_drawing("drum.svg")
    assert load_exercise(WINCH).fingerprint == before
    assert run("exam", WINCH, "--variants", 1, "--out", "out", "--format", "html")[0] == 0
    shutil.rmtree("brakes")
    entry = read_manifest(Path("out")).students[0].problems[0]
    [picture] = [block for block in entry.solved().question("en") if isinstance(block, Picture)]
    label = "".join(ElementTree.fromstring(picture.image.data).itertext())
    assert label.split() == ["Drum", *entry.problem["given"]["radius"].split()]


def test_a_drawing_outside_the_folder_is_refused():
    add_drawing("../drum.svg")
    assert refusal_of(slack).startswith(f"{TOPIC}: ") and "../drum.svg" in refusal_of(slack)


def test_nothing_is_read_outside_the_folder(tmp_path):
    (tmp_path / "far.toml").write_text('[quantities.x]\n[[relations]]\nequation = "x = 2"')
    rewrite(TOPIC, "[models.band]\n", '[models.band]\nextends = "../../far.toml"\n')
    assert "outside the folder" in refusal_of(slack)
    rewrite(TOPIC, 'extends = "../../far.toml"\n', "")
    TOPIC.rename(tmp_path / "topic.toml")
    try:
        TOPIC.symlink_to(tmp_path / "topic.toml")
    except OSError:
        pytest.skip("this system makes no links")
    assert "outside the folder" in refusal_of(slack)


def test_models_extend_files_folders_and_built_in_ones():
    law = '[laws.{0}]\nequation = "{1}"\nreason = "So."\n[quantities.{0}]\nunit = "{2}"\n'
    Path("more").mkdir()
    Path("more/more.toml").write_text(
        'models.rope = { extends = "brakes.band", laws = ["pull"] }\n'
        'models.wheel = { extends = "flywheel.energy", laws = ["radius_speed"] }\n'
        'models.plain = { laws = ["width"] }\n'
        + law.format("pull", "pull = tight + slack", "N")
        + law.format("radius_speed", "radius_speed = mean_speed*diameter/2", "m/s")
        + law.format("width", "width = 2 m", "m")
    )
    Path("last.toml").write_text('extends = "more.rope"\n' + law.format("half", "half = pull/2", "N"))
    assert derive.solve("last.toml", "half", **BAND).answers["half"].value == pytest.approx(SLACK + 1200)
    wheel = derive.solve("more.wheel", "radius_speed", mean_speed="10 rad/s", diameter="2 m")
    assert wheel.answers["radius_speed"].value == pytest.approx(10)
    assert derive.solve("more.plain").answers["width"].value == 2
    rewrite(TOPIC, "[models.band]\n", '[models.band]\nextends = "more.rope"\n')
    assert "comes to extend itself" in refusal_of(slack)
