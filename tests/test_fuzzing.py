"""Whatever is given to a parser, the outcome is a working result or a message."""

import os
import random

import pytest
from fuzzing import TRIALS
from synthetic import example

from symfp import SymfpError, discover

# For a longer search, set this to thousands, under `ulimit -t` and `ulimit -v`.
ROUNDS = int(os.environ.get("SYMFP_TEST_FUZZ_ROUNDS", 40))


@pytest.mark.parametrize("trial", TRIALS)
def test_random_input_works_or_is_refused(trial, tmp_path):
    refused = 0
    for seed in range(ROUNDS):
        steps = trial(random.Random(seed), tmp_path)
        given = next(steps)
        try:
            next(steps, None)
        except SymfpError:
            refused += 1
        except Exception as error:
            error.add_note(f"The input was {given!a}")
            raise
    assert 0 < refused < ROUNDS


@pytest.mark.parametrize(
    ("expression", "measure", "cause"),
    [("x*sqrt(x - 1)", "J", "no candidate"), ("1e308*x*abs(x)", "I8", "must be even")],
)
def test_a_feature_that_overflows_is_refused_without_warnings(expression, measure, cause, tmp_path):
    (tmp_path / "f.sfp").write_text(f"feature f(x) = a*{expression} {{ on {measure}  a in 1 }}")
    with pytest.raises(SymfpError, match=cause):
        discover(example("rubber_20C"), terms=1, library=tmp_path / "f.sfp")
