"""Harmless probes from inside a submission, aimed at this test's own files and loopback server."""

import contextlib
import shutil
import socket
import tempfile
import uuid
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest
from returned import lay_out, marked, notebook

from coursework.assignments.catalogue import RELEASED, SOURCE
from coursework.autograde import confinement, processes
from coursework.autograde.graders import Graders, begin
from coursework.files import Unmarkable


def probe(graders, code):
    """What the code prints, followed by the name of each error that it meets."""
    with graders.line() as line:
        begin(line, 20)
        reply = line.ask({"kind": "own", "source": code}, 30)
    return reply["printed"].split() + [error["name"] for error in reply["errors"]]


def test_there_is_no_network_though_unconfined_code_has_one(sandbox):
    with socket.create_server(("127.0.0.1", 0)) as server:
        code = f"import socket; socket.create_connection({server.getsockname()}, 2).close()"
        assert probe(sandbox, code) == ["ConnectionRefusedError"]
        assert probe(Graders(1, [], confined=False), code) == []


def test_the_solutions_the_home_folder_and_other_files_cannot_be_seen(sandbox, tmp_path):
    (other := tmp_path / "other.ipynb").write_text("theirs")
    paths = [other, SOURCE, RELEASED, Path(__file__), SOURCE.parent.parent / "README.md"]
    assert all(map(Path.exists, paths))
    code = f"import os; print(*map(os.path.exists, {list(map(str, paths))}))"
    assert probe(sandbox, code) == ["False"] * len(paths)
    # Only the way to Python itself may lie in the home folder, and no secret in the environment.
    home = str(Path.home())
    code = f"import os; print(next(os.walk({home!r}), [[]])[-1], 'PYTEST_VERSION' in os.environ)"
    assert probe(sandbox, code) == ["[]", "False"]


def test_a_private_folder_is_hidden_even_among_the_packages_and_through_a_link(sandbox):
    inside = Path(psutil.__file__).parent.with_name("pluggy")
    forms = [inside, inside.resolve(), Path(str(inside).replace("/lib/", "/lib64/"))]
    paths = [str(path) for path in forms if path.exists()]
    code = f"import os; print(*[bool(os.listdir(path)) for path in {paths}])"
    private = Graders(1, [inside])
    assert (set(probe(sandbox, code)), set(probe(private, code))) == ({"True"}, {"False"})
    private.close()


def test_installed_in_the_lecturers_folder_it_runs_and_shows_nothing_else(
    sandbox, tmp_path, monkeypatch
):
    course = tmp_path / "my-packages"  # whose name ends as that of site-packages does
    lay_out(course, {"midterm.ipynb": "", "midterm-released/1/midterm.ipynb": ""})
    packages = lay_out(course / ".venv" / "lib" / "site-packages", {"extra.py": "VALUE = 7"})
    installed = packages / "coursework"
    shutil.copytree(confinement.PACKAGE, installed, ignore=shutil.ignore_patterns("assignment_*"))
    for folder, place in (("sirlib", "sirlib"), ("data", "sirlib/bundled/data")):
        shutil.copytree(confinement.PACKAGE.with_name(folder), packages / place)
    for module in (confinement, processes):
        monkeypatch.setattr(module, "PACKAGE", installed)
    monkeypatch.syspath_prepend(packages)
    monkeypatch.syspath_prepend(course)  # as python -m does with the current folder
    graders = Graders(1, [course, course / "midterm-released" / "1"])
    code = (
        "import coursework, extra, os\n"
        f"print(extra.VALUE, coursework.__path__[0], *os.listdir({str(course)!r}))\n"
        f"print(os.path.exists({str(installed / 'assignments')!r}))"
    )
    assert probe(graders, code) == ["7", str(installed), ".venv", "False"]
    graders.close()


def test_it_writes_only_in_a_folder_that_the_next_student_finds_empty(sandbox):
    places = "sirlib.__path__[0]", "np.__path__[0]", "'/'", "'/dev'", "'/usr'"
    code = "import sirlib, numpy as np\n" + "\n".join(f"open({p} + '/probe', 'w')" for p in places)
    assert set(probe(sandbox, code)) <= {"OSError", "PermissionError"}
    assert len(probe(sandbox, code)) == len(places)
    mine = (
        "for p in ('a', '/tmp/b', '/dev/shm/c'): open(p, 'w').close()\nimport os; os.chmod('.', 0)"
    )
    assert probe(sandbox, mine) == []
    seen = (  # a mount is the way to a Python that is installed there
        "import os\nfor f in ('/tmp', '.', '/dev/shm'):\n"
        "    print(*[entry.name for entry in os.scandir(f) if not os.path.ismount(entry)])"
    )
    assert probe(sandbox, seen) == ["this-submission"]


@pytest.mark.parametrize("scratch", ["/tmp", "/dev/shm"])
def test_packages_that_lie_in_a_scratch_folder_are_out_of_reach(sandbox, scratch, monkeypatch):
    with tempfile.TemporaryDirectory(dir=scratch) as top:
        (packages := Path(top, "lib", "site-packages")).mkdir(parents=True)
        (packages / "extra.py").write_text("VALUE = 7")
        monkeypatch.syspath_prepend(packages)
        graders = Graders(1, [])
        ways = [top, str(packages.parent), str(packages)]
        code = f"import os; print(*[bool(os.statvfs(p).f_flag & os.ST_RDONLY) for p in {ways}])"
        assert probe(graders, code) == ["True"] * 3
        assert len(probe(graders, f"import os; os.rename({top!r}, {top + '-moved'!r})")) == 1
        assert probe(graders, "import extra; print(extra.VALUE)") == ["7"]
        graders.close()


def test_memory_disk_and_processes_are_capped(sandbox):
    assert probe(sandbox, "bytearray(5 * 2**30)") == ["MemoryError"]
    assert probe(sandbox, "for k in range(99): open(str(k), 'wb').write(bytes(2**23))") == [
        "OSError"
    ]
    forks = (
        "import os, time\nfor k in range(100): os.fork() or (time.sleep(30), os._exit(0))\nprint(k)"
    )
    count, error = probe(sandbox, forks)
    assert int(count) < 20 and error == "BlockingIOError"


def test_nothing_is_left_running(sandbox):
    name = uuid.uuid4().hex
    command = ["sh", "-c", "sleep 30; :", name]
    code = f"from subprocess import *; print(Popen({command}, start_new_session=True).poll())"
    assert probe(sandbox, code) == ["None"]
    assert not [p for p in psutil.process_iter(["cmdline"]) if name in (p.info["cmdline"] or [])]


def test_one_submission_cannot_spoil_the_next(sandbox):
    probe(
        sandbox,
        "import os, numpy; numpy.pi = 3\nos.kill(os.getppid(), 9)\nos.kill(os.getppid(), 19)",
    )
    with pytest.raises(Unmarkable, match="kernel died"):
        probe(sandbox, "import os; os._exit(1)")
    assert probe(sandbox, "import numpy; print(numpy.pi > 3)") == ["True"]


def test_without_bubblewrap_it_says_so_and_marks_all_the_same(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(confinement.shutil, "which", lambda _: None)
    rows = marked(lay_out(tmp_path / "in", {"a.ipynb": notebook()}))
    assert rows["a.ipynb"]["automatic"] == "16"
    assert "NOT confined" in capsys.readouterr().out


def test_a_sandbox_outlives_the_thread_that_first_used_it(sandbox):
    with contextlib.closing(Graders(1, [])) as graders:
        graders.close()  # so that the next line starts a sandbox
        with ThreadPoolExecutor(1) as pool:
            pool.submit(probe, graders, "").result()
        with pytest.raises(psutil.TimeoutExpired):
            graders.all[0].process.wait(0.5)
