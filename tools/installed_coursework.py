"""Use the coursework as a lecturer would who has only the wheel. `install_check` runs these steps.

Each takes an environment's Python and the folder that holds that environment, and stops the
program with a message if it finds a fault.
"""

import csv
import io
import json
import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path

from coursework.assignments.markers import without_markers
from coursework.autograde.graders import Graders
from coursework.autograde.obstacles import Unavailable

STARTER = "coursework/assignments/starter.ipynb"  # whose solution is there to be edited
SOLUTION = re.compile(r"(?m)^ *### BEGIN (?:SOLUTION|HIDDEN TESTS)")
OUR_ASSIGNMENTS = re.compile(r"coursework/(?:source|released|examples|answers)/")

DRAW = """\
from coursework.checks import own_random
rng = own_random("AB-123", "midterm")
draws = [rng.uniform(), rng.randint(1000), rng.normal(), rng.poisson(40), rng.binomial(500, 0.3)]
draws += [rng.negative_binomial(5, 0.2), rng.gamma(2.5), rng.choice(99), rng.permutation(99)[0]]
print(*(f"{draw:.10g}" for draw in draws))
"""
# Handouts that have been released depend on these.
PINNED_DRAWS = "0.8170899499 677 -0.05597286441 52 151 43 2.117705869 29 26"

CLASS_LIST = "Name,Student number\nAnn Lee,20260001\nBo Wu,20260002\n"  # simulated
TYPED_IDS = {"Ann Lee": "20260001", "Bo Wu": "20260020"}  # Bo has exchanged two digits
# The starter's tasks are out of 5, and each student is given 2 for the written answer.
GRADEBOOK = "Name,Student number,midterm\nAnn Lee,20260001,7\nBo Wu,20260002,7\n"


def solutions_in(archive: bytes) -> list[str]:
    """Return the files of a wheel or a zip that hold a solution, also those of a wheel within."""
    found = []
    with zipfile.ZipFile(io.BytesIO(archive)) as files:
        for name in files.namelist():
            content = files.read(name)
            if name.endswith((".whl", ".zip")):
                found += solutions_in(content)
            elif OUR_ASSIGNMENTS.search(name) or (name != STARTER and _has_solution(name, content)):
                found.append(name)
    return found


def _has_solution(name: str, content: bytes) -> bool:
    """Return whether a file is a notebook with a solution or a hidden test in a code cell.

    The book's pages show the markers too, but only in their prose.
    """
    if not name.endswith(".ipynb"):
        return False
    cells = [cell for cell in json.loads(content)["cells"] if cell["cell_type"] == "code"]
    return any(SOLUTION.search("".join(cell["source"])) for cell in cells)


def output_of(python: Path, folder: Path, *arguments: str, fails: bool = False) -> str:
    """Return all that Python prints with these arguments. It must succeed, unless it `fails`."""
    done = subprocess.run(
        [python, *arguments],
        cwd=folder,
        env=os.environ | {"TQDM_DISABLE": "1", "PYTHONPATH": ""},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
    )
    printed = done.stdout + done.stderr
    require(bool(done.returncode) == fails and "Traceback" not in printed, str(arguments), printed)
    return printed


def require(holds: bool, what: str, found: object) -> None:
    """Stop unless something holds, and show what was found."""
    if not holds:
        sys.exit(f"the installed coursework is wrong in {what}:\n{found}")


def require_pinned_draws(python: Path, folder: Path) -> None:
    """Check that a student's own numbers are the same with this numpy. It needs no extra."""
    draws = output_of(python, folder, "-c", DRAW).strip()
    require(draws == PINNED_DRAWS, "the draws of own_random", draws)


def require_advice_on_the_extra(python: Path, folder: Path) -> None:
    """Check that a command names the remedy, while the extra is not yet installed."""
    said = output_of(python, folder, "-m", "coursework", "new", "midterm.ipynb", fails=True)
    require('-m pip install "sirlib[coursework]"' in said, "the error without the extra", said)


def teach(python: Path, folder: Path) -> Path:
    """Take a new assignment through to a gradebook, and return a handout that is filled in."""

    def coursework(command: str, fails: bool = False) -> str:
        """Run one of the commands."""
        return output_of(python, folder, "-m", "coursework", *command.split(), fails=fails)

    said = coursework("release 3", fails=True)
    require("the installed package has none of them" in said, "the error for release 3", said)
    (folder / "class.csv").write_text(CLASS_LIST, encoding="utf-8")
    coursework("new midterm.ipynb")
    coursework("check midterm.ipynb --tries 1 --jobs 1")
    coursework("release midterm.ipynb --ids class.csv --jobs 1")
    returned = [_hand_in(folder, name, id) for name, id in TYPED_IDS.items()]

    marking = "mark midterm.ipynb returned --gradebook class.csv --solutions --jobs 1"
    said = coursework(marking)
    is_confined = "NOT confined" not in said
    require(is_confined or not _can_confine(), "confining students' code", said)
    marks = folder / "returned-marks"
    rows = _enter_written_marks(marks / "marks.csv")
    statuses = [row["status"] for row in rows]
    require(statuses == ["marked", "student ID"], "the statuses", rows)
    page = (marks / "written-answers.html").read_text(encoding="utf-8")
    require("<math" in page, "typesetting the model answer", page)
    require("Private files in sight: 0" in page or not is_confined, "hiding the source", page)
    coursework(marking)
    gradebook = (marks / "gradebook" / "class.csv").read_text(encoding="utf-8")
    require(gradebook == GRADEBOOK, "the gradebook", gradebook)
    return returned[0]


def _hand_in(folder: Path, name: str, id: str) -> Path:
    """Fill in the handout with the model answers, and return its path among the returned work.

    Its last answer also counts the lecturer's files that it can see, around the environment.
    """
    source = json.loads((folder / "midterm.ipynb").read_bytes())
    texts = {cell["id"]: "".join(cell["source"]) for cell in source["cells"]}
    notebook = json.loads((folder / "handouts" / "midterm.ipynb").read_bytes())
    code = [cell for cell in notebook["cells"] if cell["cell_type"] == "code"]
    answers = [cell for cell in code if SOLUTION.search(texts.get(cell["id"], ""))]
    answers = [cell for cell in answers if "@check" not in texts[cell["id"]]]
    for cell in answers:
        cell["source"] = without_markers(texts[cell["id"]])
    private = [str(folder / each) for each in ("midterm.ipynb", "midterm-released", "class.csv")]
    answers[-1]["source"] += (
        f"\nimport os\nprint('Private files in sight:', sum(map(os.path.exists, {private})))"
    )
    signature = next(cell for cell in code if texts.get(cell["id"], "").startswith("NAME"))
    signature["source"] = f"NAME = {name!r}\nID = {id!r}"
    path = folder / "returned" / f"{name}.ipynb"
    path.parent.mkdir(exist_ok=True)
    path.write_text(json.dumps(notebook), encoding="utf-8")
    return path


def _enter_written_marks(sheet: Path) -> list[dict[str, str]]:
    """Give everyone 2 for the written answer, and return the rows."""
    with sheet.open(encoding="utf-8-sig", newline="") as file:
        rows = [row | {"written": "2"} for row in csv.DictReader(file)]
    with sheet.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    return rows


def _can_confine() -> bool:
    """Return whether a sandbox starts from the repository, so that it should from the wheel."""
    try:
        Graders(1, []).close()
    except Unavailable:
        return False
    return True
