"""Recognising a failure that may be due to a library's version, and not to the student.

No list of removed names is kept, since students' versions vary and ours move on. Whatever name or
keyword a library lacks is suspected, so a misspelt one is too.
"""

import os
import re
import sys
import types
from collections.abc import Iterator
from typing import Any

import numpy as np

from . import LIBRARIES

CELL = "<cell>"  # the file name under which a student's cells are compiled

# What numpy now says to things that numpy 2.1 allowed: the expired deprecations of 2.2 to 2.4.
NUMPY_REFUSALS = (
    "indices must be integers or slices, not numpy.bool",
    "'numpy.bool' object cannot be interpreted as an integer",
    "object has no attribute 'tostring'",
    "np.sum(generator)",
    "instead of None for minlength",
    "not None as shape arguments",
    "for convolve/correlate mode",
    "search side must be one of",
    "to a dtype not allowed",
    "to a dtype is not allowed",
    "complex128 doesn't define __round__",
    "Booleans unacceptable as partition index",
    "could not be read to its end due to unmatched data",
    "binary mode of fromstring",
    "to int64 at row",
)
# The same, for the conversions that `older_numpy` restores wherever it can. Where it has, these
# are ordinary mistakes with arrays of several elements.
CONVERSION_REFUSALS = (
    "only 0-dimensional arrays can be converted",
    "setting an array element with a sequence",
    "truth value of an empty array",
)
WRONG_ARGUMENTS = re.compile(
    r"(\w+)[\w.]*\(\) (?:got an unexpected keyword argument|takes .* positional argument)"
)


def suspected_library(error: BaseException, student_names: dict[str, Any]) -> str:
    """Return the library whose version may have caused an error, or "" if there is none."""
    message = str(error)
    if any(words in message for words in NUMPY_REFUSALS):
        return "numpy"
    if any(words in message for words in CONVERSION_REFUSALS) and not _converts_one_element():
        return "numpy"
    if isinstance(error, ImportError):
        return _library_of(error.name)
    # An array has lost no method but tostring, and array.append is a common mistake.
    if isinstance(error, AttributeError) and not isinstance(error.obj, (np.ndarray, np.generic)):
        return _library_of(_module_name(error.obj))
    if isinstance(error, TypeError) and (match := WRONG_ARGUMENTS.match(message)):
        return _library_that_defines(match[1], student_names)
    return "pandas" if "pandas" in _libraries_in_traceback(error) else ""


def _converts_one_element() -> bool:
    """Return whether an array of one element can stand for a number in this process."""
    try:
        float(np.ones(1))
    except TypeError:
        return False
    return True


def _library_of(module_name: object) -> str:
    """Return the library to which a module belongs, or "" if it is none of those on offer."""
    package = str(module_name).partition(".")[0]
    return package if package in LIBRARIES else ""


def _module_name(value: Any) -> str:
    """Return a module's own name, or that of the module of a function, class or object."""
    if isinstance(value, types.ModuleType):
        return value.__name__
    if isinstance(value, (type, types.FunctionType)):
        return value.__module__
    return type(value).__module__


def _library_that_defines(name: str, student_names: dict[str, Any]) -> str:
    """Return the library with a function or class of this name, unless the student has one."""
    if _is_students_function(student_names.get(name)):
        return ""
    for module_name, module in list(sys.modules.items()):
        if _library_of(module_name) and name in getattr(module, "__dict__", ()):
            defined_in = getattr(vars(module)[name], "__module__", None)
            if library := _library_of(defined_in):
                return library
    return ""


def _libraries_in_traceback(error: BaseException) -> Iterator[str]:
    """Yield the library, or "", of each frame through which an error passed."""
    traceback = error.__traceback__
    while traceback:
        yield _library_of(traceback.tb_frame.f_globals.get("__name__"))
        traceback = traceback.tb_next


def _is_students_function(value: Any) -> bool:
    """Return whether a value is a function from a cell, or from a module that was handed in."""
    if not isinstance(value, types.FunctionType):
        return False
    file = value.__code__.co_filename
    return file == CELL or os.path.dirname(file) == os.getcwd()
