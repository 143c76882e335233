"""The route on JupyterHub: our release, nbgrader's exchange in a temporary folder, and our mark."""

import json
import os
import shutil
import sysconfig

import pytest
from nbgrader.auth import Authenticator
from nbgrader.coursedir import CourseDirectory
from nbgrader.exchange import default as exchange
from nbgrader.validator import Validator
from returned import filled_in, marked
from traitlets.config import Config

from coursework.__main__ import main
from coursework.assignments.finding import current_versions
from coursework.assignments.handouts import handout
from coursework.assignments.starting import STARTER

pytestmark = pytest.mark.usefixtures("shared_graders")


def carry(step, folder, name):
    """Run one step of the exchange, as the command of the same name does."""
    config = Config()
    config.Exchange.root = str(folder / "exchange")
    config.Exchange.cache = str(folder / "cache")
    config.Exchange.assignment_dir = str(folder / "student")
    course = CourseDirectory(root=str(folder / "course"), course_id="sir", assignment_id=name)
    step(coursedir=course, authenticator=Authenticator(), config=config).start()


def fetched(folder, assignment):
    """Pass a released handout through the exchange, and return the path of the student's copy."""
    for name in ("exchange", "student"):
        (folder / name).mkdir(exist_ok=True)
    carry(exchange.ExchangeReleaseAssignment, folder, assignment.name)
    carry(exchange.ExchangeFetchAssignment, folder, assignment.name)
    return folder / "student" / assignment.name / assignment.filename


def fill_in(path, assignment):
    notebook = json.loads(path.read_bytes())
    answered = filled_in(assignment, name='NAME = "Ann Lee"\nID = "20260001"')["cells"]
    sources = {cell["id"]: cell["source"] for cell in answered}
    for cell in notebook["cells"]:
        cell["source"] = sources.get(cell["id"], cell["source"])
    path.write_text(json.dumps(notebook), encoding="utf-8")


def test_the_books_assignment_and_an_own_one_come_back_and_are_marked_apart(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), os.pathsep)  # collect runs alembic
    source = str(shutil.copy(STARTER, tmp_path / "midterm.ipynb"))
    (ours,), (own,) = current_versions("1"), current_versions(source)
    releases = tmp_path / "course" / "release"
    main(["release", "1", "--out", str(releases / ours.name)])
    (releases / own.name).mkdir()
    (releases / own.name / own.filename).write_bytes(handout(own))  # release would run it first
    for assignment in (ours, own):
        fill_in(fetched(tmp_path, assignment), assignment)
        carry(exchange.ExchangeSubmit, tmp_path, assignment.name)
        carry(exchange.ExchangeCollect, tmp_path, assignment.name)
    for wanted, marks in (("1", "16"), (source, "5")):
        (row,) = marked(tmp_path / "course" / "submitted", chapter=wanted).values()
        assert (row["student"], row["status"], row["automatic"]) == ("Ann Lee", "marked", marks)
        shutil.rmtree(tmp_path / "course" / "submitted-marks")


@pytest.mark.slow
def test_validate_fails_just_the_task_that_is_wrong(tmp_path):
    (own,) = current_versions(str(STARTER))
    (path := tmp_path / own.filename).write_bytes(handout(own))
    fill_in(path, own)
    path.write_text(path.read_text("utf-8").replace("R0 = beta / gamma", "R0 = 1"), "utf-8")
    (failed,) = Validator().validate(str(path))["failed"]
    assert "Task 1a: FAILED" in failed["raw_error"]
