"""The one description of a model from which every language's template works."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import sympy

from symfp.errors import SymfpError
from symfp.export.core.forms import volumetric_series
from symfp.export.core.nearest import NearestCard
from symfp.export.core.numeric import X
from symfp.export.core.pieces import Tree, pieces, regions, smooth_pieces
from symfp.export.core.probes import final_stiffness, largest_stress, stiffness
from symfp.export.core.steps import safe_range
from symfp.export.core.text import labels
from symfp.export.core.traits import ElasticPart
from symfp.mechanics.directions import unit_vector
from symfp.mechanics.invariants import CONTRACTIONS, Contraction, J
from symfp.mechanics.measures import Measure
from symfp.mechanics.tangent import rest_stress
from symfp.model.display import history_lines, legend, term_text
from symfp.model.law import Law
from symfp.model.term import Term
from symfp.spelling import in_words
from symfp.stability.ranges import stability_warnings
from symfp.version import __version__

_FLAGGED = ("stretch", "area", "I1", "I2", "fiber_stretch", "fiber_area", "I4")


def require_positive(what: str, value: Any) -> None:
    """Refuse an option that was given, and is not a positive number."""
    if value is not None and not (isinstance(value, int | float) and 1e-100 < value < 1e100):
        raise SymfpError(f"the {what} must be a positive number, not {value!r}.")


class Function:
    """The scalar function of one term, with its coefficient, and zero at rest."""

    def __init__(self, number: int, term: Term) -> None:
        self.number, self._term = number, term
        self.feature, self.measure = term.feature, term.on
        self.coefficient, self.parameters = term.coefficient, term.parameters
        self.text = _signed(term)

    @cached_property
    def pieces(self) -> Tree:
        return pieces(self._term)

    @cached_property
    def smooth_pieces(self) -> Tree:
        """Without the pieces that settle what happens at rest."""
        return smooth_pieces(self._term)

    @property
    def bounded(self) -> bool:
        """Whether some piece has no value."""
        return any(piece is None for piece, _ in regions(self.pieces, np.ones(1)))

    @cached_property
    def range(self) -> tuple[float, float]:
        """The x between which the function and two derivatives can be computed."""
        low, high = safe_range(self.pieces, self.measure.rest)
        if high <= self.measure.rest:
            raise SymfpError(
                f"feature '{self.feature}' has no finite stiffness next to rest, so a solver "
                "cannot use it. Change its expression or its parameters."
            )
        return low, high


@dataclass(frozen=True)
class Group:
    """The functions that take the same x: one measure, along one fibre direction if it has one."""

    measure: Measure
    direction: int | None  # an index into `Material.directions`
    dispersion: float
    partner: int | None  # the second direction of a coupling
    functions: list[Function]

    @property
    def contractions(self) -> list[tuple[sympy.Symbol, Contraction]]:
        """The measure's invariants of the form H : C or H : cof C."""
        return [(q, CONTRACTIONS[q]) for q in self.measure.invariants if q in CONTRACTIONS]

    @property
    def volume(self) -> sympy.Symbol | None:
        """J, if the measure sees it."""
        return J if self.measure.volumetric else None

    def chain(self, *invariants: sympy.Symbol) -> sympy.Expr:
        """The first or second derivative of g(x) by invariants, in x, g′ and g″."""
        gradient = self.measure.gradient
        slope, curvature = sympy.Symbol("G(1)"), sympy.Symbol("G(2)")
        found = slope * gradient[invariants[0]]
        if len(invariants) == 2:
            p, q = invariants
            found = curvature * gradient[p] * gradient[q] + slope * self.measure.hessian[p, q]
        return found.subs(self.measure.expression, X)


class Material:
    """A model as the templates see it: functions of one variable, grouped by that variable."""

    def __init__(self, model: Law, name: str, bulk_modulus: float | None = None) -> None:
        require_positive("bulk modulus", bulk_modulus)
        self._model, self._bulk_modulus = model, bulk_modulus
        self.name, self.unit = name, model.stress_unit
        self.shear_modulus = float(model.initial_shear_modulus)
        self.functions = [Function(number, term) for number, term in enumerate(model.terms, 1)]
        self.compressible, self.poissons_ratio = model.compressible, float(model.poissons_ratio)
        self.rest_stress = float(rest_stress(model.terms))
        self.softening, self.branches = model.history.softening, model.history.branches
        # Below this, m + β Wmax would let rounding in W decide the stiffness at rest.
        self.least_energy = 1e-9 * abs(self.shear_modulus) or 1e-100
        axes: dict[tuple[float, float], int] = {}  # each (angle, elevation), numbered as it comes
        groups: dict[tuple[Measure, int | None, float, int | None], list[Function]] = {}
        for term, function in zip(model.terms, self.functions, strict=True):
            if not (fiber := term.fiber):
                groups.setdefault((term.on, None, 0.0, None), []).append(function)
                continue
            for angle in fiber.angles:
                index = axes.setdefault((angle, fiber.elevation), len(axes))
                partner = axes.setdefault(fiber.partner, len(axes)) if fiber.partner else None
                groups.setdefault((term.on, index, fiber.dispersion, partner), []).append(function)
        self.angles, self.elevations = [phi for phi, _ in axes], [psi for _, psi in axes]
        self.directions = [unit_vector(*axis) for axis in axes]
        self.groups = [Group(*key, functions) for key, functions in groups.items()]
        self.spectral = [group for group in self.groups if group.measure.kind == "principal"]
        self.contracted = [group for group in self.groups if group.measure.kind != "principal"]

    def direction_text(self, index: int) -> str:
        raised = f", raised by {self.elevations[index]:.6g}" if self.elevations[index] else ""
        return f"{self.angles[index]:.6g} degrees{raised}"

    @property
    def state_count(self) -> int:
        """Wmax for softening; then for viscosity, C − I and each branch's Ci − I."""
        return bool(self.softening) + (6 + 6 * len(self.branches) if self.branches else 0)

    @property
    def principal(self) -> list[Group]:
        return self._by_flags(self.spectral)

    @property
    def invariant(self) -> list[Group]:
        return self._by_flags(self.contracted)

    def _by_flags(self, groups: list[Group]) -> list[Group]:
        """For users' templates that build a measure from its `kind`, `cofactor` and `root`."""
        for group in self.groups:
            if group.measure.name not in _FLAGGED:
                raise SymfpError(
                    f"a term on {group.measure.name} is not described by the flags of `principal`"
                    " and `invariant`; use `groups`, as the built-in templates do"
                )
        return groups

    @cached_property
    def bulk_modulus(self) -> float:
        """A compressible model's own. Else as given, or 1000 μ, raised so that no fitted stress
        changes the volume by 1 %, nor falls by more than about that. In tension it falls by
        E/(9 K), where E is the stiffness there.
        """
        if (own := self._model.initial_bulk_modulus) is not None:
            return float(own)
        if self._bulk_modulus is not None:
            return float(self._bulk_modulus)
        stress = largest_stress(self._model)
        steep = min(10 * final_stiffness(self._model), 1000 * stress) if self._model.fit else 0
        least = max(1000 * stiffness(self._model), 100 * stress, steep)
        if not 1e-300 < least < 1e300:
            raise SymfpError("the model's stresses are too large or too small to compute with.")
        step = 10.0 ** math.floor(math.log10(least))
        return float(f"{math.ceil(least / step - 1e-9) * step:.1g}")

    def compliances(self, N: int, unused: float) -> list[float]:
        """D1 to DN of a card whose volumetric energy is Σ (J − 1)^(2i)/Di."""
        series = volumetric_series(self._model.terms) or [self.bulk_modulus / 2]
        return [1 / factor if factor else unused for factor in series + [0.0] * (N - len(series))]

    @cached_property
    def summary(self) -> list[str]:
        """The paragraphs of a header: the energy, its unit, the fitted range and any warning."""
        model = self._model
        if not isinstance(model, NearestCard):
            return _described(model) + [f"WARNING: {text}" for text in stability_warnings(model)]
        return [
            "AN APPROXIMATION: the stable card that is nearest to this model.",
            *_described(model.original),
            *model.notes,
            *(f"WARNING: {text}" for text in model.warnings),
        ]


def _signed(term: Term) -> str:
    return f"{'-' if term.coefficient < 0 else '+'} {term_text(term)}"


def _moduli(model: Law) -> list[str]:
    shear = f"Initial shear modulus: {model.initial_shear_modulus:.5g}"
    if model.history.branches:
        return [f"{shear} long-term, {model.instantaneous_shear_modulus:.5g} instantaneous."]
    if not model.compressible:
        return [f"{shear}."]
    K, nu = model.initial_bulk_modulus, model.poissons_ratio
    return [f"{shear}.", f"Initial bulk modulus: {K:.5g}. Poisson's ratio: {nu:.5g}."]


def _described(model: Law) -> list[str]:
    first, *others = map(_signed, model.terms)
    unit, fit = model.stress_unit or "that of the data", model.fit
    lines = [f"W = {first.removeprefix('+ ')}", *others, *legend(model.terms), ""]
    if isinstance(model, ElasticPart):
        lines = [model.note, *lines]
    if model.history:
        lines[-1:] = [*map(in_words, history_lines(model.history)), ""]
    lines += [f"Unit of stress and of energy per volume: {unit}.", *_moduli(model)]
    if not fit:
        return [*lines, "Fitted range: not recorded."]
    low, high = fit.stretch_range
    modes = ", ".join(dict.fromkeys(curve.mode.replace("_", " ") for curve in fit.curves))
    return [
        *lines,
        f"Fitted range: principal stretches from {low:.4g} to {high:.4g}, I1 up to "
        f"{fit.max_I1:.4g} ({modes}; R² = {fit.r2:.4f}). Beyond it the model extrapolates.",
    ]


def context(
    models: Sequence[Law],
    name: str | Sequence[str] | None = None,
    bulk_modulus: float | None = None,
) -> dict[str, Any]:
    """The variables that every template gets."""
    named = zip(models, labels(name, len(models)), strict=True)
    materials = [Material(model, label, bulk_modulus) for model, label in named]
    general = any(material.compressible or material.state_count for material in materials)
    return {"materials": materials, "version": __version__, "general": general}
