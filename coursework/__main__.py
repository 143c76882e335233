"""Write an assignment, check it, hand it out, and mark what comes back."""

import argparse
import io
import os
import sys
from collections import Counter
from pathlib import Path

from .extra import require_extra

try:
    from .assignments.finding import current_versions, versions_to_mark
    from .assignments.starting import start
    from .checking import USUAL_IDS, Trial, check
    from .marking import Options, mark
    from .marks.notices import about_counts
    from .platforms.ids import read_ids
    from .releasing import release
except ModuleNotFoundError:
    require_extra()
    raise


def start_new(options: argparse.Namespace) -> None:
    """Write a new source, and say what to do with it."""
    for path in (written := start(options.path, options.start_from)):
        print(path)
    if options.start_from:
        print("Any own_random in it has a new seed. Until you change the questions, the original's")
        print("solutions answer them. Change the title and the model answers to match.")
    print(f"Edit it in JupyterLab, and then run: python -m coursework check {written[0]}")


def check_source(options: argparse.Namespace) -> None:
    """Check a source, and print what students will get."""
    for assignment in current_versions(options.assignment):
        check(assignment, _trial(options, options.tries), tell)


def release_handouts(options: argparse.Namespace) -> None:
    """Write the handouts, and print their paths."""
    assignments = current_versions(options.assignment)
    release(assignments, options.out, options.force, _trial(options, USUAL_IDS), tell)


def _trial(options: argparse.Namespace, tries: int) -> Trial:
    """Return how the options say to try an assignment."""
    if options.column and not options.ids:
        raise ValueError("--column names a column of the class list, so give --ids too")
    ids, notes = (
        read_ids(options.ids, options.encoding, options.column) if options.ids else (None, [])
    )
    for note in notes:
        tell(note)
    return Trial(ids, tries, options.timeout, options.jobs)


def mark_class(options: argparse.Namespace) -> None:
    """Mark a class, and print what was written and what is left to do."""
    versions, about_versions = versions_to_mark(options.assignment)
    if options.column and not options.gradebook:
        raise ValueError("--column names a column of the gradebook, so give --gradebook too")
    returned = [place.resolve() for place in options.folder]
    out = options.out or returned[0].with_name(f"{returned[0].name.removesuffix('.zip')}-marks")
    chosen = Options(*(getattr(options, name) for name in Options._fields))
    rows, notes = mark(versions, returned, out, chosen, tell)
    statuses = Counter(status for row in rows for status in row.values["status"].split("; "))
    print(", ".join(f"{number} {status}" for status, number in statuses.items()))
    for sentence in about_counts([row.values for row in rows]):
        print(sentence)
    print(f"Marks: {out / 'marks.csv'}")
    print(f"Feedback: {out / 'feedback'}")
    if options.solutions:
        print("The feedback now holds the solutions. To take them out, mark without --solutions.")
    print(f"Report: {out / 'report.html'}")
    for note in about_versions + notes:
        tell(note)
    if waiting := sum(row.awaits_written_mark for row in rows):
        print(f"To finish: mark the written answers in {out / 'written-answers.html'}")
        print(f"({waiting} to go), save them, and run this command again.")


def tell(note: str) -> None:
    """Print a note at once, without control characters, since students chose some of its text."""
    print("".join(letter if letter.isprintable() else " " for letter in note), flush=True)


def count(text: str) -> int:
    """Return an option's value as a whole number above 0."""
    if not text.isdecimal() or not int(text):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number above 0")
    return int(text)


def _parser() -> argparse.ArgumentParser:
    """Return the parser of the four commands."""
    parser = argparse.ArgumentParser(prog="python -m coursework", description=__doc__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    which = "the path of your own notebook, or a chapter's number"

    starting = commands.add_parser("new", help="write an assignment for you to edit")
    starting.add_argument("path", type=Path, metavar="PATH.ipynb", help="the notebook to write")
    starting.add_argument(
        "--from",
        dest="start_from",
        metavar="ASSIGNMENT",
        help="start from a chapter's number, the example called project or exam, or a path",
    )
    starting.set_defaults(run=start_new)

    checking = commands.add_parser("check", help="run an assignment as the marker will")
    checking.add_argument("assignment", help=which)
    checking.add_argument(
        "--tries", type=count, default=USUAL_IDS, help=f"IDs to make up; default: {USUAL_IDS}"
    )
    checking.set_defaults(run=check_source)

    giving = commands.add_parser("release", help="write the students' version of an assignment")
    giving.add_argument("assignment", help=f"{which}, or all")
    giving.add_argument("--out", type=Path, default=Path("handouts"), help="default: handouts")
    giving.add_argument("--force", action="store_true", help="replace a handout that differs")
    giving.set_defaults(run=release_handouts)

    marking = commands.add_parser("mark", help="mark returned notebooks, which runs their code")
    marking.add_argument("assignment", help=which)
    marking.add_argument(
        "folder", type=Path, nargs="+", help="a folder or a zip, or several with the oldest first"
    )
    marking.add_argument("--out", type=Path, help="default: FOLDER-marks, beside the folder")
    marking.add_argument(
        "--gradebook", type=Path, help="a platform's export or a class list to fill in"
    )
    marking.add_argument(
        "--column", help="the gradebook's column for the marks, or part of its name"
    )
    marking.add_argument(
        "--solutions", action="store_true", help="add the worked solution to the feedback"
    )
    marking.add_argument("--rerun", action="store_true", help="run every notebook again")
    marking.add_argument(
        "--unconfined", action="store_true", help="run students' code with your rights"
    )
    marking.set_defaults(run=mark_class)

    for command in (checking, giving):
        command.add_argument("--ids", type=Path, help="a class list with the students' IDs")
        command.add_argument("--column", help="its column of IDs, if several could be")
    for command in (checking, giving, marking):
        command.add_argument(
            "--timeout", type=count, default=60, help="seconds per cell; default: 60"
        )
        command.add_argument(
            "--jobs", type=count, default=min(4, os.cpu_count() or 1), help="notebooks run at once"
        )
        command.add_argument("--encoding", help="the code page of a table that is not in UTF-8")
    return parser


def main(arguments: list[str] | None = None) -> None:
    """Run the command that `arguments` give, or else the process's own arguments."""
    options = _parser().parse_args(arguments)
    # On Windows, output that goes to a file or a pipe is in a code page, which lacks the letters
    # of many students' names.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        options.run(options)
    except (ValueError, OSError) as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
