"""Fixtures that share one sandbox among the tests of marking, since starting one takes seconds."""

import os
from types import SimpleNamespace

import pytest

from coursework.autograde import running
from coursework.autograde.graders import Graders
from coursework.autograde.obstacles import Unavailable


@pytest.fixture(scope="session")
def graders_and_obstacle():
    """One grader, which is confined if it can be, and otherwise the reason why not."""
    try:
        graders, obstacle = Graders(1, []), ""
    except Unavailable as error:
        graders, obstacle = Graders(1, [], confined=False), error.reason
    yield graders, obstacle
    graders.close()


@pytest.fixture(scope="session")
def graders(graders_and_obstacle):
    """The shared grader, confined or not."""
    graders, _ = graders_and_obstacle
    return graders


@pytest.fixture
def sandbox(graders_and_obstacle):
    """The shared grader, for a test that needs it to be confined."""
    graders, obstacle = graders_and_obstacle
    if obstacle:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(obstacle)
    return graders


@pytest.fixture
def shared_graders(graders, monkeypatch):
    """Have the command borrow the shared grader, and leave it open."""
    borrowed = SimpleNamespace(line=graders.line, close=lambda: None)
    monkeypatch.setattr(running, "Graders", lambda *_, **__: borrowed)
