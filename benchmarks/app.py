"""The app in Chromium: the bytes and the time to the first solution, and a warm solve against a native one.

    uv run python -m benchmarks.app [DIR]

DIR is an app that is already built. Times are given by the clock and as the CPU time of the page's
processes, which other work on the machine disturbs less.
"""

from __future__ import annotations

import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.hosting import hosting
from derive.web import library
from derive.web.browser.bridge import AppBridge
from derive.web.draft import draft_of

RUNS = 3
MOST_MB, MOST_SECONDS, MOST_TIMES = 10, 2, 4
ASK = "address => engine.answer(address, 'GET', [], new ArrayBuffer(0)).then((answer) => answer.status)"


def addresses(exercise: str) -> list[str]:
    """Each has numbers of its own, so that none is answered from a cache of results."""
    problems = (library.variant_of(exercise, number).solved.problem for number in range(1, RUNS + 2))
    return [f"solve/?{draft_of(problem, 'en').query()}" for problem in problems]


def cost(browser: Browser, work: Callable[[], object]) -> tuple[float, float]:
    """The CPU seconds of the browser's renderers, and the seconds by the clock."""
    session = browser.new_browser_cdp_session()

    def used() -> dict[int, float]:
        processes = session.send("SystemInfo.getProcessInfo")["processInfo"]
        return {each["id"]: each["cpuTime"] for each in processes if each["type"] == "renderer"}

    before, start = used(), time.perf_counter()
    work()
    return sum(cpu - before.get(each, 0) for each, cpu in used().items()), time.perf_counter() - start


def wait_for_saved_memory(page: Page) -> None:
    for _ in range(120):
        if page.evaluate("caches.match(versioned('app/memory')).then(Boolean)"):
            return
        time.sleep(0.5)
    raise TimeoutError("Python's memory was not saved")


def measure(folder: Path) -> None:
    problems = {entry.topic: name for name, entry in reversed(library.catalogue().items())}
    first = addresses(problems["flywheel"])[0]
    with hosting(folder) as host, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page()
        page.set_default_timeout(300_000)
        # What is fetched in the background afterwards, for working offline, is not counted.
        page.add_init_script("addEventListener('DOMContentLoaded', () => top === self && (keeping.keep = () => {}))")

        def visit() -> None:
            page.goto(host.address + first)
            page.frame_locator("iframe.shown").locator(".step").first.wait_for()

        cpu, wall = cost(browser, visit)
        sent = sum(size for _, size in host.sent)
        print(f"first solution: {sent / 1e6:.1f} MB (aim {MOST_MB}), {cpu:.1f} CPU s, {wall:.1f} s by the clock")
        wait_for_saved_memory(page)
        print(f"stored: {page.evaluate('navigator.storage.estimate()')['usage'] / 1e6:.0f} MB")
        page.goto("about:blank")
        host.sent.clear()
        cpu, wall = cost(browser, visit)
        sent = sum(size for _, size in host.sent)
        print(f"second visit: {sent / 1e3:.0f} kB, {cpu:.1f} CPU s, {wall:.1f} s by the clock (aim {MOST_SECONDS})")

        native = AppBridge("/", "")
        for topic, exercise in sorted(problems.items()):
            ratios = []
            for address in addresses(exercise):
                start = time.process_time()
                assert native.answer({"address": address})[0]["status"] == 200
                own = time.process_time() - start
                ratios.append(cost(browser, lambda: page.evaluate(ASK, address))[0] / own)  # noqa: B023
            print(f"warm solve, {topic}: {statistics.median(ratios[1:]):.1f} times native CPU (aim {MOST_TIMES})")
        browser.close()


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([sys.executable, "-m", "derive", "app", "--quick", "--out", folder], check=True)
        measure(Path(folder))


if __name__ == "__main__":
    measure(Path(sys.argv[1])) if sys.argv[1:] else main()
