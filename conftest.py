"""What the tests and the docstring examples share."""

import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import exactlex

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=int(os.environ.get("EXACTLEX_EXAMPLES", "60")),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _surroundings(request, doctest_namespace, tmp_path, monkeypatch):
    """Examples run in the project's root, and tests in a folder of their own."""
    is_example = isinstance(request.node, pytest.DoctestItem)
    monkeypatch.chdir(Path(__file__).parent if is_example else tmp_path)
    doctest_namespace.update({name: getattr(exactlex, name) for name in exactlex.__all__}, folder=tmp_path)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("EXACTLEX_NO_SKIPS"):
        report.outcome, report.longrepr = "failed", f"skipped, though nothing may be: {report.longrepr}"
    return report
