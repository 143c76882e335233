"""A run that is killed, at any moment, costs no entry and does not stop the next."""

import itertools
import shutil
import subprocess
import sys

import pytest
from markers import killed_at
from returned import marked, marks_of
from test_stored import SECOND_RELEASE, stored_class, summary

from booklib.paths import ROOT
from coursework.marks.locks import locked


def test_a_kill_at_each_write(group, tmp_path):
    group.enter("Ann", written=1, comment="Old.")
    group.open_page().type("Ann", written=3).save()
    group.open_sheet().type("Bo", written=2, status="seen").type("Ed", adjustment=5).save()
    shutil.copytree(group.out, tmp_path / "before")
    for step in itertools.count():
        shutil.rmtree(group.out)
        shutil.copytree(tmp_path / "before", group.out)
        with killed_at(step) as kill:
            group.mark()
        if not kill.happened:
            break
        said = group.said
        sheet = group.mark()
        assert sheet.column("total") == ["19", "18", "", "5"] and sheet["Ann"]["comment"] == "Old."
        assert "'seen' under status was not taken" in said + group.said
        assert not list(group.out.glob(".*.tmp"))
    assert step > 8


@pytest.mark.usefixtures("shared_graders")
def test_a_kill_at_each_write_of_a_migration(tmp_path):
    marked(stored_class("15dc4b6", tmp_path / "once"), by="student")
    results = list((tmp_path / "once" / "returned-marks" / ".results").glob("*-*.json"))
    for step in itertools.count():
        folder = stored_class("15dc4b6", tmp_path / str(step))
        for path in results:  # so that no notebook is run again
            shutil.copy(path, marks_of(folder) / ".results")
        with killed_at(step) as kill:
            marked(folder, by="student")
        if not kill.happened:
            break
        assert summary(marked(folder, by="student")) == SECOND_RELEASE
    assert step > 8


@pytest.mark.usefixtures("shared_graders")
@pytest.mark.parametrize("share", [0, 0.5])
def test_half_written_files_of_the_second_edition_stop_nothing(share, tmp_path):
    folder = stored_class("15dc4b6", tmp_path)
    for path in (tmp_path / "returned-marks" / ".results").glob("*.json"):
        content = path.read_bytes()
        path.write_bytes(content[: int(share * len(content))])
    assert summary(marked(folder, by="student")) == SECOND_RELEASE


def test_a_second_run_is_kept_out_while_the_first_is_marking(group):
    command = [sys.executable, "-m", "coursework", "mark", "1", group.folder]
    with locked(group.out):
        second = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert second.returncode and "another run is marking" in second.stderr
