"""One student's cells and the checks on them, run in two separate namespaces.

The student's code runs in an IPython shell. A check sees only the names that its task asks for,
and its own copies of the checking functions, the built-ins and the libraries.
"""

import ast
import builtins
import contextlib
import importlib
import inspect
import io
import os
import sys
import traceback
import types
import warnings
from collections.abc import Iterator
from typing import Any

from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

from . import LIBRARIES, checks
from .clock import OutOfTime, time_limit
from .differences import CELL, suspected_library
from .evidence import Calls, shortened

MOST_PRINTED = 4000  # characters from one step
MOST_ERRORS = 20  # from one step
CHECK = "<check>"  # the file name under which a check is compiled
HIDDEN_TESTS = "### BEGIN HIDDEN TESTS"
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
    """The two namespaces: the shell's for the student, and `scope` for the checks."""

    def __init__(self) -> None:
        """Copy the libraries and the built-ins for the checks, before any student's code runs."""
        self.shell = Shell.instance(config=Config({"HistoryManager": {"enabled": False}}))
        self.calls = Calls()
        copies = {name: _copy_of(name) for name in ("numpy", "sympy", "sirlib")}

        def private_import(name: str, *rest: Any, real: Any = builtins.__import__) -> Any:
            """Import as usual, but give a check our copy of a library if there is one."""
            return copies.get(name) or real(name, *rest)

        private = vars(builtins) | {"__import__": private_import}
        self.tools: dict[str, Any] = {"__builtins__": private, "__name__": "checks"}
        exec(inspect.getsource(checks), self.tools)
        self.scope = self.tools | {
            "close": self.calls.settled_by(self.tools["close"]),
            "same": self.calls.settled_by(self.tools["same"]),
            "task_check": lambda *_, **__: lambda check: check(),
        }

    def perform(self, step: dict[str, Any], seconds: float) -> Reply:
        """Run one step, and return what it `printed`, its `errors` and whether it was `late`.

        A check that fails also gives its `evidence`, and whether it `failed_visibly`: in the part
        that the student could run.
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
                    run = self._check if step["kind"] == "check" else self._cell
                    run(step, reply)
            except OutOfTime:
                reply["late"] = True
            with contextlib.suppress(Exception):
                sys.modules["matplotlib.pyplot"].close("all")
        return reply | {"printed": printed.getvalue()}

    def _cell(self, step: dict[str, Any], reply: Reply) -> None:
        """Run each statement in turn, so that an error in one does not cost those below it."""
        if step["kind"] == "given":
            exec(step["source"], self.scope)
        with self._noting_errors(reply):
            statements = list(self._statements(step))
            for statement in statements:
                with self._noting_errors(reply, statement.lineno):
                    self._execute(statement, is_last=statement is statements[-1])

    def _execute(self, statement: ast.stmt, is_last: bool) -> None:
        """Run a statement. If it is an expression that ends a cell, print it as a notebook does."""
        space = self.shell.user_ns
        if is_last and isinstance(statement, ast.Expr):
            value = eval(compile(ast.Expression(statement.value), CELL, "eval"), space)
            if value is not None:
                print(repr(value))
                space["_"] = value
        else:
            exec(compile(ast.Module([statement], []), CELL, "exec"), space)

    def _statements(self, step: dict[str, Any]) -> Iterator[ast.stmt]:
        """Yield a cell's statements. Of a cell that we supplied, only what the student added."""
        known = {ast.dump(statement) for statement in ast.parse(step.get("ours", "")).body}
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

    def _check(self, step: dict[str, Any], reply: Reply) -> None:
        """Run a check on the student's values of the names that it asks for."""
        space = self.shell.user_ns
        answers: dict[str, Any] = {}
        with self._noting_errors(reply):
            theirs = space | self.tools["_in_our_symbols"](space, step["symbols"])
            answers = {name: theirs[name] for name in step["asked"] if name in theirs}
            for name in step["asked"]:
                self.scope.pop(name, None)
            self.scope |= self.calls.watching(answers)
            try:
                exec(compile(step["source"], CHECK, "exec"), self.scope)
            except Exception as error:
                reply["failed_visibly"] = _is_in_visible_part(error, step["source"])
                raise
        if reply["errors"]:
            with contextlib.suppress(Exception):  # their objects may not even print
                reply["evidence"] = self.calls.told(space)
        # Later cells may use what a visible check defined, unless they have such a name themselves.
        for name in step["visible"]:
            if name in self.scope and name not in self.tools["__builtins__"]:
                setattr(builtins, name, self.scope[name])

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


def _is_in_visible_part(error: Exception, source: str) -> bool:
    """Return whether a check failed before it reached its hidden tests."""
    visible_lines = source.partition(HIDDEN_TESTS)[0].count("\n")
    return all(
        line <= visible_lines
        for frame, line in traceback.walk_tb(error.__traceback__)
        if frame.f_code.co_filename == CHECK
    )


def _copy_of(name: str) -> types.ModuleType:
    """Return a module as it is now, so that assigning to np.allclose changes no check."""
    module = types.ModuleType(name)
    vars(module).update(vars(importlib.import_module(name)))
    return module
