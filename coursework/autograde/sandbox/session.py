"""One submission's steps: the lecturer's cells, the student's cells, and the checks on them.

The student's code runs in an IPython shell, and the lecturer's in a `Model`. A check sees the
lecturer's names, with the student's values of only those that its task asks for.
"""

import ast
import builtins
import contextlib
import io
import os
import random
import re
import sys
import traceback
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

from ...checks.own_data import decode
from ...checks.showing import is_function, shortened, shown
from ...checks.symbols import in_our_symbols
from . import LIBRARIES, folder
from .clock import OutOfTime, time_limit
from .differences import CELL, suspected_library
from .evidence import Calls
from .model import Model, Names

MOST_PRINTED = 4000  # characters from one step
MOST_ERRORS = 20  # from one step
CHECK = "<check>"  # the file name under which a check is compiled
MODEL = "<model>"  # and a cell of the lecturer's
Step = dict[str, Any]
Reply = dict[str, Any]


class Shell(InteractiveShell):
    """IPython, for its magics, with no screen to draw on."""

    def enable_matplotlib(self, gui: Any = None) -> tuple[None, str]:
        """Keep the backend that draws nowhere, whatever %matplotlib asks for."""
        return None, "agg"

    def _showtraceback(self, kind: Any, error: Any, lines: Any) -> None:
        """Print only the last line of an error within a magic."""
        print(f"{kind.__name__}: {error}")


class Printed(io.StringIO):
    """Keeps the start of what is printed, however much follows."""

    def write(self, text: str) -> int:
        """Keep as much as there is room for, and claim to have written it all."""
        super().write(text[: max(0, MOST_PRINTED - self.tell())])
        return len(text)


class Session:
    """Performs the steps of one submission. `autograde/steps.py` lists their kinds."""

    def __init__(self) -> None:
        """Make the two namespaces, before any student's code runs."""
        self.shell = Shell.instance(config=Config({"HistoryManager": {"enabled": False}}))
        self.calls = Calls()
        self.model = Model(self.calls)
        self.model.names["get_ipython"] = lambda: self.shell
        self.assignment_files: folder.Files = {}
        self.performers: dict[str, Callable[[Step, Reply], None]] = {
            "assignment": self._take_assignment,
            "model": self._model_cell,
            "keep": lambda step, _: self.model.keep_for_check(step["place"]),
            "own data": lambda _, reply: reply.update(own_data=self.model.own_data),
            "student": self._take_student,
            "tools": self._give_tools,
            "check": self._check,
            "nbgrader check": self._nbgrader_check,
            "replace": self._replace_answers,
        }

    def perform(self, step: Step, seconds: float) -> Reply:
        """Run one step, and return what it `printed`, its `errors` and whether it was `late`.

        A check gives the `values` that it asked for. If it fails, it also gives its `evidence`,
        and the `lines` of its cell through which the failure passed.
        """
        reply: Reply = {"errors": [], "late": False}
        printed = Printed()
        with (
            contextlib.redirect_stdout(printed),
            contextlib.redirect_stderr(Printed()),
            warnings.catch_warnings(action="ignore"),  # a warning costs no marks
        ):
            try:
                with time_limit(seconds):
                    self.performers.get(step["kind"], self._cell)(step, reply)
            except OutOfTime:
                reply["late"] = True
            with contextlib.suppress(Exception):
                sys.modules["matplotlib.pyplot"].close("all")
        return reply | {"printed": printed.getvalue()}

    def _take_assignment(self, step: Step, reply: Reply) -> None:
        """Lay out the assignment's files, for the lecturer's cells."""
        self.assignment_files = step["files"]
        folder.write(self.assignment_files)
        _seed_afresh()  # or every forked process would draw the same, and so hide a missing seed
        if step["is_nbgrader"]:
            self.model.names |= self.model.nbgrader_tools

    def _model_cell(self, step: Step, reply: Reply) -> None:
        """Run one of the lecturer's cells, up to its first error."""
        with self._noting_errors(reply):
            statements = ast.parse(self.shell.transform_cell(step["source"])).body
            for statement in statements:
                with self._noting_errors(reply, statement.lineno):
                    _execute(
                        statement, self.model.names, MODEL, _is_shown(statement, statements, step)
                    )
                if reply["errors"]:
                    return
            if "hands_out" in step:
                reply["has_other_data"] = self.model.hand_out(step["hands_out"], step["given"])

    def _take_student(self, step: Step, reply: Reply) -> None:
        """Put the student's files in place of the lecturer's, which are all done with for now."""
        for name in self.assignment_files:
            with contextlib.suppress(OSError):
                os.unlink(name)
        for name, module in list(sys.modules.items()):
            if f"{name}.py" in self.assignment_files and getattr(module, "__file__", None):
                del sys.modules[name]
        folder.write(step["files"])
        _seed_afresh()  # a seed that only the lecturer's hidden cells set is not the student's

    def _give_tools(self, step: Step, reply: Reply) -> None:
        """Define what the handout's own tools would, for a student who has copied their lines."""
        data = self.model.own_data
        self.shell.user_ns.update(
            task_check=lambda *_, **__: lambda function: None,
            own_data=lambda ID, name: decode(data[name]),
            before_handing_in=lambda: None,
        )

    def _cell(self, step: Step, reply: Reply) -> None:
        """Run each statement in turn, so that an error in one does not cost those below it."""
        if step.get("is_for_checks"):
            with self._noting_errors(reply):
                exec(self.shell.transform_cell(step["source"]), self.model.names)
        with self._noting_errors(reply):
            statements = list(self._statements(step))
            for statement in statements:
                with self._noting_errors(reply, statement.lineno):
                    _execute(
                        statement, self.shell.user_ns, CELL, _is_shown(statement, statements, step)
                    )

    def _statements(self, step: Step) -> Iterator[ast.stmt]:
        """Yield a cell's statements. Of a cell that we supplied, only what the student added."""
        ours = ast.parse(self.shell.transform_cell(step["ours"])).body if "ours" in step else []
        known = {ast.dump(statement) for statement in ours}
        lasting = ast.Import, ast.ImportFrom, ast.FunctionDef, ast.ClassDef
        for statement in ast.parse(self.shell.transform_cell(step["source"])).body:
            text = ast.dump(statement)
            if text in known:
                continue
            if step["kind"] == "in check" and (
                not isinstance(statement, lasting) or "task_check" in text
            ):
                continue
            if isinstance(statement, ast.Import):  # one missing package must not cost the others
                for name in statement.names:
                    yield ast.copy_location(ast.Import([name]), statement)
            else:
                yield statement

    def _check(self, step: Step, reply: Reply) -> None:
        """Run one part's check, on the student's answers or else `of_model`, on the model's."""
        names: Names = {}
        with self._noting_errors(reply):
            theirs = (
                self.model.answers_at(step["place"]) if step["of_model"] else self.shell.user_ns
            )
            answers = self._answers(theirs, step)
            names = self.model.names_for_check(step["place"], step["asked"], answers)
            right = vars(names["model_answer"])
            reply["values"] = {
                name: [shown(right[name]), shown(theirs[name]) if name in theirs else ""]
                for name in step["asked"]
                if name in right and not is_function(right[name])
            }
            with folder.for_a_while(self.assignment_files):
                self._run_check(step, names, theirs, reply)
        if not step["of_model"]:
            self._lend(step["visible"], names)

    def _nbgrader_check(self, step: Step, reply: Reply) -> None:
        """Run a test cell of the first two editions, all of which share one namespace."""
        names = self.model.names
        with self._noting_errors(reply):
            answers = self._answers(self.shell.user_ns, step)
            for name in step["asked"]:
                names.pop(name, None)
            names |= answers
            with folder.for_a_while(self.assignment_files):
                self._run_check(step, names, self.shell.user_ns, reply)
        self._lend(step["visible"], names)

    def _answers(self, theirs: Names, step: Step) -> Names:
        """Return the values that a check asks for, with each function's calls recorded."""
        self.calls.watching({})
        respelled = theirs | in_our_symbols(theirs, step["symbols"])
        return self.calls.watching({n: respelled[n] for n in step["asked"] if n in respelled})

    def _run_check(self, step: Step, names: Names, theirs: Names, reply: Reply) -> None:
        """Run a check's code. If it fails, say in the reply where and on what, and raise again."""
        try:
            exec(compile(step["source"], CHECK, "exec"), names)
        except Exception as error:
            frames = traceback.walk_tb(error.__traceback__)
            reply["lines"] = [line for frame, line in frames if frame.f_code.co_filename == CHECK]
            with contextlib.suppress(Exception):  # their objects may not even print
                reply["evidence"] = self.calls.told(theirs)
            if type(error).__name__ == "Mismatch":
                about = ("what", "difference", "hint")
                reply["mismatch"] = {key: str(getattr(error, key, ""))[:900] for key in about}
            raise

    def _lend(self, visible: list[str], names: Names) -> None:
        """Let later cells use what a visible check defined, unless they have such a name too."""
        for name in visible:
            if name in names and name not in self.model.builtins:
                setattr(builtins, name, names[name])

    def _replace_answers(self, step: Step, reply: Reply) -> None:
        """Give the student the model's values of some names, for the tasks that follow."""
        model = self.model.answers_at(step["place"])
        self.shell.user_ns.update({name: model[name] for name in step["names"] if name in model})

    @contextlib.contextmanager
    def _noting_errors(self, reply: Reply, line: int = 0) -> Iterator[None]:
        """Add any exception to the reply and go on, unless it says that the time is up."""
        process = os.getpid()
        try:
            yield
        except OutOfTime:
            raise
        except BaseException as error:
            if len(reply["errors"]) < MOST_ERRORS:
                reply["errors"].append(self._described(error, line))
        finally:
            if os.getpid() != process:  # their code forked, and only one of the two may answer
                os._exit(0)

    def _described(self, error: BaseException, line: int) -> dict[str, Any]:
        """Return an error as JSON, with any package that is `missing` or `library` to suspect."""
        text: object = error
        if isinstance(error, SyntaxError):
            text, line = error.msg, error.lineno or line
        package = ""
        if isinstance(error, ModuleNotFoundError) and error.name:
            package = str(error.name).partition(".")[0]
        library = ""
        with contextlib.suppress(Exception):  # their exception may not even print
            library = suspected_library(error, self.shell.user_ns)
        return {
            "name": type(error).__name__,
            "text": shortened(str, text, 600),
            "line": line,
            "missing": "" if package in LIBRARIES else package,
            "library": library,
        }


def _seed_afresh() -> None:
    """Seed numpy's and Python's shared generators from the system, as a new kernel does."""
    np.random.seed()  # noqa: NPY002
    random.seed()


def _is_shown(statement: ast.stmt, statements: list[ast.stmt], step: Step) -> bool:
    """Return whether a notebook would show a statement's value: it is last, with no semicolon."""
    code = re.sub(r"(?m)^\s*#.*", "", step["source"])
    return statement is statements[-1] and not code.rstrip().endswith(";")


def _execute(statement: ast.stmt, names: Names, file: str, is_shown: bool) -> None:
    """Run a statement. If it is an expression whose value `is_shown`, print that."""
    if is_shown and isinstance(statement, ast.Expr):
        value = eval(compile(ast.Expression(statement.value), file, "eval"), names)
        if value is not None:
            print(repr(value))
            names["_"] = value
    else:
        exec(compile(ast.Module([statement], []), file, "exec"), names)
