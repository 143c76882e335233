"""The sample answers in a plain Python with Colab's versions. tools/colab_check.py runs this."""

import numpy as np
import pandas as pd
import pytest
from older_idioms import OUTCOMES, SETUP, colab_answers
from returned import FIRST
from test_assignments import (  # noqa: F401, since importing these tests is what runs them here
    attempt,
    test_a_slip_earns_its_part_marks_and_only_its_own_hints,
    test_other_right_answers_pass,
    test_the_model_answers_pass_and_each_hint_has_a_slip_that_draws_it,
)

from tools.colab_check import COLAB

pytestmark = pytest.mark.filterwarnings("ignore")


def test_these_are_colabs_versions():
    assert {"numpy": np.__version__, "pandas": pd.__version__} == COLAB


@pytest.mark.parametrize("answer", colab_answers("restored") + colab_answers("reported"))
def test_older_idioms_pass(answer):
    assert attempt(FIRST, answer["task"], answer["code"])[1] == []


@pytest.mark.parametrize("answer", colab_answers("wrong"))
def test_wrong_answers_in_older_idioms_fail(answer):
    _, errors = attempt(FIRST, answer["task"], answer["code"])
    assert isinstance(errors[0], (AssertionError, AttributeError, TypeError, ValueError))


def test_each_expression_has_the_outcome_that_is_expected_of_the_marker():
    space = {}
    exec(SETUP, space)
    assert {expression: space["outcome"](expression) for expression in OUTCOMES} == OUTCOMES
