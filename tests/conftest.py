import json

import pytest

from exactlex.cli import main
from exactlex.search import batches, directions, driver, planner, race, trials

# Small pieces from the first moment, so that a short search is spread out and saved often.
EAGER = {"ALONE_SECONDS": -1, "BATCH_NODES": 15, "DIVE_NODES": 15}


@pytest.fixture
def eager(monkeypatch):
    for name in ("WORKER_SECONDS", "HUNGRY_SECONDS", "MOST_SECONDS"):
        monkeypatch.setattr(batches, name, 0.003)
    for name, value in EAGER.items():
        monkeypatch.setattr(driver, name, value)
    for name in ("LATTICE_TRIAL", "SHORT_TRIAL"):
        monkeypatch.setattr(planner, name, 5)


@pytest.fixture(params=["words", "fmpq"])
def engine(request, monkeypatch):
    if request.param == "words":
        pytest.importorskip("exactlex.lp.words")
    monkeypatch.setenv("EXACTLEX_ENGINE", request.param)
    return request.param


@pytest.fixture(params=["default", "cuts", "race", "pieces"])
def route(request, monkeypatch):
    """Small models never get past the first trial, so this sends them down the other roads too."""
    if request.param == "cuts":
        monkeypatch.setattr(directions, "MAX_DIMENSION", 0)
    if request.param == "race":
        monkeypatch.setattr(directions, "MAX_DIMENSION", 0)
        monkeypatch.setattr(race, "FREE_CUTS", 0)
        monkeypatch.setattr(race, "LAGGING_SHARE", 0.01)
        monkeypatch.setattr(planner, "SHORT_TRIAL", 3)
    if request.param in ("race", "pieces"):
        monkeypatch.setattr(trials, "STRIDE", 1)
    if request.param == "pieces":
        for name in ("LATTICE_TRIAL", "SHORT_TRIAL", "BKZ_PAYS"):
            monkeypatch.setattr(planner, name, 1)
        for name in ("BATCH_NODES", "DIVE_NODES"):
            monkeypatch.setattr(driver, name, 2)


class Outcome:
    def __init__(self, code, out, err):
        self.code, self.out, self.err = code, out, err

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys):
    def run(*words):
        code = main([str(word) for word in words])
        return Outcome(code, *capsys.readouterr())

    return run
