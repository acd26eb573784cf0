import os

import pytest
from hypothesis import HealthCheck, settings

from derive.errors import Refusal
from derive.problems import solving

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=30, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def replays_hide_no_fault():
    """In use, a replay that crashes only loses its answers. Here it fails the test."""
    in_use, solving.REPLAY_FAILURES = solving.REPLAY_FAILURES, (Refusal,)
    return in_use


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    """CI installs every tool, so a skip there hides a test."""
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"skipped in CI: {report.longrepr}"
    return report
