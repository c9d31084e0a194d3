import json
import random
from contextlib import suppress

import numpy as np
import pytest
from support import ROOT, symfp
from synthetic import example

from symfp import Model, SymfpError, discover
from symfp.features.library import load_library

V1 = ROOT / "tests/fixtures/v1"
F = np.array([[1.2, 0.1, 0], [0, 1.1, 0.05], [0.02, 0, 0.8]])


def test_a_saved_model_comes_back_whole(tmp_path):
    original = discover(example("skin"), terms=2, fibers="auto").model
    original.save(tmp_path / "m.json")
    loaded = Model.load(tmp_path / "m.json")
    assert np.array_equal(loaded.stress(F), original.stress(F))
    assert loaded.fit == original.fit


def test_files_of_format_version_1_still_open():
    model = Model.load(V1 / "model.json")
    isochoric = F / np.cbrt(np.linalg.det(F))
    stretches = np.linalg.svd(isochoric)[1]
    x0 = 1 + np.log(3 / 2) / 2  # where the slope of exp(2 (x − 1)) is 3
    areas = np.where(1 / stretches > x0, 0, np.exp(2 * (1 / stretches - 1)))
    areas += (1 / stretches > x0) * (1.5 + 3 * (1 / stretches - x0) + 3 * (1 / stretches - x0) ** 2)
    directions = np.array([[np.sqrt(3), 1, 0], [np.sqrt(3), -1, 0]]) / 2
    I4 = 0.1 * np.sum(isochoric**2) + 0.7 * np.sum((directions @ isochoric.T) ** 2, axis=1)
    assert model.energy(F) == pytest.approx(0.5 * np.sum(areas - 1) + 2 * np.sum((I4 - 1) ** 2))
    assert (model.stress_unit, model.fit.curves[0].range["lambda1"]) == ("kPa", (1, 1.3))
    assert [f.size for f in load_library(V1 / "features.sfp")] == [2, 1]


def edited(tmp_path, change):
    document = json.loads((V1 / "model.json").read_text())
    change(document)
    (tmp_path / "m.json").write_text(json.dumps(document))
    return tmp_path / "m.json"


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda d: d.update(format_version=3), "Upgrade symfp"),
        (lambda d: d.update(terms=d["terms"] * 60), "limit"),
        (lambda d: d["terms"][0].update(coefficient="1"), r"terms\[0\]: 'coefficient' must be"),
        (lambda d: d["terms"][0].update(coefficient=np.nan), "finite number"),
        (lambda d: d["terms"][0].update(slope_limt=1), "Did you mean 'slope_limit'"),
        (lambda d: d["terms"][0].update(measure="I4"), "needs a fiber"),
        (lambda d: d["terms"][0].update(expression="exit(x)"), "unknown function 'exit'"),
        (lambda d: d["terms"][0].update(expression="open('ran', 'w')"), "not part of the language"),
        (lambda d: d["terms"][0].update(expression="x*9^9^9^9"), "limit of"),
        (lambda d: d["terms"][0].update(expression="a/(x - 1)"), "no finite energy"),
        (lambda d: d["terms"][1].update(expression="y^2"), "stressed at rest"),
        (lambda d: d["terms"][1]["fiber"].update(dispersion=0.5), "between 0 and 1/3"),
        (lambda d: d["fit"].update(stretch_range=[1e-200, 2]), "stretch_range must"),
        (lambda d: d["fit"].update(stretch_range=[0.5, 1e200]), "stretch_range must"),
        (lambda d: d["fit"].update(max_I1=-1), "at least 3"),
        (lambda d: d["fit"]["options"].update(fibers=[np.inf]), "not finite"),
    ],
)
def test_a_wrong_file_is_refused_with_its_cause(tmp_path, change, cause):
    with pytest.raises(SymfpError, match=cause):
        Model.load(edited(tmp_path, change))


@pytest.mark.parametrize("text", ["", "[" * 100_000, "import os", '{"a": 1, "a": 2}', "[1]"])
def test_what_is_no_model_gets_a_message(tmp_path, text):
    (tmp_path / "m.json").write_text(text)
    assert "m.json" in symfp("check", tmp_path / "m.json", status=2).stderr


def test_a_verdict_in_the_file_is_not_believed(tmp_path):
    def lie(document):
        document["terms"][0].update(expression="cosh(a*(x - 1))", polyconvex=True)

    assert not Model.load(edited(tmp_path, lie)).polyconvex


def test_damaged_files_give_a_working_model_or_a_message(tmp_path):
    rng, loaded = random.Random(2), 0
    junk = [None, True, -1, 0, 1e308, 10**400, "", "x", [], [0], [1, "a"], {}, {"a": None}]

    def damage(node):
        key = rng.choice(list(node) if isinstance(node, dict) else range(len(node)))
        if isinstance(node[key], dict | list) and node[key] and rng.random() < 0.8:
            damage(node[key])
        else:
            node[key] = rng.choice(junk)

    for _ in range(300):
        with suppress(SymfpError):
            model = Model.load(edited(tmp_path, damage))
            model.stress(F)
            model.export("latex")
            model.save(tmp_path / "again.json")
            loaded += 1
    assert 30 < loaded < 270


def test_files_of_format_version_2_still_open():
    foam, tissue = (Model.load(V1.with_name("v2") / name) for name in ("foam.json", "tissue.json"))
    stretches, J = np.linalg.svd(F)[1], np.linalg.det(F)
    expected = 8 * np.sum(stretches**4 - 1 - 4 * np.log(stretches)) / 16 + 3 * (J - 1) ** 2
    assert foam.energy(F) == pytest.approx(expected)
    C, a = F.T @ F / J ** (2 / 3), np.array([np.sqrt(3), 0, 1]) / 2
    fibers = 2 * np.expm1(3 * (a @ C @ a - 1) ** 2) + 0.7 * np.expm1(5 * C[0, 1] ** 2)
    assert a @ C @ a > 1 and tissue.energy(F) == pytest.approx((np.trace(C) - 3) / 2 + fibers)
    softening, (branch,) = tissue.history.softening, tissue.history.branches
    assert (softening.r, softening.m, softening.beta) == (2, 0.4, 0.1)
    assert (branch.modulus, branch.time) == (3, 20)
