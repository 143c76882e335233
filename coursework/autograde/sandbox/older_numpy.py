"""Giving back to students' code what numpy 2.1 allowed and later versions refuse.

Students write on Colab, whose numpy is older than the marker's. Only what can be restored with
the same results is restored; `differences` recognises the rest. Each change turns an error into
the older result, so code that was written for the newer numpy runs as before.
"""

import contextlib
import ctypes
import functools
import types
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

IMMUTABLE_TYPE = 1 << 8  # Py_TPFLAGS_IMMUTABLETYPE
FIELDS_BEFORE_FLAGS = 19  # in a PyTypeObject, from ob_size to tp_as_buffer, each a pointer wide
QUANTILES = "percentile", "quantile", "nanpercentile", "nanquantile"


def restore() -> None:
    """Change numpy in this process. Call it only where students' code is about to run."""
    names = vars(np)
    if np.lib.NumpyVersion(np.__version__) < "2.1.0":  # which an installed package may have
        names.setdefault("trapezoid", names["trapz"])
        return
    names.setdefault("trapz", np.trapezoid)
    names.setdefault("in1d", _in1d)
    names["sum"] = _accepting_generators(np.sum)
    names["reshape"] = _accepting_keyword(np.reshape, old="newshape", new="shape")
    for name in QUANTILES:
        names[name] = _accepting_keyword(names[name], old="interpolation", new="method")
    # A star import takes only the names in __all__.
    names["__all__"] = sorted({*np.__all__, "trapz", "in1d"})
    _restore_conversions()


def _in1d(ar1: Any, ar2: Any, *arguments: Any, **options: Any) -> Any:
    """Return whether each element of the flattened `ar1` is in `ar2`."""
    return np.isin(ar1, ar2, *arguments, **options).ravel()


def _accepting_generators(numpy_sum: Callable[..., Any]) -> Callable[..., Any]:
    """Return an np.sum that hands a generator to Python's own sum."""

    @functools.wraps(numpy_sum)
    def total(a: Any, *arguments: Any, **options: Any) -> Any:
        """Add up a generator, or else do as np.sum does."""
        if isinstance(a, types.GeneratorType) and options.get("out") is None:
            return sum(a)
        return numpy_sum(a, *arguments, **options)

    return total


def _accepting_keyword(function: Callable[..., Any], old: str, new: str) -> Callable[..., Any]:
    """Return the function, able to take its keyword `new` under the `old` name too."""

    @functools.wraps(function)
    def renamed(*arguments: Any, **options: Any) -> Any:
        """Call the function with the keyword under its new name."""
        if old in options and new not in options:
            options[new] = options.pop(old)
        return function(*arguments, **options)

    return renamed


def _restore_conversions() -> None:
    """Let an array of one element stand for a number, as the result of fsolve so often does.

    float(), int(), the functions of math, ``out[i] = root`` and scipy's compiled routines all ask
    the array's type to convert it. So that is where the change is made, and `float` and `int`
    remain the types that they were. An empty array is also false again.
    """
    array_type: Any = np.ndarray
    truth = array_type.__bool__
    with _made_mutable(array_type) as is_mutable:
        if is_mutable:
            for name in ("__float__", "__int__", "__complex__"):
                setattr(array_type, name, _accepting_one_element(getattr(array_type, name)))
            array_type.__bool__ = lambda array: array.size > 0 and truth(array)


def _accepting_one_element(convert: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """Return a conversion like `convert`, which takes only arrays that have no axes."""

    def converted(array: Any) -> Any:
        """Convert an array of one element, and leave numpy to refuse any other."""
        if array.ndim > 0 and array.size == 1:
            array = np.asarray(array).reshape(())  # asarray, since a matrix keeps its two axes
        return convert(array)

    return converted


@contextlib.contextmanager
def _made_mutable(compiled_type: type) -> Iterator[bool]:
    """Allow assignment to a compiled type's methods for a while, and yield whether that worked.

    Python has no interface for this, so the flag that forbids it is cleared in the type's memory.
    Nothing is written unless the place is seen to hold the type's flags. If it does not, the
    conversions keep raising their errors, which `differences` reports.
    """
    offset = object.__basicsize__ + FIELDS_BEFORE_FLAGS * ctypes.sizeof(ctypes.c_void_p)
    flags = ctypes.c_ulong.from_address(id(compiled_type) + offset)
    if flags.value != compiled_type.__flags__:
        yield False
        return
    flags.value &= ~IMMUTABLE_TYPE
    try:
        yield True
    finally:
        flags.value |= IMMUTABLE_TYPE
