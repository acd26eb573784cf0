"""A teacher's course, and someone who visits its app."""

import shutil
from pathlib import Path
from urllib.parse import quote

import tomli_w
from PIL import Image

from tests.web.forms import PRESS

PATH = "machines/año 2"
TESTS = Path(__file__).parent.parent
CARRIED = {
    "week/press.toml",
    "week/press.jpg",
    "belt.toml",
    "belt-exercise.toml",
    "brakes/topic.toml",
    "brakes/brake.svg",
}


def write_course(folder):
    shutil.copytree(TESTS / "models" / "brakes", folder / "brakes", dirs_exist_ok=True)
    for name in ("belt.toml", "belt-exercise.toml"):
        shutil.copy(TESTS / "released" / "models" / name, folder)
    (folder / "week").mkdir(exist_ok=True)
    exif = Image.Exif()
    exif[0x010F] = "A private camera"
    Image.new("RGB", (120, 80), "teal").save(folder / "week" / "press.jpg", exif=exif)
    (folder / "week" / "press.toml").write_text(tomli_w.dumps(PRESS | {"statement": "![The press](press.jpg)"}))
    (folder / "week" / "resit.toml").write_text(tomli_w.dumps(PRESS))
    (folder / "roster.csv").write_text("id,name\n1,A\n")
    chapters = [{"title": "Ours", "exercises": ["week/press.toml", "belt-exercise.toml"]}, {"topic": "brakes"}]
    (folder / "course.toml").write_text(tomli_w.dumps({"title": "Machines", "chapters": chapters}))
    return folder / "course.toml"


class Visitor:
    """`noise` has whatever was logged, thrown, or asked of a place outside the app."""

    def __init__(self, browser, host):
        self.host, self.root, self.noise = host, f"{host.address}{quote(PATH)}/", []
        self.context = browser.new_context(viewport={"width": 1280, "height": 800})
        self.context.set_default_timeout(100_000)
        self.page = self.context.new_page()
        self.shown = self.page.frame_locator("iframe.shown")
        self.context.on("console", lambda message: self.noise.append(message.text))
        self.context.on("weberror", lambda error: self.noise.append(str(error.error)))
        ours = (self.root, f"blob:{host.address}", "data:")
        self.context.on("request", lambda request: request.url.startswith(ours) or self.noise.append(request.url))

    def follow(self, address):
        """As by a link in the page, which keeps Python running."""
        self.shown.locator("h1").wait_for()
        self.leave(lambda: self.shown.locator("html").evaluate("(_, url) => derive.go(url)", self.root + address))

    def leave(self, action):
        self.page.evaluate("document.querySelector('iframe.shown').classList.add('left')")
        action()
        self.page.wait_for_selector("iframe.shown[title]:not(.left)")

    def download(self, locator):
        with self.page.expect_download() as started:
            locator.click()
        return Path(started.value.path()).read_bytes()

    def packs_sent(self):
        return {path.rpartition("/")[2].rpartition("-")[0] for path, _ in self.host.sent if path.endswith(".bin")}

    def wait_until_kept(self):
        self.page.wait_for_selector("html[data-kept]", state="attached")
