import shutil
import threading

import pytest

from derive.problems.exercise import exercise_from
from derive.problems.models import model_named
from derive.web.app import create_app
from derive.web.server import address, listening
from derive.web.site import SiteChapter, write_site
from derive.writers.drafts import drafting
from tests.web.desks import make_exam
from tests.web.forms import PRESS


@pytest.fixture(scope="session")
def client():
    app = create_app()
    app.testing = True
    return app.test_client()


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """The front page of a small static site."""
    chapter = SiteChapter("Flywheels", (model_named("flywheel.energy"),), (exercise_from(PRESS, "press"),))
    with drafting(tmp_path_factory.mktemp("site"), "book") as draft:
        front = write_site(draft, "Machines", [chapter], variants=3)
        draft.publish()
    return front


@pytest.fixture(scope="session")
def server():
    running = listening(0)
    threading.Thread(target=running.run, daemon=True).start()
    return address(running).rstrip("/")


@pytest.fixture(scope="module")
def browser():
    if not shutil.which("chromium"):
        pytest.skip("Chromium is not on the PATH, so the pages were not tried in a browser")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        yield chromium
        chromium.close()


@pytest.fixture
def page(browser, server):
    """A telephone's window. The test fails if the page logs anything, or asks another host for anything."""
    context = browser.new_context(viewport={"width": 390, "height": 800})
    window, noise = context.new_page(), []
    window.set_default_timeout(30_000)
    window.on("console", lambda message: noise.append(message.text))
    window.on("pageerror", lambda error: noise.append(str(error)))
    ours = (f"{server}/", "file:", "data:")
    window.on("request", lambda request: request.url.startswith(ours) or noise.append(request.url))
    yield window
    context.close()
    assert noise == []


@pytest.fixture(scope="session")
def _made_exam(tmp_path_factory):
    make_exam(root := tmp_path_factory.mktemp("course"))
    return root


@pytest.fixture
def course(_made_exam, tmp_path):
    """A folder with an exercise, its exam, and in `out` four nameless papers."""
    return shutil.copytree(_made_exam, tmp_path / "course")


@pytest.fixture
def serve():
    """Serves a folder from this process, and returns the address."""
    started = []

    def start(folder):
        started.append(running := listening(0, folder))
        threading.Thread(target=running.run, daemon=True).start()
        return address(running).rstrip("/")

    yield start
    for running in started:
        running.task_dispatcher.shutdown()


@pytest.fixture
def window(browser):
    """A computer's browser, for any number of tabs. The test fails if a script of theirs does."""
    context, errors = browser.new_context(viewport={"width": 1280, "height": 800}), []
    context.set_default_timeout(30_000)
    context.on("weberror", lambda error: errors.append(str(error.error)))
    yield context
    context.close()
    assert errors == []
