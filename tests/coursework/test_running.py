"""Running a class: the cache, and what happens where the code cannot be confined.

bubblewrap's failures come from a script of that name, and the kernel's settings from a folder.
"""

import contextlib
import json
import os
import subprocess
import sys
from types import SimpleNamespace

import pytest
from returned import FIRST, LOSES_3, lay_out, notebook

from booklib.paths import ROOT
from coursework import storage
from coursework.assignments.catalogue import versions
from coursework.autograde import cache, obstacles, running
from coursework.autograde.graders import Graders
from coursework.autograde.obstacles import Unavailable
from coursework.intake import archives
from coursework.intake.students import students

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="bubblewrap needs Linux")

UID_MAP = "bwrap: setting up uid map: Permission denied"
LOOPBACK = "bwrap: loopback: Failed RTM_NEWADDR: Operation not permitted"
NO_NAMESPACE = "bwrap: Creating new namespace failed: Operation not permitted"
RESTRICTED = {"kernel/apparmor_restrict_unprivileged_userns": "1\n"}


def run(folder, files=None, **options):
    """Lay out any files in folder/in, and run them with the cache in folder/out/cache."""
    returned = lay_out(folder / "in", files or {})
    everyone = students(archives.files(returned), versions(FIRST))
    options = {"timeout": 60, "jobs": 1, "rerun": False, "unconfined": False} | options
    return running.run_class(everyone, [returned], folder / "out" / "cache", **options)


def totals(results):
    return [sum(result.scores) for result in results]


@pytest.fixture
def fake_bwrap(tmp_path, monkeypatch):
    """Return a function that makes a shell script the only bwrap on the path."""
    (tmp_path / "bin").mkdir()
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))

    def install(script):
        (tmp_path / "bin" / "bwrap").write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / "bin" / "bwrap").chmod(0o755)

    return install


def failing(message):
    return f"echo '{message}' >&2; exit 1"


def obstacle():
    with pytest.raises(Unavailable) as raised:
        Graders(1, [])
    return raised.value


@pytest.mark.parametrize(
    ("message", "files", "reason", "remedy"),
    [
        (UID_MAP, RESTRICTED, "AppArmor", "apparmor_parser -r"),
        (LOOPBACK, RESTRICTED, "AppArmor", "bwrap-userns-restrict"),
        (NO_NAMESPACE, RESTRICTED, "AppArmor", "apparmor-profiles"),
        (UID_MAP, dict.fromkeys(RESTRICTED, "0\n"), "would not start", "administrator"),
        (NO_NAMESPACE, {"kernel/unprivileged_userns_clone": "0\n"}, "off", "userns_clone=1"),
        (NO_NAMESPACE, {"user/max_user_namespaces": "0\n"}, "off", "max_user_namespaces=1000"),
        (NO_NAMESPACE, RESTRICTED | {"dockerenv": ""}, "container", "outside the container"),
        (NO_NAMESPACE, {"kernel/osrelease": "4.4.0-19041-Microsoft\n"}, "WSL 1", "--set-version"),
        (NO_NAMESPACE, {"kernel/osrelease": "5.4.72-microsoft-standard\n"}, "not start", "ask"),
        ("ImportError: no numpy", RESTRICTED, "Python does not work", "virtual environment"),
    ],
)
def test_each_obstacle_is_named_with_its_remedy(
    message, files, reason, remedy, fake_bwrap, tmp_path, monkeypatch
):
    settings = lay_out(tmp_path / "sys", files)
    monkeypatch.setattr(obstacles, "SYSCTL", settings)
    monkeypatch.setattr(obstacles, "CONTAINER_SIGNS", [settings / "dockerenv"])
    monkeypatch.setattr(os, "getuid", lambda: 1000)
    fake_bwrap(failing(message))
    found = obstacle()
    assert reason in found.reason and message in found.reason and remedy in found.remedy


def test_a_bubblewrap_that_is_missing_or_is_no_program(fake_bwrap, tmp_path):
    assert "apt-get install bubblewrap" in obstacle().remedy
    fake_bwrap("")
    assert "gave no reason" in obstacle().reason
    (tmp_path / "bin" / "bwrap").write_bytes(b"\0")
    assert "Exec format error" in obstacle().reason


@pytest.mark.parametrize(("platform", "remedy"), [("darwin", "virtual"), ("win32", "WSL 2")])
def test_other_systems_are_pointed_to_linux(platform, remedy, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", platform)
        found = obstacle()
    assert "needs Linux" in found.reason and remedy in found.remedy


@pytest.fixture
def terminal(monkeypatch):
    """Return a context in which these keys were typed, and which then holds what was `shown`."""

    @contextlib.contextmanager
    def typing(keys, streams=("stdin", "stderr")):
        master, slave = os.openpty()
        os.write(master, keys)
        screen = SimpleNamespace(shown="")
        with (
            open(slave, closefd=False) as reader,
            open(slave, "w") as writer,
            monkeypatch.context() as patch,
        ):
            for name in streams:
                patch.setattr(sys, name, reader if name == "stdin" else writer)
            yield screen
        with open(master, "rb", buffering=0) as output, contextlib.suppress(OSError):
            while text := output.read(4096):  # Linux ends it with an error
                screen.shown += text.decode()

    return typing


@pytest.fixture
def unconfinable(fake_bwrap, graders, monkeypatch):
    """Have bubblewrap fail, and return a list of the times that unconfined graders were made."""
    fake_bwrap(failing(UID_MAP))
    made = []

    def make(jobs, private, confined=True):
        if confined:
            return Graders(jobs, private)
        made.append(jobs)
        return SimpleNamespace(line=graders.line, close=lambda: None)

    monkeypatch.setattr(running, "Graders", make)
    return made


@pytest.mark.parametrize("keys", [b"n\n", b"\n", b"\x04", b"yesterday\n"])
def test_at_a_terminal_anything_but_yes_stops(keys, unconfinable, terminal, tmp_path):
    with terminal(keys) as screen, pytest.raises(ValueError, match="nothing run.*--unconfined"):
        run(tmp_path, {"a.ipynb": notebook()})
    assert UID_MAP in screen.shown and "To confine it" in screen.shown and "[y/N]" in screen.shown
    assert not unconfinable and not (tmp_path / "out").exists()


@pytest.mark.parametrize(("keys", "stream"), [(b"y\n", "stderr"), (b" Yes\n", "stdout")])
def test_at_a_terminal_yes_goes_on(keys, stream, unconfinable, terminal, tmp_path):
    with terminal(keys, ["stdin", stream]) as screen:
        results, (note,) = run(tmp_path, {"a.ipynb": notebook()})
    assert "[y/N]" in screen.shown and "NOT confined" in note and totals(results) == [16]
    assert len(list((tmp_path / "out" / "cache").iterdir())) == 1


@pytest.mark.parametrize("streams", [[], ["stderr"], ["stdin"]])
def test_a_script_is_warned_and_goes_on(streams, unconfinable, terminal, tmp_path, capsys):
    with terminal(b"n\n", streams) as screen:
        results, _ = run(tmp_path, {"a.ipynb": notebook()})
    said = capsys.readouterr().out
    assert "NOT confined" in said and "To confine it" in said and "[y/N]" not in screen.shown
    assert totals(results) == [16]


def test_asking_for_unconfined_is_not_questioned(unconfinable, terminal, tmp_path):
    with terminal(b"n\n") as screen:
        results, (note,) = run(tmp_path, {"a.ipynb": notebook()}, unconfined=True)
    assert "[y/N]" not in screen.shown and "you asked" in note and totals(results) == [16]


def test_declining_at_the_command_leaves_no_folder_and_runs_nothing(fake_bwrap, tmp_path):
    fake_bwrap(failing(UID_MAP))
    sign = tmp_path / "it ran"
    folder = lay_out(tmp_path / "in", {"a.ipynb": notebook(answer1=f"open({str(sign)!r}, 'w')")})
    master, slave = os.openpty()
    os.write(master, b"no\n")
    command = [sys.executable, "-m", "coursework", "mark", "1", folder]
    done = subprocess.run(command, cwd=ROOT, stdin=slave, stdout=slave, stderr=subprocess.PIPE)
    os.close(slave)
    os.close(master)
    assert done.returncode == 1 and done.stderr.startswith(b"error: stopped")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["bin", "in"]


def test_a_sandbox_that_cannot_restart_is_never_replaced_by_none(sandbox, tmp_path, monkeypatch):
    """The first sandbox is real, and is closed after one student. No second will start."""
    broken = ["/bin/sh", "-c", failing(UID_MAP)]
    real_grade, made = running.grade, []

    def make(*arguments, **options):
        made.append(Graders(*arguments, **options))
        return made[-1]

    def grade_and_break(*arguments):
        graded = real_grade(*arguments)
        (grader,) = made[0].all
        grader.command = broken
        grader.process.kill()
        grader.process.wait()
        return graded

    monkeypatch.setattr(running, "Graders", make)
    monkeypatch.setattr(running, "grade", grade_and_break)
    sign = tmp_path / "it ran"
    files = {"a.ipynb": notebook(), "b.ipynb": notebook(answer1=f"open({str(sign)!r}, 'w')")}
    (first, second), _ = run(tmp_path, files)
    ((status, why),) = second.problems
    assert sum(first.scores) == 16 and second.scores == [] and not sign.exists()
    assert status == "not marked" and "run the command again" in why and len(made) == 1


@pytest.mark.usefixtures("shared_graders")
class TestTheCache:
    """Each test begins with one student's result in the cache."""

    @pytest.fixture(autouse=True)
    def entry(self, shared_graders, tmp_path):
        run(tmp_path, {"b.ipynb": notebook(answer2=LOSES_3)})
        (entry,) = (tmp_path / "out" / "cache").iterdir()
        return entry

    def test_nothing_is_started_or_asked_when_nothing_needs_running(self, tmp_path, monkeypatch):
        monkeypatch.setattr(running, "Graders", None)
        results, notes = run(tmp_path, {"c.ipynb": "not a notebook"})
        assert totals(results) == [13, 0] and notes == []

    def test_cached_and_new_results_keep_the_students_order(self, tmp_path):
        results, _ = run(tmp_path, {"a.ipynb": notebook(), "c.ipynb": notebook(solve=False)})
        assert totals(results) == [16, 13, 0]

    def test_it_is_believed_unless_a_rerun_is_asked_for(self, entry, tmp_path):
        sound = json.loads(entry.read_text())
        nothing = {key: [0] * len(sound[key]) for key in ("scores", "part_scores")}
        entry.write_text(json.dumps(sound | nothing))
        assert totals(run(tmp_path)[0]) == [0]
        assert totals(run(tmp_path, rerun=True)[0]) == [13]

    def test_a_damaged_file_is_ignored_and_replaced(self, entry, tmp_path):
        whole = entry.read_bytes()
        sound = json.loads(whole)
        work = run(tmp_path)[0][0].work
        shapes = [None, [], {}, 7, sound | {"scores": [99] * 6}, sound | {"evidence": [[1]] * 6}]
        for key in sound:
            shapes += [sound | {key: wrong} for wrong in (None, "text", [1], [None] * 6, {})]
            shapes.append({name: value for name, value in sound.items() if name != key})
        cut_short = [whole[:end] for end in range(0, len(whole), 7)]
        for content in [*cut_short, b"\xff\0", *(json.dumps(s).encode() for s in shapes)]:
            entry.write_bytes(content)
            assert cache.load(entry, work) is None, content
        assert totals(run(tmp_path)[0]) == [13] and entry.read_bytes() == whole

    def test_a_write_that_fails_costs_neither_the_old_file_nor_the_marks(
        self, entry, tmp_path, monkeypatch
    ):
        def disk_full(*_):
            raise OSError("no space left on device")

        entry.write_text("earlier")
        monkeypatch.setattr(storage.os, "replace", disk_full)
        assert totals(run(tmp_path)[0]) == [13]
        assert [path.read_text() for path in entry.parent.iterdir()] == ["earlier"]

    def test_another_version_of_a_library_has_other_entries(self, monkeypatch):
        before = cache.rules_digest.__wrapped__("")
        monkeypatch.setattr(cache, "version", lambda _: "0.1")
        assert cache.rules_digest.__wrapped__("") != before
