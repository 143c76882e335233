"""Marking a simulated class, against ``nbgrader autograde`` on the same notebooks in one run.

Usage: python -m benchmarks.marking [STUDENTS]     (given a number, nbgrader is left out)

Each is timed as a whole command, and must give every student the mark that their answers were
made to earn. The ratio is of CPU time, because ours marks several notebooks at once and nbgrader
one. Ours also confines the code and writes the feedback, which ``autograde`` does not.

nbgrader can read only the second edition's assignment, so that is what the two are compared on.
Ours then marks the same answers on the present edition, which has part marks and runs the work of a
student with several slips twice.

The CPU time is the whole machine's, since a sandbox's is not credited to its parent. So run this
when the machine is otherwise idle.
"""

import csv
import json
import os
import random
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import time
import tomllib
from dataclasses import dataclass
from pathlib import Path

import psutil
from nbgrader.api import Gradebook

from booklib.paths import ROOT
from coursework.assignments.assignment import Assignment
from coursework.assignments.catalogue import RELEASED, versions
from coursework.assignments.handouts import handout
from coursework.assignments.markers import without_markers

CHAPTER = "04_thresholds"
PRESENT = versions(CHAPTER)[0]
ASSIGNMENT = next(each for each in versions(CHAPTER) if each.path.parent == RELEASED / "2")
CLASS_SIZE = 24
SLIP_RATE = 0.55  # of the exponential distribution that gives the number of a student's slips
NBGRADER = [sys.executable, "-m", "nbgrader"]
# Our marker gives these to the students' code, so nbgrader's kernels get them too.
SETTINGS = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "TQDM_DISABLE": "1"}
# nbgrader runs the program alembic, which is not on the path unless .venv has been activated.
SETTINGS["PATH"] = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]


@dataclass(frozen=True)
class Submission:
    """A simulated student's notebook, as JSON, and the automatic mark that it should get."""

    notebook: str
    mark: float


@dataclass(frozen=True)
class Marking:
    """Each student's automatic mark, by their name, and the seconds that the class took."""

    marks: dict[str, float]
    cpu: float
    elapsed: float


@dataclass(frozen=True)
class Run:
    """What a command printed, and the seconds that it took."""

    printed: str
    cpu: float
    elapsed: float


def cpu_seconds() -> float:
    """Return the CPU time that the whole machine has used since it started."""
    times = psutil.cpu_times()
    return times.user + times.system


def run(command: list[str], folder: Path) -> Run:
    """Run a command in a folder and time it. If it fails, stop and show what it printed."""
    cpu_before, began = cpu_seconds(), time.perf_counter()
    result = subprocess.run(
        command, cwd=folder, env=os.environ | SETTINGS, capture_output=True, text=True
    )
    if result.returncode:
        sys.exit(result.stdout + result.stderr)
    return Run(result.stdout, cpu_seconds() - cpu_before, time.perf_counter() - began)


def release(course: Path) -> str:
    """Make an nbgrader course of the one assignment in a folder; return its handout as JSON."""
    source = course / "source" / CHAPTER
    source.mkdir(parents=True)
    shutil.copy(ASSIGNMENT.path, source)
    run([*NBGRADER, "generate_assignment", CHAPTER], course)
    return (course / "release" / CHAPTER / ASSIGNMENT.filename).read_text(encoding="utf-8")


def simulated_class(assignment: Assignment, blank: str, size: int) -> dict[str, Submission]:
    """Fill in a `blank` handout for each student, with right answers and the tests' slips."""
    answers = ROOT / "tests" / "coursework" / "answers" / f"{CHAPTER}.toml"
    slips = tomllib.loads(answers.read_text(encoding="utf-8"))["wrong"]
    solutions = [cell for cell in assignment.cells if cell.role == "answer"]
    rng, everyone = random.Random(1), {}
    for number in range(size):
        name, notebook = f"student{number}", json.loads(blank)
        cells = {cell["id"]: cell for cell in notebook["cells"]}
        cells[f"c{CHAPTER[:2]}-name"]["source"] = f'NAME = "{name}"'
        # Later tasks may call earlier answers, so only the last few of a student's go wrong.
        right = max(len(solutions) - int(rng.expovariate(SLIP_RATE)), 0)
        mark = sum(assignment.tasks[:right])
        for task, solution in enumerate(solutions, start=1):
            # Only a task's first slip is sure to fail the second edition's check.
            wrong = next(slip for slip in slips if slip["task"] == task)
            is_right = task <= right
            cells[solution.id]["source"] = (
                without_markers(solution.source) if is_right else wrong["code"]
            )
            if not (is_right or assignment.is_nbgrader):
                mark += wrong["marks"]
        everyone[name] = Submission(json.dumps(notebook), mark)
    return everyone


def hand_in(everyone: dict[str, Submission], course: Path) -> None:
    """Lay the notebooks out as ``nbgrader collect`` does, which both markers read."""
    for name, submission in everyone.items():
        folder = course / "submitted" / name / CHAPTER
        folder.mkdir(parents=True)
        (folder / ASSIGNMENT.filename).write_text(submission.notebook, encoding="utf-8")
        (folder / "timestamp.txt").write_text("2026-01-01 12:00:00 UTC", encoding="utf-8")


def with_coursework(course: Path) -> Marking:
    """Mark the class with ``python -m coursework``, which must confine the students' code."""
    out = course / "marks"
    arguments = ["mark", CHAPTER, str(course / "submitted"), "--out", str(out)]
    done = run([sys.executable, "-m", "coursework", *arguments], ROOT)
    if "NOT confined" in done.printed:
        sys.exit(done.printed)
    with (out / "marks.csv").open(encoding="utf-8-sig", newline="") as file:
        marks = {row["student"]: float(row["automatic"]) for row in csv.DictReader(file)}
    return Marking(marks, done.cpu, done.elapsed)


def with_nbgrader(course: Path) -> Marking:
    """Mark the class with ``nbgrader autograde``, and read the marks from its database."""
    done = run([*NBGRADER, "autograde", CHAPTER], course)
    with Gradebook(f"sqlite:///{course / 'gradebook.db'}") as gradebook:
        submissions = gradebook.assignment_submissions(CHAPTER)
        marks = {each.student_id: each.code_score for each in submissions}
    return Marking(marks, done.cpu, done.elapsed)


def report(marker: str, marking: Marking, everyone: dict[str, Submission]) -> None:
    """Print the time that a marker took, or stop if any of its marks is wrong."""
    expected = {name: submission.mark for name, submission in everyone.items()}
    if marking.marks != expected:
        sys.exit(f"{marker} gave the marks {marking.marks}, and not {expected}")
    print(
        f"{len(everyone)} students, {marker}: {marking.elapsed:.0f} s, "
        f"and {marking.cpu / len(everyone):.2f} CPU seconds each",
        flush=True,
    )


def main() -> None:
    """Simulate a class, mark it, and print the times."""
    size_given = len(sys.argv) > 1
    size = int(sys.argv[1]) if size_given else CLASS_SIZE
    with tempfile.TemporaryDirectory() as folder:
        course = Path(folder)
        everyone = simulated_class(ASSIGNMENT, release(course), size)
        hand_in(everyone, course)
        ours = with_coursework(course)
        report("confined", ours, everyone)
        if not size_given:
            theirs = with_nbgrader(course)
            report("nbgrader autograde", theirs, everyone)
            print(f"Marking: {theirs.cpu / ours.cpu:.1f}x as fast as nbgrader, by CPU time")

        course = Path(folder, "present")
        everyone = simulated_class(PRESENT, handout(PRESENT).decode(), size)
        hand_in(everyone, course)
        report("confined, present edition", with_coursework(course), everyone)


if __name__ == "__main__":
    main()
