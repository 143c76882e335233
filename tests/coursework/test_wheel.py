"""What the wheel holds of the coursework. tools/install_check.py installs it and uses it."""

import hashlib
import random
import re
import subprocess
import sys
import tomllib
import zipfile
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder
from returned import zipped
from test_packages import imported_packages

from booklib.paths import ROOT
from coursework import extra
from coursework.assignments.catalogue import EXAMPLES, RELEASED, SOURCE
from sirlib.data.folders import listed
from tools.installed_coursework import DRAW, PINNED_DRAWS, STARTER, solutions_in

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
CODE = [
    path
    for path in listed(ROOT / "coursework", "**/*.*")
    if path.suffix in (".py", ".css", ".js")
    if {SOURCE, RELEASED, EXAMPLES}.isdisjoint(path.parents)
]


def distributions(modules):
    known = packages_distributions()
    return {known[module][0].lower().replace("_", "-") for module in modules}


def required(requirements):
    return {re.match(r"[\w-]+", requirement)[0] for requirement in requirements}


def test_the_wheel_has_all_the_code_and_the_starter_but_no_solution(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        held = {name for name in archive.namelist() if name.startswith("coursework/")}
    assert held == {STARTER, *(path.relative_to(ROOT).as_posix() for path in CODE)}
    assert solutions_in(Path(wheel).read_bytes()) == []


def test_a_solution_is_found_under_any_name_in_a_wheel_within_a_zip():
    source = listed(SOURCE, "*/*.ipynb")[0].read_bytes()
    wheel = zipped({"sirlib/a.ipynb": source, "coursework/examples/data.csv": "1"})
    assert solutions_in(zipped({"a.whl": wheel})) == [
        "sirlib/a.ipynb",
        "coursework/examples/data.csv",
    ]


def test_the_extra_has_just_what_the_code_imports_beyond_the_library():
    imported = {
        name for p in CODE if p.suffix == ".py" for name in imported_packages(p.read_bytes())
    }
    others = distributions(imported - sys.stdlib_module_names - {"sirlib", "coursework"})
    wanted = required(PROJECT["optional-dependencies"]["coursework"])
    assert others - required(PROJECT["dependencies"]) == wanted == distributions(extra.MODULES)


def without_the_extra(code):
    absent = f"import sys; sys.modules.update(dict.fromkeys({extra.MODULES}))\n"
    command = [sys.executable, "-c", absent + code]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True)


@pytest.mark.slow
def test_without_the_extra_the_checks_work_and_a_command_gives_the_remedy():
    assert without_the_extra(DRAW).stdout.strip() == PINNED_DRAWS
    said = without_the_extra("import coursework.__main__").stderr
    assert said.startswith("error: ") and f'-m pip install -e "{ROOT}[coursework]"' in said


def test_the_first_pinned_draw_is_that_of_pythons_own_mersenne_twister():
    key = int.from_bytes(hashlib.sha256(b"midterm\0ab123").digest(), "little")
    assert PINNED_DRAWS.split()[0] == f"{random.Random(key).random():.10g}"
