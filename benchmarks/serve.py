"""A warm solve page against a cold `derive solve`, for the first exercise of each model.

    uv run python -m benchmarks.serve

Each run has numbers that the server has not seen, so nothing that it serves comes from a cache of results.
"""

from __future__ import annotations

import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

from derive.web import library
from derive.web.draft import draft_of, problem_file
from derive.web.server import address, listening

RUNS = 3
TARGET = 1 / 5


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def fetch(page: str) -> None:
    with build_opener(ProxyHandler({})).open(page) as response:
        if b'class="step"' not in response.read():
            raise SystemExit(f"no solution at {page}")


def times(name: str, home: str, file: Path) -> tuple[float, float]:
    """The median seconds for a page and for a command, taken in turns so that both meet the same load."""
    first, *drafts = (draft_of(library.variant_of(name, n).solved.problem, "en") for n in range(1, RUNS + 2))
    fetch(f"{home}solve?{first.query()}")
    command = [sys.executable, "-m", "derive", "solve", str(file)]
    warm, cold = [], []
    for draft in drafts:
        file.write_text(problem_file(draft.table()), encoding="utf-8")
        warm.append(seconds(partial(fetch, f"{home}solve?{draft.query()}")))
        cold.append(seconds(partial(subprocess.run, command, check=True, stdout=subprocess.DEVNULL)))
    return statistics.median(warm), statistics.median(cold)


def main() -> None:
    server = listening(0)
    threading.Thread(target=server.run, daemon=True).start()
    exercises = {entry.model: name for name, entry in reversed(library.catalogue().items())}
    ratios = []
    print(f"{'model':<24}{'warm page':>12}{'cold command':>15}{'ratio':>8}")
    with tempfile.TemporaryDirectory() as folder:
        for model, name in sorted(exercises.items()):
            warm, cold = times(name, address(server), Path(folder) / "problem.toml")
            ratios.append(warm / cold)
            print(f"{model:<24}{1000 * warm:>9.0f} ms{1000 * cold:>12.0f} ms{ratios[-1]:>8.2f}")
    print(f"median ratio {statistics.median(ratios):.2f}, worst {max(ratios):.2f}; the target is under {TARGET:.2f}")
    if statistics.median(ratios) >= TARGET:
        raise SystemExit(1)


if __name__ == "__main__":
    main()
