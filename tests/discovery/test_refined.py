from itertools import pairwise

import numpy as np
import pytest
from scipy.optimize import nnls
from support import EXAMPLES, model, symfp, term
from synthetic import (
    GENT,
    HGO,
    MOONEY,
    OGDEN,
    OGDEN_NEGATIVE,
    biaxial_tests,
    example,
    measured,
    three_tests,
)

from symfp import Data, Experiment, Model, SymfpError, discover, read_data
from symfp.discovery.driver import run_discovery
from symfp.progress import Stopped

TRUTHS = {
    "ogden": OGDEN,
    "ogden, one exponent negative": OGDEN_NEGATIVE,
    "gent": GENT,
    "mooney": MOONEY,
    "holzapfel": HGO,
}
ALSO = {
    "neo-hooke": model(term("neo_hooke", "I1", 0.3)),
    "yeoh": model(term("yeoh", "I1", 0.2, 0.15, 6.1)),
    "demiray": model(term("demiray", "I1", 1.1, 0.083)),
    "arruda-boyce": model(term("arruda_boyce", "I1", 0.3, 3.7)),
    "tube": model(term("tube", "I1", 0.1, 0.13), term("ogden", "area", 1.2, 0.45)),
}


def rediscovered(truth, *noise):
    fibrous = any(term.fiber for term in truth.terms)
    data = measured(truth, biaxial_tests() if fibrous else three_tests(), *noise)
    return discover(data, fibers="auto" if fibrous else None).model


@pytest.mark.parametrize(
    ("name", "options", "least"),
    [
        ("rubber_20C", {"terms": 2}, 0.9989),
        ("rubber_50C", {"terms": 2}, 0.9955),
        ("rubber_20C", {"terms": 3}, 0.9997),
        ("rubber_50C", {"terms": 3}, 0.9974),
        ("rubber_20C", {"terms": 3, "polyconvex": True}, 0.9995),
        ("rubber_50C", {"terms": 3, "polyconvex": True}, 0.9970),
        ("skin", {"terms": 3, "fibers": 90}, 0.896),
        ("skin", {"terms": 3, "fibers": "auto", "polyconvex": True}, 0.935),
    ],
)
def test_accuracy_on_the_published_data(name, options, least):
    result = discover(example(name), objective="r2", **options)
    assert least <= result.r2
    assert len(result.model.terms) <= options["terms"]
    assert result.model.initial_shear_modulus > 1e-3
    assert result.model.polyconvex or "polyconvex" not in options


@pytest.mark.parametrize("truth", (TRUTHS | ALSO).values(), ids=TRUTHS | ALSO)
def test_clean_data_give_back_the_model_and_its_name(truth):
    found, known = rediscovered(truth).classical, truth.classical
    assert found.name == known.name
    assert found.parameters == pytest.approx(known.parameters, rel=1e-4)


@pytest.mark.parametrize("additive", [False, True])
@pytest.mark.parametrize("truth", TRUTHS.values(), ids=TRUTHS)
def test_noise_does_not_change_the_chosen_size(truth, additive):
    sizes = [len(rediscovered(truth, 0.01, seed, additive).terms) for seed in range(10)]
    assert sizes.count(len(truth.terms)) >= 9


@pytest.mark.parametrize(("name", "fibers"), [("rubber_50C", None), ("skin", "auto")])
def test_neither_the_unit_nor_any_order_matters(name, fibers):
    data, random = example(name), np.random.default_rng(0)
    changed = []
    for test in data.experiments[::-1]:
        order = random.permutation(len(test))
        columns = {k: v[order] * (145.04 if k[0] == "P" else 1) for k, v in test.columns.items()}
        changed.append(Experiment(test.name[::-1], test.mode, **columns))
    first, second = (discover(d, terms=3, fibers=fibers) for d in (data, Data(changed)))
    assert second.r2 == pytest.approx(first.r2, abs=1e-9)
    for ours, theirs in zip(first.model.terms, second.model.terms, strict=True):
        assert (ours.feature, ours.measure) == (theirs.feature, theirs.measure)
        assert theirs.parameters == pytest.approx(ours.parameters, rel=1e-4)
        assert theirs.coefficient == pytest.approx(145.04 * ours.coefficient, rel=1e-4)


@pytest.mark.parametrize(
    ("name", "fibers"), [("rubber_20C", None), ("rubber_50C", None), ("skin", 90)]
)
def test_more_terms_or_a_larger_library_never_score_worse(name, fibers):
    data = example(name)
    results = [discover(data, terms=n, fibers=fibers, objective="r2") for n in range(1, 6)]
    assert all(a.r2 <= b.r2 for a, b in pairwise(results))
    assert results[-1].r2 <= min(result.ceiling for result in results) + 1e-5
    assert [m.fit.r2 for m in results[2].models.values()] == [r.r2 for r in results[:3]]
    larger = discover(data, terms=3, objective="r2", fibers=fibers, library=["standard", "amf"])
    assert larger.r2 >= max(
        results[2].r2, discover(data, terms=3, objective="r2", fibers=fibers, library="amf").r2
    )
    assert results[2].r2 >= discover(data, terms=3, objective="r2", library="ogden").r2


def test_terms_is_a_maximum():
    result = discover(measured(GENT, three_tests()), terms=4)
    assert (len(result.model.terms), result.notes[0]) == (1, "1 term: the fit is exact.")


def test_the_score_is_the_mean_r2_of_the_predictions():
    data = example("rubber_50C")
    result, scores = discover(data, terms=2), []
    for test, prediction in zip(
        data.experiments, result.model.predict(data).experiments, strict=True
    ):
        y, fitted = test.columns["P11"], prediction.columns["P11"]
        scores.append(1 - np.sum((y - fitted) ** 2) / np.sum((y - y.mean()) ** 2))
    assert result.r2 == pytest.approx(np.mean(scores), abs=1e-12)


def test_weights_favour_a_curve_or_leave_it_out():
    data = example("rubber_20C")
    plain, heavy = (discover(data, terms=1, weights=w).model.fit for w in ({}, {"ET": 50}))
    assert heavy.curves[1].r2 > plain.curves[1].r2
    without = discover(data, terms=2, weights={"PS:P11": 0})
    assert without.r2 == discover(Data(data.experiments[:2]), terms=2).r2
    with pytest.raises(SymfpError, match=r"no test 'ut'\. Did you mean 'UT'"):
        discover(data, weights={"ut": 2})


def test_a_flat_curve_is_marked_and_does_not_take_over():
    flat = Experiment("flat", "biaxial", lambda1=[2] * 6, lambda2=np.linspace(0.99, 1.01, 6))
    result = discover(measured(MOONEY, [*three_tests(), flat], 0.01))
    assert [c.flat for c in result.model.fit.curves] == [False] * 3 + [True] * 2
    assert result.model.initial_shear_modulus == pytest.approx(0.386, rel=0.03)


def test_many_rows_are_condensed_for_the_search_and_all_scored():
    result = discover(measured(GENT, three_tests(30_000), 0.01))
    assert result.model.classical.parameters == pytest.approx({"mu": 0.42, "Jm": 47.3}, rel=1e-3)
    assert 0.999 < result.r2 < 0.9998  # the noise of single rows is still in it


def test_a_user_s_feature_is_found_and_outlives_its_file(tmp_path):
    text = "feature mine(y) = sqrt(1 + (k*y)^3) { on area k in geomspace(0.1, 10, 12) }"
    (library := tmp_path / "mine.sfp").write_text(text)
    truth, data, saved = (
        model(term(text, "area", 0.7, 0.83)),
        tmp_path / "d.csv",
        tmp_path / "m.json",
    )
    truth.save(saved)
    data.write_text(symfp("predict", saved, EXAMPLES / "rubber_20C.csv").stdout)
    symfp("discover", data, "--library", "standard", "--library", library, "-o", saved)
    library.unlink()
    (found,) = Model.load(saved).terms
    assert (found.feature, found.parameters["k"]) == ("mine", pytest.approx(0.83))
    (tmp_path / "again.csv").write_text(symfp("predict", saved, data).stdout)
    again, made = (
        read_data(p).experiments[1].columns["P11"] for p in (tmp_path / "again.csv", data)
    )
    np.testing.assert_allclose(again, made, rtol=1e-6)
    assert r"\sqrt" in symfp("export", saved, "--to", "latex").stdout


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"terms": 0}, "--terms"),
        ({"objective": "r"}, "Did you mean 'r2'"),
        ({"objective": "relative", "method": "amf"}, "no relative objective"),
        ({"terms": 13}, "limit of 12"),
        ({"step": 0.5}, "belongs to --method amf"),
        ({"method": "amf", "step": 2}, "--step"),
        ({"method": "amf", "fibers": "auto"}, "needs given fibres"),
        ({"method": "refind"}, "Did you mean 'refined'"),
        ({"fibers": "north"}, "an angle in degrees"),
        ({"fibers": float("nan")}, "fibre angle"),
        ({"dispersion": 0.1}, "needs --fibers"),
        ({"fibers": 0, "dispersion": 0.5}, "between 0 and 1/3"),
        ({"fibers": 0, "library": "ogden"}, "no feature on a fibre measure"),
    ],
)
def test_wrong_options_are_named(options, cause):
    with pytest.raises(SymfpError, match=cause):
        discover(example("rubber_20C"), **options)


@pytest.mark.parametrize("method", ["refined", "amf"])
def test_stresses_of_the_wrong_sign_get_a_message(method):
    data = Data([Experiment("t", "uniaxial", lambda1=[1, 1.5, 2], P11=[0, -1, -2])])
    with pytest.raises(SymfpError, match="tension is positive"):
        discover(data, method=method, polyconvex=True)


def test_the_ceiling_is_the_best_fit_of_any_number_of_terms():
    """Against non-negative least squares on a fine grid of Ogden's closed-form stresses."""
    data, alpha = example("rubber_50C"), np.geomspace(0.02, 60, 400)[:, None]
    thinning, blocks, targets = {"uniaxial": 0.5, "pure_shear": 1, "equibiaxial": 2}, [], []
    for test in data.experiments:
        s, y = test.columns["lambda1"], test.columns["P11"]
        weight = (3 * len(y) * y.var()) ** -0.5
        powers = [a * (s**a - s ** (-a * thinning[test.mode])) / s for a in (alpha, -alpha)]
        blocks.append(weight * np.vstack(powers))
        targets.append(weight * y)
    columns = np.hstack(blocks)
    columns /= np.linalg.norm(columns, axis=1, keepdims=True)
    best = 1 - nnls(columns.T, np.concatenate(targets), maxiter=100_000)[1] ** 2
    result = discover(data, terms=1, library="ogden")
    assert result.r2 < 0.99
    assert result.ceiling == pytest.approx(best, abs=2e-5)


def test_a_search_reports_its_progress_and_can_be_stopped():
    seen = []

    def monitor(state):
        seen.append(state.done)
        if state.done == 2:
            raise Stopped

    with pytest.raises(Stopped):
        run_discovery(example("rubber_20C"), {"terms": 4}, monitor)
    assert seen == [0, 1, 2]


@pytest.mark.parametrize(
    ("name", "fibers", "least"),
    [("rubber_20C", None, 0.9995), ("rubber_50C", None, 0.997), ("skin", "auto", 0.92)],
)
def test_the_relative_objective_costs_little_r2(name, fibers, least):
    assert discover(example(name), terms=3, fibers=fibers).r2 >= least


def test_a_range_as_narrow_as_rounding_is_one_value(tmp_path):
    """The ends are neighbouring floats, with one logarithm."""
    models = []
    for values in ("geomspace(90, 90.00000000000001, 3)", "90"):
        (tmp_path / "f.sfp").write_text(f"feature f(x) = (x + a)^2 {{ on I1  a in {values} }}")
        models.append(discover(example("rubber_20C"), terms=1, library=tmp_path / "f.sfp").model)
    narrow, single = (found.terms[0].coefficient for found in models)
    assert narrow == pytest.approx(single, rel=1e-9)
