import shutil

import pytest
from filelock import FileLock

from benchmarks.hosting import hosting
from tests.app.visitor import PATH, Visitor, write_course
from tests.authoring.support import run


def need(*programs):
    for name in programs:
        if not shutil.which(name):
            pytest.skip(f"{name} is not on the PATH, so the app was not tried")


@pytest.fixture(scope="session")
def built(tmp_path_factory, worker_id):
    """A host's folder with the app below it, built once for all of pytest's workers."""
    need("node", "npm")
    base = tmp_path_factory.getbasetemp()
    shared = (base if worker_id == "master" else base.parent) / "app"
    with FileLock(f"{shared}.lock"):
        if not (shared / "www" / PATH / "index.html").exists():
            status, output = run(
                "app", str(write_course(shared / "course")), "--quick", "--out", str(shared / "www" / PATH)
            )
            assert status == 0, output
    return shared / "www"


@pytest.fixture(scope="module")
def chromium():
    need("chromium")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        yield browser
        browser.close()


@pytest.fixture(scope="module")
def _visitor(built, chromium):
    with hosting(built) as host:
        visitor = Visitor(chromium, host)
        visitor.page.goto(visitor.root)
        yield visitor
        visitor.context.close()


@pytest.fixture
def visitor(_visitor):
    """One tab for several tests, so that Python starts once. It may log nothing, and ask no other host."""
    yield _visitor
    noise, _visitor.noise[:] = list(_visitor.noise), []
    assert noise == []


@pytest.fixture
def newcomer(built, chromium, tmp_path):
    """A browser that has never been here, and a copy of the app that the test may change."""
    with hosting(shutil.copytree(built, tmp_path / "www")) as host:
        visitor = Visitor(chromium, host)
        yield visitor
        visitor.context.close()
    assert visitor.noise == []


@pytest.fixture
def firefox():
    name = "firefox-esr" if shutil.which("firefox-esr") else "firefox"
    need(name)
    return shutil.which(name)
