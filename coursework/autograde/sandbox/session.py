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
import types
import warnings
from collections.abc import Iterator
from typing import Any

from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

from . import checks
from .clock import OutOfTime, time_limit
from .evidence import Calls, shortened

MOST_PRINTED = 4000
Reply = dict[str, Any]


class Shell(InteractiveShell):
    def enable_matplotlib(self, gui: Any = None) -> tuple[None, str]:
        return None, "agg"  # nobody is watching, whatever %matplotlib asks for

    def _showtraceback(self, kind: Any, error: Any, lines: Any) -> None:
        print(f"{kind.__name__}: {error}")


class Printed(io.StringIO):
    """Keeps the start of what is printed, however much follows."""

    def write(self, text: str) -> int:
        super().write(text[: max(0, MOST_PRINTED - self.tell())])
        return len(text)


class Session:
    def __init__(self) -> None:
        self.shell = Shell.instance(config=Config({"HistoryManager": {"enabled": False}}))
        self.calls = Calls()
        copies = {name: _copy_of(name) for name in ("numpy", "sympy", "sirlib")}

        def private_import(name: str, *rest: Any, real: Any = builtins.__import__) -> Any:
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
        """Run one step, and return what it printed, its errors, and for a check its evidence."""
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
        space = self.shell.user_ns
        if step["kind"] == "given":
            exec(step["source"], self.scope)
        with _noting(reply, 0):
            statements = list(self._statements(step))
            for statement in statements:
                with _noting(reply, statement.lineno):
                    if statement is statements[-1] and isinstance(statement, ast.Expr):
                        value = eval(
                            compile(ast.Expression(statement.value), "<cell>", "eval"), space
                        )
                        if value is not None:
                            print(repr(value))
                            space["_"] = value
                    else:
                        exec(compile(ast.Module([statement], []), "<cell>", "exec"), space)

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
            if isinstance(statement, ast.Import):
                yield from (
                    ast.copy_location(ast.Import([name]), statement) for name in statement.names
                )
            else:
                yield statement

    def _check(self, step: dict[str, Any], reply: Reply) -> None:
        space = self.shell.user_ns
        with _noting(reply, 0):
            theirs = space | self.tools["_in_our_symbols"](space, step["symbols"])
            answers = {name: theirs[name] for name in step["asked"] if name in theirs}
            for name in step["asked"]:
                self.scope.pop(name, None)
            self.scope |= self.calls.watching(answers)
            exec(compile(step["source"], "<check>", "exec"), self.scope)
        if reply["errors"]:
            with contextlib.suppress(Exception):  # their objects may not even print
                reply["evidence"] = self.calls.told(space)
        # Later cells may use what a visible check defined, unless they have such a name themselves.
        for name in step["visible"]:
            if name in self.scope and name not in self.tools["__builtins__"]:
                setattr(builtins, name, self.scope[name])


@contextlib.contextmanager
def _noting(reply: Reply, line: int) -> Iterator[None]:
    process = os.getpid()
    try:
        yield
    except OutOfTime:
        raise
    except BaseException as error:
        missing = error.name if isinstance(error, ModuleNotFoundError) else None
        text = error.msg if isinstance(error, SyntaxError) else error
        line = error.lineno or line if isinstance(error, SyntaxError) else line
        note = {"name": type(error).__name__, "text": shortened(str, text, 600), "line": line}
        reply["errors"] += [note | {"missing": missing}] * (len(reply["errors"]) < 20)
    finally:
        if os.getpid() != process:  # their code forked, and only one of the two may answer
            os._exit(0)


def _copy_of(name: str) -> types.ModuleType:
    """Return a module as it is now, so that assigning to np.allclose changes no check."""
    module = types.ModuleType(name)
    vars(module).update(vars(importlib.import_module(name)))
    return module
