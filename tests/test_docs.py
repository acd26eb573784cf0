"""The README and the page on solving work as printed, and no link in the docs is broken."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import derive
from tests.authoring.support import run

ROOT = Path(__file__).parent.parent
README, SOLVING = ROOT / "README.md", ROOT / "docs" / "solving.md"


def blocks(path, kind):
    return re.findall(rf"^```{kind}\n(.*?)^```", path.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("command", "".join(blocks(SOLVING, "sh")).splitlines())
def test_a_command_succeeds(command):
    page = SOLVING.read_text(encoding="utf-8")
    for name, text in re.findall(r"This is `([\w.-]+)`:\n\n```toml\n(.*?)^```", page, re.DOTALL | re.MULTILINE):
        Path(name).write_text(text, encoding="utf-8")
    status, output = run(*shlex.split(command, comments=True)[1:])
    assert status == 0 and output


def test_the_python_example():
    (program,) = blocks(SOLVING, "python")
    subprocess.run([sys.executable, "-c", program], check=True)
    assert Path("porter.pdf").read_bytes().startswith(b"%PDF")


def test_every_public_name_is_documented():
    rows = re.findall(r"^\| `(\w+)", SOLVING.read_text(encoding="utf-8"), re.MULTILINE)
    assert set(derive.__all__) <= set(rows)


def test_the_readme_s_exercise():
    (exercise,) = blocks(README, "toml")
    Path("press.toml").write_text(exercise, encoding="utf-8")
    assert run("check", "press.toml", "--variants", "30")[0] == 0


@pytest.mark.parametrize("page", [README, *sorted((ROOT / "docs").glob("*.md"))], ids=lambda page: page.name)
def test_links(page):
    outside_code = re.sub(r"(?ms:^```.*?^```)|`[^`\n]+`|\n\n(?: {4}.*\n+)+", "", page.read_text(encoding="utf-8"))
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", outside_code):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]
