"""`derive exam` as a process: its bytes, its exit status, and how it ends when it is cut short."""

import errno
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from click.testing import CliRunner

from derive.classroom.setting.run import FORMATS
from derive.cli import exam as command
from derive.errors import Refusal
from derive.writers.drafts import UNFINISHED, drafting
from derive.writers.written import RECORD
from tests.exams.support import DERIVE, Course

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and locks")


def test_the_same_bytes_in_another_process_and_folder_with_any_jobs(course, tmp_path):
    other = Course(tmp_path / "elsewhere")
    for each in (course, other):
        each.edit("quiz.toml", "points = 6", "points = 6\nchoices = 4")
    course.run(3, FORMATS, changes={"language": "es", "seed": 12, "paper": "letter"})
    options = ["--variants", "3", "--lang", "es", "--seed", "12", "--paper", "letter", "--format", ",".join(FORMATS)]
    elsewhere = os.environ | {"PYTHONHASHSEED": "5", "TZ": "Asia/Tokyo"}
    done = other.command("quiz.toml", *options, "--jobs", "2", env=elsewhere)
    assert (done.returncode, done.stdout) == (0, "")
    assert "3/3" in done.stderr and "Examen para 3 estudiantes" in done.stderr
    assert len(course.files()) == 3 * 8 + 9
    assert {name for name, _ in course.files().items() ^ other.files().items()} == set()


def test_a_refusal_is_one_line_in_the_exam_s_language(course):
    course.edit("quiz.toml", "seed = 7", 'seed = 7\nlanguage = "es"')
    course.write("class.csv", "id,name\n1,Ana\n1,Eva")
    done = course.command("quiz.toml", "--roster", "class.csv")
    assert done.returncode == 1 and done.stderr.startswith("derive: class.csv: filas 2 y 3:")
    assert done.stderr.count("\n") == 1


@pytest.mark.parametrize(
    "options", [["--variants", "2", "--roster", "a.csv"], ["--format", "pdf,odt"], ["--format", ""], ["--jobs", "0"]]
)
def test_wrong_usage(options):
    assert CliRunner().invoke(command.command, ["midterm", *options]).exit_code == 2


def test_the_command_offers_every_format():
    assert command._FORMATS == FORMATS


def test_a_misspelt_example_gets_a_suggestion():
    assert "Did you mean “midterm”?" in str(CliRunner().invoke(command.command, ["midtrem"]).exception)


def started(course, *options):
    """A long run, once it is well under way."""
    line = [*DERIVE, "exam", "quiz.toml", "--variants", "150", "--format", "pdf", *options]
    process = subprocess.Popen(
        line,
        cwd=course.folder,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while process.poll() is None and not any(course.out.glob(f"{UNFINISHED}/new/papers/*")):
        time.sleep(0.02)
    return process


@posix_only
@pytest.mark.parametrize("jobs", ["1", "2"])
def test_ctrl_c_gives_one_line_and_changes_nothing(course, jobs):
    course.run()
    before, process = course.files(), started(course, "--jobs", jobs)
    os.killpg(process.pid, signal.SIGINT)
    assert process.communicate(timeout=120)[1].strip() == "derive: stopped."
    assert process.returncode == 130 and course.files() == before


@posix_only
def test_a_killed_run_leaves_the_manifest_whole_and_the_next_one_finishes(course):
    course.run()
    before, process = course.givens(), started(course, "--jobs", "2")
    process.kill()
    process.communicate(timeout=120)  # The pipe closes only once the workers have ended too.
    assert course.givens() == before
    course.run(4)
    assert before.items() <= course.givens().items()
    assert sorted(os.listdir(course.out)) == [RECORD, "key.csv", "manifest.json", "papers", "solutions"]


def test_no_paper_is_put_in_place_before_its_record(course, monkeypatch):
    replace, moved = os.replace, []
    monkeypatch.setattr(os, "replace", lambda source, target: (moved.append(target.name), replace(source, target)))
    course.run()
    assert moved[0] == "manifest.json" and "002.tex" in moved


@pytest.mark.parametrize(
    ("code", "failing", "expected"),
    [
        (errno.ENOSPC, "002.tex", "papers/002.tex: the disk is full."),
        (errno.ENOSPC, "manifest.json", "manifest.json: the disk is full."),
        (errno.EROFS, UNFINISHED, "quiz: the folder or file is read-only"),
    ],
)
def test_a_full_disk_or_a_read_only_folder_changes_nothing(course, monkeypatch, code, failing, expected):
    def failing_for(method):
        def attempt(path, *arguments, **options):
            if path.name == failing and UNFINISHED in path.parts:
                raise OSError(code, os.strerror(code))
            return method(path, *arguments, **options)

        return attempt

    course.run()
    before = course.files()
    monkeypatch.setattr(Path, "open", failing_for(Path.open))
    monkeypatch.setattr(Path, "mkdir", failing_for(Path.mkdir))
    with pytest.raises(Refusal) as caught:
        course.run(4)
    assert expected in str(caught.value).replace("\\", "/") and course.files() == before


def test_a_file_in_the_folder_s_place(course):
    course.write("generated", "a file")
    with pytest.raises(Refusal, match="is a file, not a folder"):
        course.run()


def test_two_runs_do_not_share_a_folder(course):
    with drafting(course.out, "exam") as draft:
        draft.write("key.csv", b"the first run's")
        with pytest.raises(Refusal, match="another run"):
            course.run()
        assert draft.read("key.csv") == b"the first run's"
