"""Other fits of the same data, to set beside a discovered model."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from symfp.data.dataset import Curve
from symfp.discovery.amf.matching import Matcher
from symfp.discovery.search.beam import THOROUGH
from symfp.discovery.search.ceiling import lowest_error
from symfp.discovery.selection.choice import library_of
from symfp.discovery.selection.coverage import Coverage
from symfp.discovery.selection.finishing import cheapest
from symfp.discovery.selection.sides import side_rows
from symfp.discovery.selection.track import Track
from symfp.discovery.selection.volume import volume_of
from symfp.discovery.settings import Settings
from symfp.features.feature import Feature
from symfp.features.library import load_library
from symfp.fitting.problem import Problem
from symfp.fitting.score import mean_r_squared
from symfp.mechanics.directions import Fiber
from symfp.model.classical import recognise
from symfp.model.term import Term
from symfp.numerics import Array
from symfp.threads import one_thread

# Each model's most terms, and the features of the standard library that make it up.
_CLASSICAL = {
    "neo-Hooke": (1, {"neo_hooke": "I1"}),
    "Mooney-Rivlin": (2, {"neo_hooke": "I1", "mooney": "I2"}),
    "Yeoh": (3, {"neo_hooke": "I1", "polynomial": "I1", "yeoh": "I1"}),
    "Gent": (1, {"gent": "I1"}),
    "Arruda-Boyce": (1, {"arruda_boyce": "I1"}),
    "Demiray": (1, {"demiray": "I1"}),
    "extended tube": (2, {"tube": "I1", "ogden": "area"}),
    "Ogden": (3, {"ogden": "stretch area"}),
    "Holzapfel-Gasser-Ogden": (2, {"neo_hooke": "I1", "holzapfel": "I4"}),
    "Holzapfel-Ogden": (4, {"demiray": "I1", "holzapfel": "I4", "coupling": "I8"}),
}
_FOAMS = {"hyperfoam": (1, {"foam": "whole_stretch"})}
STEPS = np.linspace(0.1, 1, 10)


@one_thread()
def classical_fits(
    curves: Sequence[Curve], options: Settings
) -> dict[str, tuple[float, list[Term]]]:
    """R² and the terms of each classical model, fitted alike and with no negative term."""
    volume = volume_of(curves, options)
    problem = Problem(volume.curves, options.objective, volume.form != "incompressible")
    coverage, standard = Coverage(problem), {f.name: f for f in load_library("standard")}
    fits = {}
    for name, (size, members) in (_FOAMS if volume.form == "unsplit" else _CLASSICAL).items():
        fibrous = "holzapfel" in members
        if (fibrous and not options.anisotropic) or (
            "coupling" in members and len(options.fibers) < 2
        ):
            continue
        if volume.form == "split":
            size, members = size + 1, members | {"bulk": "J"}
        features = tuple(_only_on(standard[key], on.split()) for key, on in members.items())
        own = replace(options, parts=[features], polyconvex=False)
        own = own if fibrous else replace(own, fibers=(), free_angle=False)
        if "coupling" in members:
            own = replace(
                own,
                free_dispersion=False,
                fibers=tuple(replace(f, dispersion=0.0) for f in own.fibers),
            )
        pools = (library_of(problem, start, volume.form) for start in _starts(own))
        tracks = [Track(coverage, pool, THOROUGH, extra=side_rows(problem)) for pool in pools]

        def admits(terms: list[Term], name: str = name) -> bool:
            known = recognise(terms)
            return known is not None and known.name in (name, "neo-Hooke", "Blatz-Ko")

        found = [track.grow_within(n, admits) for track in tracks for n in range(1, size + 1)]
        if best := cheapest(found):
            fits[name] = mean_r_squared(best.terms, volume.curves), best.terms
    return dict(sorted(fits.items(), key=lambda item: -item[1][0]))


def _starts(options: Settings) -> list[Settings]:
    """One form of fibre has few rivals in the beam, so it is also fitted along each axis."""
    axes = (Fiber(angle, dispersion=options.dispersion) for angle in (0.0, 90.0))
    along = [replace(options, free_angle=False, fibers=(fiber,)) for fiber in axes]
    return [options, *along] if options.free_angle else [options]


def _only_on(feature: Feature, measures: list[str]) -> Feature:
    values = dict(zip(feature.formula.parameters, feature.ranges, strict=True))
    return Feature(feature.name, feature.formula, measures, values)


def amf_map(
    curves: Sequence[Curve], options: Settings, steps: Sequence[float] | Array, sizes: int
) -> Array:
    """R² of the published algorithm, shape (steps, sizes), for 1 to `sizes` terms."""
    matcher = Matcher(curves, options, None)
    return np.array(
        [[mean_r_squared(matcher.match(n, s), curves) for n in range(1, sizes + 1)] for s in steps]
    )


@one_thread()
def ceiling_of(curves: Sequence[Curve], options: Settings) -> float:
    """The best R² of any number of terms, for a method that does not find it by itself."""
    problem = Problem(curves, "r2")
    return 1 - lowest_error(library_of(problem, options), problem.target)
