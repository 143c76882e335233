import os

import pytest

from coursework import marking
from coursework.autograde.graders import Graders


@pytest.fixture(scope="session")
def graders():
    graders = Graders(1, [])
    yield graders
    graders.close()


@pytest.fixture
def sandbox(graders):
    if graders.exposed:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(graders.exposed)
    return graders


@pytest.fixture
def shared_graders(graders, monkeypatch):
    """Have the command use one sandbox for all the tests, since starting one takes seconds."""

    class Borrowed:
        exposed, line, close = graders.exposed, graders.line, lambda self: None

    monkeypatch.setattr(marking, "Graders", lambda *_: Borrowed())
