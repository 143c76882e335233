"""Hand out a chapter's assignment, and mark what comes back."""

import argparse
import io
import os
import sys
from collections import Counter
from pathlib import Path

from .assignments.catalogue import chapters, versions
from .marking import Options, mark


def release(options: argparse.Namespace) -> None:
    """Write the handouts, unless that would replace one that differs."""
    from .assignments.handouts import handout  # here, since nbgrader is slow to import

    assignments = [versions(chapter)[0] for chapter in chapters(options.chapter)]
    handouts = {options.out / each.filename: handout(each) for each in assignments}
    for path, content in handouts.items():
        if path.exists() and path.read_bytes() != content and not options.force:
            raise ValueError(
                f"{path} exists and differs; move it away, or pass --force to replace it"
            )
    options.out.mkdir(parents=True, exist_ok=True)
    for path, content in handouts.items():
        path.write_bytes(content)
        print(path)


def mark_class(options: argparse.Namespace) -> None:
    """Mark a class, and print what was written and what is left to do."""
    chapter, *others = chapters(options.chapter)
    if others:
        raise ValueError("mark takes one chapter at a time")
    if options.column and not options.gradebook:
        raise ValueError("--column names a column of the gradebook, so give --gradebook too")
    returned = [place.resolve() for place in options.folder]
    out = options.out or returned[0].with_name(f"{returned[0].name.removesuffix('.zip')}-marks")
    chosen = Options(*(getattr(options, name) for name in Options._fields))
    rows, notes = mark(versions(chapter), returned, out, chosen, tell)
    statuses = Counter(status for row in rows for status in row.values["status"].split("; "))
    print(", ".join(f"{number} {status}" for status, number in statuses.items()))
    print(f"Marks: {out / 'marks.csv'}")
    print(f"Feedback: {out / 'feedback'}")
    print(f"Report: {out / 'report.html'}")
    for note in notes:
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


def main(arguments: list[str] | None = None) -> None:
    """Run the command that `arguments` give, or else the process's own arguments."""
    parser = argparse.ArgumentParser(prog="python -m coursework", description=__doc__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    giving = commands.add_parser("release", help="write the students' version of an assignment")
    giving.add_argument("chapter", help="a number such as 3, or all")
    giving.add_argument("--out", type=Path, default=Path("handouts"), help="default: handouts")
    giving.add_argument("--force", action="store_true", help="replace a handout that differs")
    giving.set_defaults(run=release)

    marking = commands.add_parser("mark", help="mark returned notebooks, which runs their code")
    marking.add_argument("chapter", help="a number such as 3")
    marking.add_argument(
        "folder", type=Path, nargs="+", help="a folder or a zip, or several with the oldest first"
    )
    marking.add_argument("--out", type=Path, help="default: FOLDER-marks, beside the folder")
    marking.add_argument("--timeout", type=count, default=60, help="seconds per cell; default: 60")
    marking.add_argument(
        "--jobs", type=count, default=min(4, os.cpu_count() or 1), help="notebooks run at once"
    )
    marking.add_argument(
        "--gradebook", type=Path, help="a platform's export or a class list to fill in"
    )
    marking.add_argument(
        "--column", help="the gradebook's column for the marks, or part of its name"
    )
    marking.add_argument("--rerun", action="store_true", help="run every notebook again")
    marking.add_argument("--encoding", help="the code page of a table that is not in UTF-8")
    marking.add_argument(
        "--unconfined", action="store_true", help="run students' code with your rights"
    )
    marking.set_defaults(run=mark_class)

    options = parser.parse_args(arguments)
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
