"""Simulated code that leans on numpy 2.1 or pandas 2.2, and what it gives with those versions."""

import tomllib
from pathlib import Path

import pytest

SETUP = """
import math, numpy as np, pandas as pd
from scipy.integrate import quad
from scipy.optimize import brentq
one = np.array([2.5])
named = pd.Series([5, 6, 7], index=["a", "b", "c"])
gaps = pd.Series([None, 1, None, None, 4])
def stored(container, key, value):
    container[key] = value
    return container.tolist()
def outcome(expression):
    try:
        return str(eval(expression))
    except Exception as error:
        return type(error).__name__
"""

# The text of each expression's value, or the name of its error.
OUTCOMES = {
    "float(one), int(one), complex(one)": "(2.5, 2, (2.5+0j))",
    "float(np.matrix([[3]])), float(np.array(3)), float(one[None])": "(3.0, 3.0, 2.5)",
    "math.floor(one), math.pow(one, 2), '%.2f' % one": "(2, 6.25, '2.50')",
    "stored(np.zeros(2), 0, one), stored(np.zeros(2, int), 1, one)": "([2.5, 0.0], [0, 2])",
    "round(quad(lambda x: x * one, 0, 2)[0], 9)": "5.0",
    "round(brentq(lambda x: x - one, 0, 9), 9)": "2.5",
    "float(np.ones(2))": "TypeError",
    "float(np.ones(0))": "TypeError",
    "stored(np.zeros(2), 0, np.ones(2))": "ValueError",
    "bool(np.ones(0)), bool(one), bool(0 * one)": "(False, True, False)",
    "bool(np.ones(2))": "ValueError",
    "isinstance(float(one), float), isinstance(one, float), type(1) is int": "(True, False, True)",
    "np.zeros(1, dtype=float).dtype.name, one.astype(int).tolist()": "('float64', [2])",
    "setattr(np.ndarray, 'sum', None)": "TypeError",
    "np.trapz([0, 2, 2], dx=3)": "9.0",
    "np.in1d([[1, 2], [3, 4]], [2, 3], invert=True).tolist()": "[True, False, False, True]",
    "np.sum(k for k in range(4)), np.sum([[1, 2]], axis=0).tolist()": "(6, [1, 2])",
    "np.percentile([1, 2, 3, 4], 50, interpolation='lower')": "2",
    "np.nanquantile([1, 2, 3, 4], 0.5, method='higher')": "3",
    "np.reshape([1, 2], newshape=(2, 1)).tolist()": "[[1], [2]]",
    "int(named[0]), int(named[-1]), int(named['b']), named[[2, 0]].tolist()": "(5, 7, 6, [7, 5])",
    "stored(named.copy(), 1, 0)": "[5, 0, 7]",
    "named[[True, False, True]].tolist()": "[5, 7]",
    "pd.Series([5, 6], index=pd.date_range('2020-01-01', periods=2))[-1]": "6",
    "pd.Series([5, 6], index=[1, 0])[0]": "6",
    "pd.Series([5, 6], index=[0.5, 1.5])[0]": "KeyError",
    "pd.Series([5, 6])[-1]": "KeyError",
    "float(named[:1]), int(named[2:]), named.ravel().tolist()": "(5.0, 7, [5, 6, 7])",
    "float(named)": "TypeError",
    "gaps.fillna(method='ffill', limit=1).tolist()": "[nan, 1.0, 1.0, nan, 4.0]",
    "gaps.to_frame().fillna(method='backfill')[0].tolist()": "[1.0, 1.0, 4.0, 4.0, 4.0]",
    "gaps.pad().fillna(0).tolist()": "[0.0, 1.0, 1.0, 1.0, 4.0]",
    "named.to_frame().applymap(lambda x: -x)[0].tolist()": "[-5, -6, -7]",
}


def colab_answers(kind):
    """The answers of one kind in colab_answers.toml, as parameters for a test."""
    text = Path(__file__).with_name("colab_answers.toml").read_text(encoding="utf-8")
    return [pytest.param(answer, id=answer["why"]) for answer in tomllib.loads(text)[kind]]
