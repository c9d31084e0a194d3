"""The UMAT inside CalculiX."""

import numpy as np
import pytest
from export import ccx
from export.cases import DISCOVERED, case, rotation
from support import model, term

from symfp import Data, Experiment
from symfp.export.core.probes import furthest, stiffness
from symfp.export.formats import export
from symfp.export.verify.one_element import one_element

NAMES = [*DISCOVERED, "fibers", "heart", "foam"]
DIGITS = 2e-6  # ccx prints seven


@pytest.mark.parametrize("name", NAMES)
def test_the_one_element_job_gives_its_expected_curve(name, tmp_path, record_property):
    material = case(name)
    ccx.build(tmp_path, material.export("calculix"), optimised=True)
    files = one_element(material, "M")
    _, forces = ccx.run(tmp_path, files["one_element.inp"].replace("=M\n", "=@SYMFP_CCX@M\n"))
    columns = np.loadtxt(files["expected.csv"].splitlines()[1:], delimiter=",").T
    stretch, force, ideal = columns[[1, 2, -1]]  # a compressible model has only its own force
    record_property("errors", np.array([abs(forces[:, 0] / force - 1).max()]).tolist())
    assert forces[:, 0] == pytest.approx(force, rel=1e-4)  # at ccx's own tolerances
    (predicted,) = material.predict(Data([Experiment("", "uniaxial", lambda1=stretch)])).experiments
    assert ideal == pytest.approx(predicted.columns["P11"], rel=1e-8)
    assert force == pytest.approx(ideal, rel=0.05)


@pytest.mark.parametrize("name", NAMES)
def test_simple_shear(name, tmp_path, record_property):
    material = case(name)
    lines = ccx.build(tmp_path, material.export("calculix"), optimised=True)
    gamma = np.linspace(0.1, 1, 10) * 2 * np.sinh(furthest(material, np.array([1, -1, 0]))[0])
    deck = ccx.cube(lines, lambda X: {1: gamma[-1] * X[1], 2: 0, 3: 0}, strict=False)
    shear = ccx.run(tmp_path, deck)[1][:, 0] / ccx.SIDE**2
    (predicted,) = material.predict(Data([Experiment("", "simple_shear", gamma=gamma)])).experiments
    record_property("errors", np.array([abs(shear / predicted.columns["P12"] - 1).max()]).tolist())
    assert shear == pytest.approx(predicted.columns["P12"], rel=DIGITS)


def converges_quadratically(folder, source):
    """Whether each increment of a clamped, sheared block ends by squaring its error."""
    lines = ccx.build(folder, source)
    deck = ccx.cube(lines, lambda X: {1: 0.3 * X[1], 2: 0, 3: 0} if X[1] % 1 == 0 else {}, 2, 3)
    log, forces = ccx.run(folder, deck)
    assert len(forces) == 3, log[-1000:]
    return all(len(c) > 2 and c[-1] < 100 * c[-2] ** 2 + 1e-14 for c in ccx.corrections(log))


@pytest.mark.parametrize("name", DISCOVERED)
def test_newton_converges_quadratically_only_with_the_right_tangent(name, tmp_path):
    source = case(name).export("calculix", bulk_modulus=50 * stiffness(case(name)))
    assert converges_quadratically(tmp_path, source)
    right = "DDSDDE(1:6,1:6) = D*(1D0/J)"
    assert right in source
    assert not converges_quadratically(tmp_path, source.replace(right, f"{right}*0.95D0"))


@pytest.mark.parametrize(
    ("card", "axes"),
    [
        ("*ORIENTATION, NAME=AXES\n1, 1, 0, -3, 1, 0\n", rotation([0, 0, 1], 45)),
        # Far from its axis, a cylindrical system is as good as uniform.
        (
            "*ORIENTATION, NAME=AXES, SYSTEM=CYLINDRICAL\n0, -1e13, 0, 1e13, -1e13, 0\n",
            np.array([[0, 0, 1], [1, 0, 0], [0, 1, 0]]),
        ),
    ],
)
def test_fibers_follow_the_orientation_and_names_choose_the_model(card, axes, tmp_path):
    material, F = case("fibers"), np.array([[1.2, 0.3, 0.1], [-0.1, 0.9, 0.2], [0.1, 0, 1]])
    source = export([case("kinks"), material], "calculix", name=["a", "b"], bulk_modulus=3)
    lines = card + ccx.build(tmp_path, source)
    _, forces = ccx.run(tmp_path, ccx.cube(lines, ccx.homogeneous(F), strict=False))
    P = material.stress(F @ axes, 3 * (1 - np.linalg.det(F))) @ axes.T
    assert forces[-1] / ccx.SIDE**2 == pytest.approx(P[:, 1], rel=DIGITS)


def test_a_lock_cuts_the_increment_back(tmp_path):
    lines = ccx.build(tmp_path, model(term("gent", "I1", 1.0, 1.0)).export("calculix"))
    deck = ccx.cube(lines, lambda X: {1: 1.5 * X[1], 2: 0, 3: 0}, increments=1, strict=False)
    log, forces = ccx.run(tmp_path, deck.replace(", DIRECT", ""))
    assert "requested by a material user routine" in log
    assert len(forces) and np.isfinite(forces).all()


def test_thermal_expansion_acts_as_on_a_built_in_card(tmp_path):
    material, forces = model(term("neo_hooke", "I1", 0.5)), []
    heat = "*EXPANSION\n1e-4\n*NSET, NSET=EVERY, GENERATE\n1, 8\n"
    heat += "*INITIAL CONDITIONS, TYPE=TEMPERATURE\nEVERY, 0\n"
    user = ccx.build(tmp_path, material.export("calculix", bulk_modulus=100))
    for lines in (user, material.export("abaqus", bulk_modulus=100)):
        deck = ccx.cube(lines + heat, ccx.homogeneous(np.eye(3)), increments=1, strict=False)
        heated = deck.replace("*NODE PRINT", "*TEMPERATURE\nEVERY, 50\n*NODE PRINT")
        forces.append(ccx.run(tmp_path, heated)[1][-1, 1] / ccx.SIDE**2)
    assert forces[0] == pytest.approx(forces[1], rel=DIGITS)
    assert forces[0] == pytest.approx(-3 * 100 * 1e-4 * 50, rel=0.02)
