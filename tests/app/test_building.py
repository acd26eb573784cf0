import gzip
import re
import shutil
import tomllib
from io import BytesIO

import pytest
from PIL import Image

from derive.classroom.books.book_file import find_book
from derive.document import rasters
from derive.errors import Refusal
from derive.web.browser import runtime
from derive.web.browser.bridge import AppBridge
from derive.web.browser.carrying import carried_files
from tests.app.visitor import CARRIED, PATH, TESTS, write_course
from tests.authoring.support import run


def test_only_what_the_book_names_is_carried(tmp_path):
    files = carried_files(find_book(write_course(tmp_path)), tmp_path)
    assert files.keys() == CARRIED
    assert b"private camera" in (tmp_path / "week" / "press.jpg").read_bytes()
    assert b"private camera" not in files["week/press.jpg"]


def test_an_exercise_outside_the_books_folder_is_refused(tmp_path):
    write_course(tmp_path)
    (book := tmp_path / "week" / "book.toml").write_text(
        '[[chapters]]\ntitle = "A"\nexercises = ["../belt-exercise.toml"]'
    )
    with pytest.raises(Refusal, match=r"belt-exercise\.toml.*book's folder"):
        run("app", book, "--out", tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("missing", "advice"), [({"node"}, "Install Node.js"), ({"npm"}, "needs npm"), ({"pip", "pip3", "uv"}, "pip or uv")]
)
def test_a_missing_client_is_named(tmp_path, monkeypatch, missing, advice):
    monkeypatch.setenv("DERIVE_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(shutil, "which", lambda name: None if name in missing else str(tmp_path / name))
    monkeypatch.setattr(runtime, "find_spec", lambda name: None)
    with pytest.raises(Refusal, match=advice):
        run("app", "--out", tmp_path / "out")


def test_the_pinned_packages_are_those_that_the_other_tests_run_on():
    """NumPy apart, whose wheels for a browser start with a release too new for our oldest Python."""
    pins = tomllib.loads((runtime.SOURCES / "runtime.toml").read_text(encoding="utf-8"))
    locked = tomllib.loads((TESTS.parent / "uv.lock").read_text(encoding="utf-8"))["package"]
    others = {*pins["portable"], *pins["compiled"]} - {f"{each['name']}=={each.get('version')}" for each in locked}
    assert all(pin.startswith("numpy==") for pin in others)


def test_a_page_links_below_the_apps_own_path():
    head, page = AppBridge("/a%20b/", "42").answer({"address": "exam/?lang=es"})
    links = re.findall('(?:href|src|action)="(/[^"]*)"', page.decode())
    assert head["status"] == 200 and "/a%20b/assets/site.css?v=42" in links
    assert all(link.startswith("/a%20b/") for link in links)


def test_the_output_names_no_host_to_load_from(built):
    app = built / PATH
    texts = [path.read_bytes() for path in app.rglob("*") if path.suffix in (".html", ".js", ".css")]
    texts.append(gzip.decompress(next(app.glob("app/loader-*")).read_bytes()))
    assert {host for text in texts for host in re.findall(rb"https?://([\w.-]+)", text)} <= {b"www.w3.org"}


@pytest.mark.parametrize("format", ["png", "jpeg"])
@pytest.mark.parametrize("options", [{}, {"dpi": (300, 300)}])
def test_without_pillow_a_plain_picture_reads_the_same_and_any_other_is_refused(monkeypatch, format, options):
    def saved(**more):
        Image.new("RGB", (90, 60)).save(file := BytesIO(), format, **options, **more)
        return file.getvalue()

    exif = Image.Exif()
    exif[0x0112] = 6
    expected = rasters.raster_from(saved())
    monkeypatch.setattr(rasters, "find_spec", lambda name: None)
    assert rasters.raster_from(saved()) == expected
    with pytest.raises(Refusal, match="cannot convert"):
        rasters.raster_from(saved(exif=exif))
    with pytest.raises(Refusal, match="cut short"):
        rasters.raster_from(saved()[:-20])
