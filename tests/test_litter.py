"""Litter such as .DS_Store changes nothing. Most of these plant it all over a copy of the book."""

import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path, PurePath

import nbformat
import pytest
import yaml
from returned import lay_out, marked, notebook, zipped

from booklib.paths import NOTEBOOKS, ROOT
from coursework.assignments.catalogue import versions
from coursework.assignments.handouts import handout
from coursework.intake import archives
from sirlib.data.folders import LITTER, is_litter, listed

JUNK = b"\x00\x05\x16\x07\xff\xfe planted litter"  # neither UTF-8 nor Python
IN_A_FOLDER = [".DS_Store", "Thumbs.db", "desktop.ini", "Desktop.ini"]
# What may stand beside a file, whose name fills the braces.
MADE_BY_PROGRAMS = ["._{}", "__MACOSX/._{}", ".ipynb_checkpoints/{}", "~${}", ".~lock.{}#"]
MADE_BY_PROGRAMS += [".#{}", ".{}.swp"]
BACKUPS = ["{}~", "#{}#", "{}.bak", "{}.orig"]
FOLDERS = "sirlib booklib coursework tools data chapters _ext _static".split()
FILES = "pyproject.toml hatch_build.py README.md conftest.py _toc.yml tests/nbval.cfg".split()


def litter_beside(name):
    return IN_A_FOLDER + [form.format(name) for form in MADE_BY_PROGRAMS + BACKUPS]


@pytest.fixture(scope="module")
def littered(tmp_path_factory):
    """A copy of the book with litter beside every file, and with no .gitignore to hide it."""
    copy = tmp_path_factory.mktemp("litter") / ".hidden" / "book"  # which is no litter itself
    for folder in FOLDERS:
        shutil.copytree(ROOT / folder, copy / folder, ignore=shutil.ignore_patterns(*LITTER))
    lay_out(copy, {name: (ROOT / name).read_bytes() for name in FILES})
    for path in [path for path in copy.rglob("*") if path.is_file()]:
        lay_out(path.parent, dict.fromkeys(litter_beside(path.name), JUNK))
    strays = ["coursework/source/.ipynb_checkpoints/a.ipynb"]
    strays += ["coursework/released/.ipynb_checkpoints/assignment_03.ipynb"]
    strays += [f"node_modules/a/{name}" for name in ("README.md", "a.py", "a.ipynb")]
    return lay_out(copy, dict.fromkeys(strays, JUNK))


def python(folder, *arguments):
    """Run Python in a copy of the book, so that it imports that copy. Return what it prints."""
    result = subprocess.run(
        [sys.executable, *arguments],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(folder), "PYTHONUTF8": "1"},
        capture_output=True,
        encoding="utf-8",
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def test_litter_is_known_by_its_name():
    assert all(is_litter(PurePath("data", name)) for name in litter_beside("a.csv"))
    for name in ["a.csv", "__init__.py", "_static/a.js", "a~b.csv", "#1.ipynb", "bak", "a$.py"]:
        assert not is_litter(PurePath(name)), name


def test_a_listing_is_sorted_and_has_no_litter(tmp_path):
    folder = tmp_path / ".venv"
    lay_out(folder, dict.fromkeys(["b.py", "a.py", "c/d.py", *litter_beside("a.py")], ""))
    assert listed(folder) == [folder / "a.py", folder / "b.py", folder / "c"]
    assert listed(folder, "**/*.py") == [folder / "a.py", folder / "b.py", folder / "c" / "d.py"]


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_git_ignores_the_same(tmp_path):
    rules = (ROOT / ".gitignore").read_text(encoding="utf-8")
    assert set(LITTER) - {".*"} <= set(rules.splitlines())
    names = ["a.py", "node_modules/a.js", *litter_beside("a.py")]
    lay_out(tmp_path, {".gitignore": rules} | dict.fromkeys(names, ""))
    subprocess.run(["git", "init", "--quiet"], cwd=tmp_path, check=True)
    seen = subprocess.check_output(["git", "ls-files", "-o", "--exclude-standard"], cwd=tmp_path)
    assert seen.split() == [b".gitignore", b"a.py"]


@pytest.mark.parametrize("packed", [False, True])
def test_a_students_backup_is_kept_and_other_litter_is_not(packed, tmp_path):
    names = ["a.ipynb", *litter_beside("a.ipynb"), "venv/b.py"]
    files = {f"Ann/{name}": "" for name in names}
    lay_out(tmp_path, {"class.zip": zipped(files)} if packed else files)
    found = archives.files(tmp_path / "class.zip" if packed else tmp_path)
    kept = {"a.ipynb", *(form.format("a.ipynb") for form in BACKUPS)}
    assert {file.path.name for file in found} == kept and len(found) == len(kept)


@pytest.mark.slow
def test_a_backup_handed_in_alone_is_marked_and_a_lock_is_no_student(shared_graders, tmp_path):
    files = {"Ann.ipynb.bak": notebook(), "~$class list.xlsx": JUNK}
    rows = marked(lay_out(tmp_path / "returned", files))
    assert {name: row["automatic"] for name, row in rows.items()} == {"Ann.ipynb.bak": "16"}


@pytest.mark.slow
def test_the_handout_and_the_library_in_it_are_the_same(littered, tmp_path):
    python(littered, "-m", "coursework", "release", "3", "--out", tmp_path)
    expected = handout(versions("03_numerical_methods")[0])
    assert (tmp_path / "assignment_03.ipynb").read_bytes() == expected


@pytest.mark.slow
def test_the_same_assignments_are_found_and_marks_stay_cached(littered):
    code = (
        "from coursework.assignments.catalogue import chapters, versions\n"
        "from coursework.autograde import cache\n"
        "print([len(versions(c)) for c in chapters('all')], cache.rules_digest(''))"
    )
    assert python(littered, "-c", code) == python(ROOT, "-c", code)


@pytest.mark.slow
def test_copy_writes_none(littered, tmp_path):
    python(littered, "-m", "sirlib", "copy", tmp_path)
    assert {path.name for path in tmp_path.glob("*.ipynb")} == {path.name for path in NOTEBOOKS}


@pytest.mark.slow
def test_the_wheel_holds_none(littered, tmp_path):
    python(littered, "-m", "hatchling", "build", "--target", "wheel", "--directory", tmp_path)
    (wheel,) = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        assert "sirlib/bundled/data/outbreaks.toml" in archive.namelist()
        assert [name for name in archive.namelist() if archive.read(name) == JUNK] == []


@pytest.mark.slow
def test_renumbering_reads_none(littered):
    code = "from tools.refresh import ROOT, renumber; print(renumber(ROOT / 'chapters'))"
    assert python(littered, "-c", code) == "[]\n"


@pytest.mark.slow
def test_pytest_and_nbval_collect_none(littered):
    ours = ["--ignore=coursework", "--ignore=_ext", "--ignore=tools", "--ignore=_build"]
    lines = python(littered, "-m", "pytest", "--collect-only", "-q", *ours, ".").splitlines()
    files = {line.partition("::")[0] for line in lines if "::" in line}
    assert f"chapters/{NOTEBOOKS[0].name}" in files
    assert not [file for file in files if is_litter(PurePath(file)) or "node_modules" in file]


@pytest.mark.slow
def test_the_built_book_holds_and_loads_none(littered, tmp_path):
    """The book is cut down to one page that needs no kernel, but all its litter stays."""
    book = Path(shutil.copytree(littered, tmp_path / "book"))
    for path in listed(book / "chapters"):
        path.unlink()
    page = nbformat.read(NOTEBOOKS[0], as_version=4)
    page.cells = [nbformat.v4.new_markdown_cell("# One\n\nWords.")]
    config = yaml.safe_load((ROOT / "_config.yml").read_text(encoding="utf-8"))
    config["execute"]["execute_notebooks"] = "off"
    sources = {"chapters/one.ipynb": json.dumps(page), "_config.yml": yaml.safe_dump(config)}
    lay_out(book, sources | {"_toc.yml": "{format: jb-book, root: chapters/one}"})
    python(book, "-c", "from jupyter_book.cli.main import main; main()", "build", "-W", ".")

    html = book / "_build" / "html"
    assert [path for path in html.rglob("*") if path.is_file() and path.read_bytes() == JUNK] == []
    text = (html / "chapters" / "one.html").read_text(encoding="utf-8")
    assert "_static/book.css" in text
    assert not [mark for mark in ("/._", "/~$", "/.#", "__MACOSX", "checkpoints") if mark in text]
    with zipfile.ZipFile(html / "the-sir-model.zip") as archive:
        assert [name for name in archive.namelist() if is_litter(PurePath(name))] == []
