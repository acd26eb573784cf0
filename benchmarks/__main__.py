"""Every benchmark but that of scanning: `uv run python -m benchmarks`. `--quick` leaves out the class of 3,000."""

import sys
from functools import partial

from benchmarks import app, exams, growth, serve, solve, stock

for title, run in (
    ("Solving", solve.main),
    ("Ten times the usual size", growth.main),
    ("Stock weights", stock.main),
    ("Exams", partial(exams.main, sys.argv[1:])),
    ("The server", serve.main),
    ("The app", app.main),
):
    print(f"\n## {title}\n", flush=True)
    run()
