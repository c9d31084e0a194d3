"""Whether a material is taken to change its volume, and which form of energy it then gets."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from symfp.data.dataset import Curve
from symfp.discovery.families import families_of
from symfp.discovery.search.ceiling import ceiling
from symfp.discovery.search.columns import evaluator_of
from symfp.discovery.search.pool import Pool
from symfp.discovery.selection import principles
from symfp.discovery.selection.coverage import neo_hooke
from symfp.discovery.selection.sides import side_rows
from symfp.discovery.settings import Settings
from symfp.errors import SymfpError
from symfp.fitting.problem import Problem
from symfp.mechanics.measures import MEASURES
from symfp.mechanics.states import States
from symfp.notes import Note
from symfp.numerics import Array

Form = Literal["incompressible", "split", "unsplit"]


class Volume(NamedTuple):
    """A split energy adds terms on J to isochoric ones. An unsplit one sees the whole of F."""

    form: Form
    curves: list[Curve]  # with the lateral stretches at which the search starts
    note: Note | None = None


def volume_of(curves: Sequence[Curve], settings: Settings) -> Volume:
    """Data that show a change of volume imply a compressible material, and so does the option."""
    curves = [curve if curve.loading.measured else _with_sides(curve, None) for curve in curves]
    # Fibres make the two sides of a bar differ, so one lateral stretch then shows nothing.
    ratio = _lateral_ratio(curves)
    shown = ratio is not None and abs(ratio - 0.5) > 0.5 - principles.RUBBER_LIKE
    shown = shown and not settings.anisotropic
    forced = [curve for curve in curves if curve.loading.changes_volume]
    measures = [MEASURES[name] for feature in settings.features for name in feature.on]
    asked = settings.compressible or all(measure.volumetric for measure in measures)
    if not (asked or shown or forced):
        return Volume("incompressible", [_with_sides(curve, None) for curve in curves])
    if not any(measure.volumetric for measure in measures):
        why = (
            f"test '{forced[0].test}' changes the volume"
            if forced
            else "the material is compressible"
        )
        raise SymfpError(f"{why}, and the library has no feature on J. Add --library standard.")

    note = None if asked else Note("compressible")
    if len(forced) == len(curves) and len({curve.mode for curve in curves}) == 1:
        note = Note("open_shear") if not any(c.loading.sheared for c in curves) else note
    if ratio is None and not forced:
        if _fits_better_incompressible(curves, settings):
            return Volume("incompressible", curves, Note("open_bulk"))
        note = Note("open_poisson")
    elif ratio is None:
        ratio = _ratio_from_moduli(curves)
    isochoric = any(not measure.volumetric and measure.kind != "fiber" for measure in measures)
    if isochoric and ratio is not None and ratio > principles.NEARLY_INCOMPRESSIBLE:
        if not forced and ratio > principles.RUBBER_LIKE + 0.02:
            return Volume(
                "incompressible", [_with_sides(c, None) for c in curves], Note("open_bulk")
            )
        return Volume("split", curves, note)
    if not any(c.loading.lateral is not None for c in curves) and ratio is None and not note:
        note = Note("assumed_sides")
    return Volume("unsplit", [_as_foam(curve, ratio) for curve in curves], note)


def _with_sides(curve: Curve, lateral: Array | None) -> Curve:
    if lateral is None and curve.loading.lateral is None:
        return curve
    return replace(curve, loading=replace(curve.loading, lateral=lateral, measured=False))


def _as_foam(curve: Curve, ratio: float | None) -> Curve:
    """Where the sides were not measured, they start as Poisson's ratio has them, or stay at 1."""
    if curve.loading.lateral is not None or not curve.loading.case.free:
        return curve
    return _with_sides(curve, curve.loading.sides_for(max(ratio or 0.0, 0.0)))


def _lateral_ratio(curves: Sequence[Curve]) -> float | None:
    """Poisson's ratio in logarithmic strains, over all rows with a measured lateral stretch."""
    loadings = [c.loading for c in curves if c.loading.lateral is not None]
    if not loadings:
        return None
    along = np.concatenate([loading.leading_strain for loading in loadings])
    across = np.log(np.concatenate([np.asarray(loading.lateral) for loading in loadings]))
    return float(-(along @ across) / (along @ along)) if along.any() else None


def _ratio_from_moduli(curves: Sequence[Curve]) -> float | None:
    """Poisson's ratio of the linear elastic material that fits the start of each curve.

    Only tests that change the volume and shear nothing tell the bulk modulus.
    """
    moduli: dict[bool, list[float]] = {True: [], False: []}
    for curve in curves:
        strain = np.abs(curve.loading.leading_strain)
        start = curve.rows(
            strain <= max(strain.max() / 3, np.sort(strain)[min(1, len(strain) - 1)])
        )
        F, pressed = (
            start.loading.deformation(),
            curve.loading.pressed,
        )
        unit = (
            np.log(np.linalg.det(F))
            if pressed
            else neo_hooke(States.of(start.loading, curve.component, curve.loading.changes_volume))
        )
        if unit.any():
            moduli[pressed].append(float(np.linalg.norm(start.stress) / np.linalg.norm(unit)))
    if not (moduli[True] and moduli[False]):
        return None
    K, mu = np.median(moduli[True]), np.median(moduli[False])
    return float((3 * K - 2 * mu) / (6 * K + 2 * mu))


def _fits_better_incompressible(curves: Sequence[Curve], settings: Settings) -> bool:
    """A foam's sides hardly move, so its tests differ less from each other than a rubber's."""

    def lowest(form: Form, these: Sequence[Curve]) -> float:
        problem = Problem(these, "r2", compressible=form == "unsplit")
        pool = Pool(
            families_of(settings, problem.diagonal, form),
            evaluator_of(problem, (), side_rows(problem)),
            False,
        )
        return ceiling(pool.columns, pool.evaluate.target).error

    isochoric = any(not MEASURES[m].volumetric for f in settings.features for m in f.on)
    foam = lowest("unsplit", [_as_foam(curve, None) for curve in curves])
    return isochoric and lowest("incompressible", curves) < foam - principles.FORM_ERROR**2 * 10
