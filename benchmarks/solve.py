"""`derive solve` of every worked case, and `derive --help`, against `python -c "import sympy"`.

    uv run python -m benchmarks.solve

Each figure is the least CPU time of a few whole processes.
"""

from __future__ import annotations

import statistics
import sys
import tempfile
from pathlib import Path

from benchmarks.processes import cost_of

CASES = Path(__file__).parent.parent / "tests" / "cases"
RUNS = 2
TARGET = 3


def main() -> None:
    with tempfile.TemporaryDirectory() as name:

        def least(*arguments: str, runs: int = RUNS) -> float:
            # Some cases are meant to be refused.
            return min(cost_of([sys.executable, *arguments], Path(name), (0, 1)).cpu for _ in range(runs))

        sympy = least("-c", "import sympy", runs=5 * RUNS)
        print(f"Baseline: {sympy:.2f} CPU s to import SymPy.\n")
        print("| Job | Median | Slowest | Target |\n|---|---|---|---|")
        for topic in sorted(path for path in CASES.iterdir() if path.is_dir()):
            ratios = {case.stem: least("-m", "derive", "solve", str(case)) / sympy for case in topic.glob("*.toml")}
            slowest, worst = max(ratios.items(), key=lambda item: item[1])
            missed = sum(ratio > TARGET for ratio in ratios.values())
            print(
                f"| `derive solve`, {len(ratios)} {topic.name} cases | {statistics.median(ratios.values()):.1f} "
                f"| {worst:.1f} (`{slowest}`) | {TARGET}: {f'missed by {missed}' if missed else 'met'} |",
                flush=True,
            )
        print(f"| `derive --help` | {least('-m', 'derive', '--help') / sympy:.1f} | | |")


if __name__ == "__main__":
    main()
