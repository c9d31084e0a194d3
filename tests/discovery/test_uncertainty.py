import re
from itertools import count

import numpy as np
import pytest
from support import ROOT, model, term
from synthetic import GENT, HGO, MOONEY, OGDEN, biaxial_tests, example, measured, three_tests

from symfp import Data, SymfpError, discover, read_data
from symfp.assessment import bootstrap
from symfp.data.dataset import curves_of
from symfp.fitting.least_squares import standard_deviations
from symfp.fitting.score import r_squared


def stresses(data):
    return np.concatenate([test.columns["P11"][1:] for test in data.experiments])


def test_bands_cover_the_true_curve_about_as_often_as_they_say():
    covered = []
    for seed in range(12):
        truth, additive = [OGDEN, GENT, MOONEY][seed % 3], seed % 2
        result = discover(measured(truth, three_tests(), 0.01, seed, additive))
        clean = measured(truth, three_tests())
        low, high = map(stresses, result.bootstrap(60, seed=seed).band(clean))
        covered.append((low <= stresses(clean)) & (stresses(clean) <= high))
    assert 0.8 <= np.mean(covered) <= 0.97


def test_the_bootstrap_is_seeded():
    result = discover(example("rubber_20C"), terms=2)
    first, again, other = (result.bootstrap(10, seed=seed) for seed in (1, 1, 2))
    assert first.spread == again.spread != other.spread


def test_the_true_terms_recur():
    found = discover(measured(GENT, three_tests(), 0.002)).bootstrap(20)
    assert next(iter(found.frequency)) in ("gent on I1", "tube on I1")
    assert sum(found.frequency.values()) == pytest.approx(1)


def test_after_tension_the_next_test_is_equibiaxial():
    found = discover(Data(example("rubber_20C").experiments[:1])).bootstrap(20)
    assert found.next_test.startswith("equibiaxial")
    assert "would teach the most: equibiaxial" in repr(found)


@pytest.mark.parametrize("method", ["refined", "amf"])
def test_leaving_a_test_out_repeats_the_discovery_without_it(method):
    data, options = example("rubber_20C"), {"terms": 2, "method": method}
    without = discover(Data(data.experiments[:2]), **options).model
    scores = discover(data, **options).cross_validate()
    assert list(scores) == ["UT", "ET", "PS"]
    assert scores["PS"] == pytest.approx(r_squared(without.terms, curves_of(data)[2]))
    with pytest.raises(SymfpError, match="at least two tests"):
        discover(Data(data.experiments[:1])).cross_validate()


def test_a_failed_resample_does_not_end_the_rest(monkeypatch):
    result, calls, real = discover(example("rubber_20C"), terms=1), count(), bootstrap.rediscover

    def sometimes(*arguments):
        if next(calls) == 3:
            raise SymfpError("no candidate")
        return real(*arguments)

    monkeypatch.setattr(bootstrap, "rediscover", sometimes)
    found = result.bootstrap(10)
    assert len(found.models) == 9
    assert "1 of the 10 samples gave no model" in repr(found)


def test_the_bootstrap_finds_neo_hooke_in_neo_hookean_data():
    found = discover(measured(model(term("neo_hooke", "I1", 0.3)), three_tests(), 0.01)).bootstrap(
        20
    )
    assert sum(bool(m.classical) and m.classical.name == "neo-Hooke" for m in found.models) >= 18


def test_bands_from_tension_hold_the_model_and_most_of_the_other_tests():
    pulled, *others = example("rubber_20C").experiments
    result, data = discover(Data([pulled])), Data(others)
    low, high = map(stresses, result.bootstrap(30).band(data))
    own = stresses(result.model.predict(data))
    assert ((low <= own) & (own <= high)).all()
    assert np.mean((low <= stresses(data)) & (stresses(data) <= high)) >= 0.75
    assert np.median((high - low) / 2 / own) < 0.3


def test_stated_deviations_hold_the_scatter_between_repeated_tests():
    fits = [
        discover(measured(MOONEY, three_tests(), 0.03, seed), library="polynomial", terms=2)
        for seed in range(12)
    ]
    scatter = np.std([fit.model.terms[1].coefficient for fit in fits])
    stated = np.mean([fit.model.fit.deviations[1]["coefficient"] for fit in fits])
    assert 0.6 < stated / scatter < 2.5


def test_digits_follow_the_noise():
    digits = [
        discover(measured(GENT, three_tests(), noise)).model.fit.digits for noise in (0, 0.01, 0.2)
    ]
    assert digits[0] == 5 and digits[0] > digits[1] > digits[2]


def test_two_strips_do_not_determine_the_fibre_angle():
    result = discover(read_data(ROOT / "tests/fixtures/strips_kPa.csv"), fibers="auto")
    assert any("Not determined by these data: the fibre angle" in w for w in result.warnings)
    assert not re.search(r"\d\.\d{2}°", repr(result))
    assert not discover(measured(HGO, biaxial_tests(), 0.01), fibers="auto").warnings


@pytest.mark.parametrize("steepness", [1e3, 1e10])
def test_a_steep_valley_that_is_flat_along_its_floor(steepness):
    """Two unknowns have one effect, so half of each one's variance of 10⁴ is left."""
    jacobian = np.array([[steepness, 0], [steepness, 0], [0, 4]])
    expected = [np.sqrt(5000), np.sqrt(5000), (4 + 1e-4) ** -0.5]
    assert standard_deviations(jacobian, 4.0) == pytest.approx(expected, rel=1e-6)
