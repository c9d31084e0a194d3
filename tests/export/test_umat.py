"""The UMAT, compiled by gfortran with traps on."""

import re
import subprocess

import numpy as np
import pytest
from export.cases import CASES, case, own, rotation
from export.oracle import reference
from scipy.linalg import polar
from support import model, term

from symfp import SymfpError
from symfp.export.core.probes import stiffness
from symfp.export.formats import export
from symfp.export.verify.driver import COMPONENTS, UmatStopped
from symfp.export.verify.material_point import differences, expected_stress, relative_error, verify
from symfp.mechanics.directions import Fiber

ROWS, COLUMNS = zip(*COMPONENTS[6], strict=True)
GENERAL = np.array([[[1.3, 0.2, -0.1], [0.1, 0.9, 0.3], [0.05, -0.2, 0.85]]])


def uniaxial(*stretches):
    return np.array([np.diag([s, s**-0.5, s**-0.5]) for s in stretches])


@pytest.mark.parametrize("name", CASES)
def test_stress_tangent_and_energy(name, build, record_property):
    material, umat = case(name), build(case(name).export("umat"))
    rows = verify(material, umat)
    assert {row.ntens for row in rows} == {3, 4, 6}
    stress, tangent = max(row.stress for row in rows), max(row.tangent for row in rows)
    assert stress < 1e-9 and tangent < 1e-6

    # Differences in double precision cannot reach a kink, nor F = I if a kink lies there.
    (F, tau, rate), K = reference(name), stiffness(material)
    J, response = np.linalg.det(F)[:, None], umat(F, K)
    added = 0 if material.compressible else K  # a compressible model ignores the constant
    normal = np.array([1, 1, 1, 0, 0, 0])
    D = rate[:, ROWS, COLUMNS][:, :, ROWS, COLUMNS] / J[:, None]
    D += (added * (2 * J - 1))[:, None] * np.outer(normal, normal)
    exact = relative_error(response.tangent, D, K).max()
    record_property("errors", np.array([stress, tangent, exact]).tolist())
    assert exact < 1e-7
    sigma = tau[:, ROWS, COLUMNS] / J + added * (J - 1) * normal
    assert relative_error(response.stress, sigma, K).max() < 1e-9
    W = material.energy(F)[:, None] + added * (J - 1) ** 2 / 2
    assert relative_error(response.energy[:, None], W, K).max() < 1e-9


@pytest.mark.parametrize("name", ["skin", "fibers", "kinks"])
def test_two_dimensional_elements_at_a_kink(name, build):
    umat, F = build(case(name).export("umat")), np.eye(3)[None]
    D = umat(F, 1.0).tangent[0]
    T = np.array([[1, 0, 0], [0, 1, 0], [-1, -1, 0], [0, 0, 1]])
    assert umat(F, 1.0, 4).tangent[0] == pytest.approx(D[:4, :4])
    assert umat(F, 1.0, 3).tangent[0] == pytest.approx(T.T @ D[:4, :4] @ T)


@pytest.mark.parametrize("expression", ["max(x - 3, 0)", "x - 3 + (x - 3)^1.5", "abs(x - 3)"])
def test_rounding_does_not_decide_the_stiffness_at_rest(expression, build):
    umat = build(model(own(expression, "I1", 0.5)).export("umat"))
    response = umat(np.array([rotation([1, 2, 3], 7 * k) for k in range(50)]), 1.0)
    assert not response.cutback.any()
    assert response.tangent[:, 3, 3] == pytest.approx(1, rel=1e-6)


def test_the_isochoric_part_is_exact_near_and_far_from_unit_volume(build):
    """For W = I1 - 3, sigma_12 = 2 J^(-5/3) B_12."""
    F = GENERAL * np.cbrt(np.linspace(0.9, 1.1, 201) / np.linalg.det(GENERAL))[:, None, None]
    response = build(model(own("x - 3", "I1", 1.0)).export("umat"))(F, 1.0)
    shear = 2 * np.linalg.det(F) ** (-5 / 3) * (F @ F.mT)[:, 0, 1]
    assert response.stress[:, 3] == pytest.approx(shear, rel=1e-14, abs=0)


@pytest.mark.parametrize("coefficient", [1e-320, 1e306])
def test_a_bulk_modulus_at_the_end_of_the_floats_is_refused(coefficient):
    with pytest.raises(SymfpError, match="too large or too small"):
        model(own("x - 3", "I1", coefficient)).export("umat")


def test_steep_features_keep_their_range(build):
    """The constants and the derivatives of these overflow long before the stress does."""
    for steep, stretch in [
        (own("exp(a*(x - 3)) - 1", "I1", 1e-3, 300.0), 1.5),
        (own("log(1 + exp(a*(x - 4)))", "I1", 0.1, 10.0), 8.0),
        (term("fiber_log_cosh", "fiber_stretch", 0.1, 60.0, fiber=Fiber(0.0)), 10.0),
    ]:
        material, F = model(steep), uniaxial(1.1, stretch)
        response = build(material.export("umat"))(F, 1.0)
        assert response.stress == pytest.approx(expected_stress(material, F, 1.0, 6), rel=1e-9)


@pytest.mark.parametrize("flags", [(), ("-O2",)])
def test_a_cutback_and_never_a_trap(flags, build):
    materials = {
        "GENT": model(term("gent", "I1", 1.0, 2.0)),
        "TUBE": model(term("tube", "I1", 1.0, 0.5), term("ogden", "area", 1.0, 0.3)),
        "EXP": model(term("exponential", "stretch", 1e-60, 60.0), term("demiray", "I2", 1, 200)),
        "POWER": model(term("ogden", "area", 1e-60, 60.0), term("gA", "stretch", 1.0, -25.0)),
        "FIBER": model(term("holzapfel", "I4", 1.0, 1000.0, fiber=Fiber(20.0, True))),
    }
    umat = build(export(list(materials.values()), "umat", name=list(materials)), *flags)
    random = np.random.default_rng(1)
    wild = random.normal(size=(3000, 3, 3)) * 10 ** random.uniform(-3, 3, (3000, 1, 3))
    singular = [np.diag([1, 1, s]) for s in (0, -1, 1e-300, 1e300, np.inf, np.nan)]
    lock = uniaxial(*(2 + np.arange(-20, 21) * 2e-16))  # I1 = 3 + Jm at a stretch of 2
    F = np.concatenate(
        [singular, np.ones((1, 3, 3)), lock, uniaxial(*np.geomspace(1e-4, 1e4)), wild]
    )
    for name, material in materials.items():
        for ntens in (3, 6):
            response = umat(F, 1.0, ntens, name)
            assert np.isfinite(response.stress).all() and np.isfinite(response.tangent).all()
        good = ~response.cutback
        assert not good[:7].any() and good.any()
        expected = expected_stress(material, F[good], 1.0, 6)
        assert relative_error(response.stress[good], expected, 1.0).max() < 1e-5
    assert umat(uniaxial(1.999999, 2.000001, 5), 1.0, 6, "GENT").cutback.tolist() == [0, 1, 1]


def test_hybrid_formulations(build):
    material, K, jhat = case("fibers"), 50.0, 1.01
    J, normal = np.linalg.det(GENERAL[0]), np.array([1, 1, 1, 0, 0, 0])
    deviatoric = build(material.export("umat", hybrid="incompressible"))
    alone = deviatoric(GENERAL, 0.0)
    assert alone.stress == pytest.approx(expected_stress(material, GENERAL, 0, 6))
    assert alone.tangent == pytest.approx(differences(deviatoric, GENERAL, 0.0, 6), abs=1e-7)

    source = material.export("umat", hybrid="total")
    assert "CONSTANTS=1, HYBRID FORMULATION=TOTAL" in source
    total = build(source)
    mixed = total(GENERAL, K, jhat=jhat)
    assert mixed.stress == pytest.approx(alone.stress + K * (jhat - 1) * normal)
    assert mixed.tangent == pytest.approx(alone.tangent + J * K * np.outer(normal, normal))
    assert mixed.hybrid[0] == pytest.approx([J * K, 0])
    assert total(uniaxial(1.2), K, 4, jhat=jhat).hybrid[0] == pytest.approx([K, 0])
    assert not total(uniaxial(1.2), K, 3).hybrid.any()  # plane stress has no such entries


@pytest.mark.parametrize("name", ["fibers", "skin"])
def test_orientation(name, build):
    """Solids pass Rᵀ F R and shells pass Rᵀ F; both want Rᵀ σ R back."""
    material, (R, U) = case(name), polar(GENERAL[0])
    plain = build(material.export("umat"))
    expected, passed = plain(U[None], 1.0), np.array([R.T @ GENERAL[0] @ R, U])
    response = build(material.export("umat", orientation=True))(passed, 1.0)
    for i in range(2):
        assert response.stress[i] == pytest.approx(expected.stress[0], abs=1e-12)
        assert response.tangent[i] == pytest.approx(expected.tangent[0], abs=1e-10)
    assert plain(passed, 1.0).stress[0] != pytest.approx(expected.stress[0], rel=0.01)


def test_several_models_are_chosen_by_name(build):
    models = {"RUBBER": case("limited"), "RUBBER-2": case("invariants"), "SKIN": case("fibers")}
    umat = build(export(list(models.values()), "umat", name=[name.lower() for name in models]))
    for name, material in models.items():
        expected = expected_stress(material, GENERAL, 2.0, 6)
        assert umat(GENERAL, 2.0, name=name).stress == pytest.approx(expected)
    with pytest.raises(UmatStopped, match="RUBBER-3: this file has no such material"):
        umat(GENERAL, 2.0, name="RUBBER-3")
    with pytest.raises(SymfpError, match="both be the material A_B"):
        export([case("kinks")] * 2, "umat", name=["a b", "A.B"])


HOST = """
      PROGRAM HOST
      INCLUDE 'ABA_PARAM.INC'
      CHARACTER*80 CMNAME
      DIMENSION S(6), D(6,6), Z(9), F0(3,3), F1(3,3), DE(6), PROPS(1),
     1  JSTEP(4)
      DATA F0/1D0,3*0D0,1D0,3*0D0,1D0/, Z/9*0D0/, S/6*0D0/, DE/6*0D0/
      READ (*,*) NDI, NSHR, NPROPS, PROPS(1), GAMMA, DE(1), JSTEP(3:4),
     1  DTEMP
      F1 = F0
      F1(1,2) = GAMMA
      CMNAME = 'Any name at all'
      PNEWDT = 1D0
      CALL UMAT(S,Z,D,SSE,Z,Z,Z,Z,Z,Z,Z,DE,Z,Z,Z,DTEMP,Z,Z,CMNAME,NDI,
     1  NSHR,NDI+NSHR,0,PROPS,NPROPS,Z,F0,PNEWDT,Z,F0,F1,1,1,1,1,JSTEP,
     2  1)
      PRINT *, S(4)
      END
      SUBROUTINE XIT
      STOP 7
      END
"""


def test_a_host_in_the_style_of_abaqus_and_unsupported_use(gfortran, tmp_path):
    (tmp_path / "ABA_PARAM.INC").write_text("      IMPLICIT REAL*8(A-H,O-Z)\n")
    (tmp_path / "host.f").write_text(HOST)
    (tmp_path / "umat.f").write_text(model(term("neo_hooke", "I1", 0.5)).export("umat"))
    subprocess.run(["gfortran", "host.f", "umat.f", "-o", "host"], cwd=tmp_path, check=True)

    def run(line):
        return subprocess.run([tmp_path / "host"], input=line, capture_output=True, text=True)

    # NDI, NSHR, NPROPS, K, the shear in F, DSTRAN, the flags for NLGEOM and perturbation, DTEMP
    assert float(run("3 3 1 100 0.3 0.3 1 0 0").stdout) == pytest.approx(0.3)
    for line, cause in {
        "1 0 1 100 0.3 0.3 1 0 0": "beams",
        "1 2 1 100 0.3 0.3 1 0 0": "beams",
        "3 3 0 100 0.3 0.3 1 0 0": "bulk modulus",
        "3 3 1 -1 0.3 0.3 1 0 0": "bulk modulus",
        "3 3 1 100 0 0.3 0 0 0": "NLGEOM",
        "2 1 1 100 0 0.3 1 0 0": "small-strain shells",
    }.items():
        stopped = run(line)
        assert stopped.returncode == 7 and cause in stopped.stdout

    perturbed, heated = run("3 3 1 100 0 0.3 0 1 0"), run("3 3 1 100 0 -0.01 1 0 50")
    assert perturbed.returncode == heated.returncode == 0
    assert "*EXPANSION" in heated.stdout and "*EXPANSION" not in perturbed.stdout


def test_axisymmetric_shells_and_membranes(build):
    material, F = case("fibers"), np.diag([1.3, 0.9, 1 / 1.17])[None]
    umat = build(material.export("umat"))
    assert umat(F, 1.0, 2).stress == pytest.approx(expected_stress(material, F, 1.0, 3)[:, :2])
    assert umat(F, 1.0, 2).tangent == pytest.approx(differences(umat, F, 1.0, 3)[:, :2, :2])


@pytest.mark.parametrize("to", ["umat", "vumat", "uhyper"])
def test_every_routine_has_the_include_file_and_none_has_a_stop(to):
    lines = case("invariants").export(to).splitlines()
    code = "\n".join(line for line in lines if not line.startswith("C"))
    outer = re.sub(r"CONTAINS.*?END SUBROUTINE\n +END SUBROUTINE", "", code, flags=re.S)
    assert outer.count("      SUBROUTINE") == outer.upper().count("ABA_PARAM.INC'") > 2
    assert not re.search(r"\bSTOP\b", code)


def test_the_header_says_what_to_paste():
    material = case("published")
    header = material.export("umat", name="rubber").partition("SUBROUTINE")[0]
    for text in ("W = 1.8468", "quadratic beyond", "Fitted range", "C3D8", "NAME=RUBBER"):
        assert text in " ".join(header.replace("\nC", " ").split())
    K = float(header.partition("CONSTANTS=1\nC ")[2].partition(",")[0])
    largest = material.cauchy_stress(uniaxial(material.fit.stretch_range[1]))
    assert 1000 * material.initial_shear_modulus <= K and np.abs(largest).max() / K < 0.01
    assert "\nC 1234.5,\n" in material.export("umat", bulk_modulus=1234.5)
