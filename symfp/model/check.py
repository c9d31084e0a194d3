"""Whether a model will run: stable ranges, initial moduli, polyconvexity and locking."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from symfp.model.loading import energy_derivatives
from symfp.model.stability import PATHS, Path, paths, stability_warnings, stable_range
from symfp.model.term import Term

if TYPE_CHECKING:
    from symfp.model.model import Model


@dataclass(frozen=True)
class Check:
    """The fields of `symfp check --json`. Ranges and locks are [in compression, in tension]."""

    stress_unit: str | None
    initial_shear_modulus: float
    initial_youngs_moduli: list[float]  # in tension along axes 1, 2 and 3
    stable: dict[str, list[float]]  # over all directions
    locking: dict[str, list[float | None]]  # where the model ceases to have a value
    directions: list[dict[str, Any]]  # mode, direction, stable and locking of each path
    polyconvex: bool
    terms: list[dict[str, Any]]  # feature, measure, polyconvex and reason
    warnings: list[str]


def check(model: "Model") -> Check:
    terms = model.terms
    directions: list[dict[str, Any]] = [
        {
            "mode": path.mode,
            "direction": path.direction,
            "stable": list(stable_range(terms, path)),
            "locking": [_lock(terms, path, end) for end in (1e-3, 1e3)],
        }
        for path in paths(terms)
    ]

    def nearest(key: str) -> dict[str, list[Any]]:
        by_mode = {mode: [d[key] for d in directions if d["mode"] == mode] for mode in PATHS}
        return {
            mode: [
                pick(filter(None, side), default=None)
                for pick, side in zip((max, min), zip(*ends, strict=True), strict=True)
            ]
            for mode, ends in by_mode.items()
        }

    return Check(
        stress_unit=model.stress_unit,
        initial_shear_modulus=model.initial_shear_modulus,
        initial_youngs_moduli=[_youngs_modulus(terms, axis) for axis in range(3)],
        stable=nearest("stable"),
        locking=nearest("locking"),
        directions=directions,
        polyconvex=model.polyconvex,
        terms=[
            {
                "feature": t.feature,
                "measure": t.measure,
                "polyconvex": t.polyconvex,
                "reason": t._verdict,
            }
            for t in terms
        ],
        warnings=stability_warnings(terms, model.fit),
    )


def _youngs_modulus(terms: Sequence[Term], axis: int) -> float:
    """A secant at a tiny strain, since tension-only fibres have no one tangent at rest."""
    if not any(term.fiber or term._formula.kinks for term in terms):
        return 3 * sum(term._shear_modulus for term in terms)
    strain, path = 1e-7, Path("uniaxial", tuple(np.roll([0, 1, 2], -axis)))
    tau = energy_derivatives(terms, path.stretches(terms, np.exp([strain])), 0)[0][0]
    return float((3 * tau[axis] - tau.sum()) / (2 * strain))


def _lock(terms: Sequence[Term], path: Path, end: float) -> float | None:
    """The stretch at which a term leaves its domain, as Gent's does. Overflow is no lock."""
    bounded = [term for term in terms if term._function.bounded]
    grid, found = np.geomspace(1, end, 400), None
    for _ in range(5 if bounded else 0):
        stretches = path.stretches(terms, grid)
        outside = np.isnan(energy_derivatives(bounded, stretches, path.frame)[0]).any(axis=1)
        if not outside.any():
            break
        first = max(int(outside.argmax()), 1)
        found, grid = float(grid[first]), np.linspace(grid[first - 1], grid[first], 33)
    return found
