"""No command overwrites a file that derive did not write, or that was changed since."""

import errno
import os
import shutil
import warnings
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from pathlib import Path
from unittest.mock import Mock

import click
import pytest

import derive
from derive.document.tree import Document, Image, Picture
from derive.errors import Refusal
from derive.writers.drafts import UNFINISHED, drafting
from derive.writers.save import save, save_file
from derive.writers.written import RECORD
from tests.exams.desk import HERE, desk, exam, files, run, written  # noqa: F401

BOOK = '[[chapters]]\ntitle = "Governors"\ntheory = false\nexamples = 0\nexercises = ["{}"]'


def publish(contents, retire=(), folder="out"):
    with drafting(Path(folder), "test") as draft:
        for name, data in contents.items():
            draft.write(name, data)
        draft.retire(*retire)
        return draft.publish()


@pytest.mark.parametrize("name", ["papers/001.tex", "solutions/001.pdf", "key.csv"])
def test_an_edited_file_of_an_exam_is_moved_aside_and_named(name):
    exam(formats="tex,pdf")
    before, status = files(), Path("out", name).stat()
    edited = before[name].replace(b"001", b"Ana")[: status.st_size - 1] + b"!"
    os.utime(written(f"out/{name}", edited), ns=(status.st_atime_ns, status.st_mtime_ns))
    assert f"{name} had been changed since derive wrote it" in exam(formats="tex,pdf")
    assert before.items() <= files().items()
    assert {key: data for key, data in files("out/exam.old-1").items() if data} == {name: edited}


def test_files_as_derive_wrote_them_are_replaced_without_copies():
    exam()
    assert "moved" not in exam("--variants", "2", "--lang", "es") and not Path("out/exam.old-1").exists()


def test_a_folder_of_the_first_release_keeps_what_cannot_be_shown_to_be_untouched():
    shutil.copytree(HERE / "first-release", "out")
    Path("out/manifest.json").touch()
    with Path("out/papers/4412.pdf").open("ab") as file:
        file.write(b"\n% a note\n%%EOF")
    os.utime("out/papers/4412.pdf", (0, 0))
    before = files()
    exam("--roster", written("class.csv", "id\n4411\n4412\n4413"), "--lang", "es", formats="pdf,tex,xlsx")
    kept = {name: data for name, data in files("out/exam.old-1").items() if data}
    assert kept == {name: before[name] for name in ("papers/4411.tex", "papers/4412.tex", "papers/4412.pdf")}


def test_names_typed_into_a_key_of_the_first_release_are_kept():
    shutil.copytree(HERE / "first-release", "out")
    typed = files()["key.csv"].replace(b"Ben", b"Benjamin")
    written("out/key.csv", typed)
    assert "key.csv was already there" in exam(formats="xlsx")
    assert files("out/exam.old-1") == {"key.csv": typed}


def test_a_book_spares_the_user_s_files_and_retires_its_own_pages():
    for name in ("index.html", "book.tex", "practice/notes.html"):
        written(f"site/{name}", "mine")
    book = ("book", "book.toml", "--out", "site", "--format", "tex,html")
    written("book.toml", BOOK.format("watt.toml"))
    messages = run(*book).stderr
    assert "index.html" in messages.partition("already there")[0] and "book.old-1" in messages
    assert files("site/book.old-1") == {"index.html": b"mine", "book.tex": b"mine"}
    written("book.toml", BOOK.format(shutil.copy("watt.toml", "other.toml")))
    assert "moved" not in run(*book).stderr
    assert sorted(os.listdir("site/practice")) == ["notes.html", "other"]


@pytest.mark.parametrize("command", [("solve", "watt.toml"), ("explain", "flywheel.energy", "energy_band")])
def test_one_file_is_moved_aside_only_if_it_is_not_as_written(command):
    written("a.md", "mine")
    assert "a.old-1.md" in run(*command, "-o", "a.md").stderr
    assert "a.old" not in run(*command, "-o", "a.md", "--lang", "es").stderr
    written("a.md", "edited")
    assert "a.md had been changed" in run(*command, "-o", "a.md").stderr
    assert [Path(f"a.old-{number}.md").read_text() for number in (1, 2)] == ["mine", "edited"]


def test_saving_from_python_warns_of_what_it_moves():
    solution = derive.solve_file("watt.toml")
    with pytest.warns(UserWarning, match=r"a\.old-1\.md"):
        solution.save(written("a.md", "mine"))
    with warnings.catch_warnings(action="error"):
        solution.save(written("empty.md", ""))
        derive.solve_file("watt.toml", seed=1).save("a.md")
    assert [path.read_text() for path in Path().glob("*.old-*")] == ["mine"]


def test_a_starter_is_the_user_s_own_from_the_start():
    run("new", "course/press")
    assert os.listdir("course") == ["press.toml"]
    with pytest.raises(Refusal, match="exists already"):
        run("new", "course/press")


def test_an_edited_page_of_feedback_outlives_marking_again():
    exam()
    run("grade", "out", "out/key.csv", "--format", "tex")
    written("out/feedback/001.tex", "Well done")
    assert "feedback/001.tex had been changed" in run("grade", "out", "out/key.csv", "--format", "tex").stderr
    assert files("out/marks.old-1/feedback") == {"001.tex": b"Well done"}


@pytest.mark.parametrize(("error", "has_links"), [(OSError(errno.ENOSPC, "full"), False), (KeyboardInterrupt(), True)])
@pytest.mark.parametrize("command", ["grade", "exam", "fresh"])
def test_a_failure_at_any_step_leaves_the_folder_as_it_was(monkeypatch, command, error, has_links):
    exam(out="course/out")
    grade = ("grade", "course/out", "course/out/key.csv", "--format", "tex")
    run(*grade)
    for name in ("marks.csv", "feedback/001.tex", "papers/001.tex"):
        written(f"course/out/{name}", "edited")
    again = ("exam", "watt.toml", "--out", "course/out", "--format", "tex", "--variants", "2")
    arguments = {"grade": grade, "exam": again, "fresh": (*again, "--fresh")}[command]
    before, replace = files("course"), os.replace
    if not has_links:
        monkeypatch.setattr(os, "link", Mock(side_effect=OSError(errno.EPERM, "no links")))
    for step in count():
        calls = count()

        def failing(source, target, calls=calls, step=step):
            if next(calls) == step:
                raise error
            replace(source, target)

        monkeypatch.setattr(os, "replace", failing)
        try:
            run(*arguments)
            break
        except (Refusal, click.Abort):
            assert files("course") == before, step
    assert step > 3 and list(files("course").values()).count(b"edited") == 3


def test_marking_on_a_full_disk_moves_nothing(monkeypatch):
    exam()
    written("out/marks.csv", "edited")
    before, opened = files(), Path.open

    def full(path, mode="r", *others, **options):
        if "w" in mode and "feedback" in path.parts:
            raise OSError(errno.ENOSPC, "full")
        return opened(path, mode, *others, **options)

    monkeypatch.setattr(Path, "open", full)
    with pytest.raises(Refusal, match="the disk is full"):
        run("grade", "out", "out/key.csv", "--format", "tex")
    assert files() == before


def test_retired_files_go_and_edited_ones_are_kept():
    publish({"bank-1.xml": b"1", "bank-2.xml": b"2", "bank-3.xml": b"3", "a/b/c/d.png": b"4"})
    for name in ("bank-3.xml", "bank-mine.xml", "bank.xml"):
        written(f"out/{name}", "mine")
    moved = publish({"bank-1.xml": b"5"}, ["bank.xml", "bank-*.xml", "a/*"])
    assert (moved.changed, moved.unrecorded) == (("bank-3.xml",), ("bank.xml",))
    assert sorted(os.listdir("out")) == [RECORD, "bank-1.xml", "bank-mine.xml", "test.old-1"]
    assert files("out/test.old-1") == {"bank-3.xml": b"mine", "bank.xml": b"mine"}


@pytest.mark.parametrize("record", ["", "[]", '{"sha256": {"test": 3}}'])
def test_a_damaged_record_vouches_for_nothing(record):
    publish({"a": b"1"})
    written(f"out/{RECORD}", record)
    assert publish({"a": b"2"}).unrecorded == ("a",)


def test_a_record_reaches_no_file_outside_its_folder():
    publish({"a": b"1"})
    written(f"out/{RECORD}", Path("out", RECORD).read_text().replace('"a"', '"../a"'))
    written("a", "1")
    publish({}, ["*"])
    assert Path("a").exists()


def test_a_second_run_is_refused_and_leaves_the_first_one_s_draft():
    exam()
    with drafting(Path("out"), "exam") as draft:
        draft.write("key.csv", b"first")
        with pytest.raises(Refusal, match="another run"):
            run("grade", "out", "out/key.csv")
        assert draft.read("key.csv") == b"first"
    assert not Path("out", UNFINISHED).exists()


def test_single_files_wait_their_turn_and_are_all_recorded():
    for data in (b"first", b"second"):
        with ThreadPoolExecutor(4) as pool:
            assert not any(pool.map(save_file, [f"out/{number}.md" for number in range(8)], [data] * 8))
    assert len(files()) == 9


@pytest.mark.parametrize(
    ("name", "reason"),
    [(".", "a folder has"), ("watt.toml/a.md", "is a file"), ("x" * 300, "too long"), ("a\0", "allowed")],
)
def test_a_path_that_cannot_be_a_file_is_refused(name, reason):
    before = files(".")
    with pytest.raises(Refusal, match=reason):
        save_file(name, b"new")
    assert files(".") == before


def test_a_link_is_followed_and_permissions_are_kept():
    real, link = Path("real"), Path("link")
    real.touch(0o600)
    link.symlink_to(real)
    save_file(link, b"new")
    assert (link.is_symlink(), real.read_bytes(), real.stat().st_mode & 0o777) == (True, b"new", 0o600)


def test_a_saved_text_takes_its_pictures_along():
    image = Image(b'<svg xmlns="http://www.w3.org/2000/svg"/>', "svg", 10, 10)
    save(Document("A press", (Picture(image, ("A press",)),)), "out/a.md")
    assert files()[f"pictures/{image.file_name}"] == image.data and image.file_name.encode() in files()["a.md"]
