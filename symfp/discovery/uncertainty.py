"""How far a discovery can be trusted: leave one test out, and bootstrap."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from numbers import Integral

import numpy as np
from scipy.linalg import orth

from symfp import limits
from symfp.data.dataset import Curve, Data
from symfp.discovery.amf import DEFAULT_TERMS, Matcher
from symfp.discovery.beam import Effort
from symfp.discovery.loadings import Loading, standard_loadings
from symfp.discovery.options import Options
from symfp.discovery.problem import in_row_order
from symfp.discovery.refined import Search
from symfp.discovery.scoring import mean_r_squared, predicted, reach, variation
from symfp.errors import SymfpError
from symfp.mechanics.loadcases import Array
from symfp.model.model import Model
from symfp.model.term import Term

# A resample needs a good model, not the last digit of the best one.
_QUICK = Effort(
    beam=6, trials=14, exchanged=2, rounds=1, steps=4, polish=6, tolerance=1e-3, every_size=False
)
LEVEL = 0.9


def _rediscover(
    model: Model, curves: Sequence[Curve], options: Options, effort: Effort | None
) -> list[Term]:
    """The same discovery on other data, with no more terms than the model has."""
    if options.method == "amf":
        return Matcher(curves, options, None).match(options.terms or DEFAULT_TERMS, options.step)
    size = min(len(model.terms), limits.REFINED_TERMS)
    return Search(curves, replace(options, terms=size), effort).chosen.terms


def leave_one_out(model: Model, curves: Sequence[Curve], options: Options) -> dict[str, float]:
    """−∞ where the other tests give no model, or one that locks inside the test left out."""
    tests = list(dict.fromkeys(curve.test for curve in curves))
    if len(tests) < 2:
        raise SymfpError("leaving one test out needs at least two tests.")
    scores = {}
    for test in tests:
        try:
            terms = _rediscover(model, [c for c in curves if c.test != test], options, None)
            scores[test] = mean_r_squared(terms, [c for c in curves if c.test == test])
        except SymfpError:
            scores[test] = -np.inf
    return scores


class Bootstrap:
    """Discoveries repeated on the fitted curves plus their residuals with random signs.

    Each residual stays at its own row, so scatter that grows with the stress is kept. Runs of
    residuals flip together as far as they are correlated, so misfit does not average out.

    models: one for each sample.
    frequency: the share of the samples in which each kind of term was chosen.
    spread: for each standard loading, the width of its 90 % band relative to its stress.
    next_test: the loading with the widest band, which would teach the most.
    """

    _model: Model
    _seed: int
    frequency: dict[str, float]
    spread: dict[str, float]
    next_test: str

    def __init__(
        self,
        model: Model,
        curves: Sequence[Curve],
        options: Options,
        samples: int,
        seed: int,
        done: Callable[[int], object] = int,
    ) -> None:
        if not isinstance(samples, Integral) or not 10 <= samples <= limits.BOOTSTRAP_SAMPLES:
            limit = f"the limit of {limits.BOOTSTRAP_SAMPLES:,}"
            raise SymfpError(f"--bootstrap takes from 10 samples to {limit}.")
        if not isinstance(seed, Integral) or seed < 0:
            raise SymfpError("--seed must be a whole number, 0 or more.")
        self._model, self._seed = model, seed
        random = np.random.default_rng(seed)
        curves = sorted(map(in_row_order, curves), key=lambda curve: curve.name)
        fitted = [predicted(model.terms, curve) for curve in curves]
        residuals = _noise(model.terms, curves, fitted, options)
        self.models: list[Model] = []
        for _ in range(samples):
            resampled = [
                replace(curve, stress=values + _flipped(residual, random))
                for curve, values, residual in zip(curves, fitted, residuals, strict=True)
            ]
            self.models.append(
                Model(_rediscover(model, resampled, options, _QUICK), model.stress_unit)
            )
            done(1)
        kinds = Counter(
            kind
            for m in self.models
            for kind in sorted({f"{t.feature} on {t.measure}" for t in m.terms})
        )
        self.frequency = {kind: count / samples for kind, count in kinds.most_common()}
        self.spread = dict(
            self._spread(loading, curves) for loading in standard_loadings(model.terms)
        )
        self.next_test = max(self.spread, key=self.spread.__getitem__)

    def band(self, data: Data, level: float = LEVEL) -> tuple[Data, Data]:
        """The lower and the upper edge of the band on any experiments, as `Model.predict` gives."""
        if not 0 < level < 1:
            raise SymfpError("the level of a band must lie between 0 and 1.")
        predictions = [model.predict(data).experiments for model in self.models]
        lower, upper = self._model.predict(data), self._model.predict(data)
        for i, (low, high) in enumerate(zip(lower.experiments, upper.experiments, strict=True)):
            for key in [key for key in low.columns if key.startswith("P")]:
                edges = _quantiles(np.array([p[i].columns[key] for p in predictions]), level)
                low.columns[key], high.columns[key] = np.where(np.isinf(edges), np.nan, edges)
        return lower, upper

    def _edges(self, stress: Callable[[Sequence[Term]], Array]) -> Array:
        return _quantiles(np.array([stress(model.terms) for model in self.models]), LEVEL)

    def _spread(self, loading: Loading, curves: Sequence[Curve]) -> tuple[str, float]:
        """Up to the tested stretch; for a loading that was tested, only up to the tested I1."""
        (_, longest), I1 = reach(curves)
        tested = loading.tested(curves)[1] > longest**0.25
        stretch = np.linspace(1, loading.furthest(longest, I1) if tested else longest, 21)[1:]
        low, high = self._edges(lambda terms: loading.stress(terms, stretch))
        with np.errstate(all="ignore"):
            spread = np.linalg.norm(high - low) / np.linalg.norm(np.minimum(abs(low), abs(high)))
        return f"{loading}, to stretch {stretch[-1]:.3g}", float(
            np.nan_to_num(spread, nan=np.inf, posinf=np.inf)
        )

    def __repr__(self) -> str:
        from symfp.report.summary import bootstrap_text

        return bootstrap_text(self)


def _noise(
    terms: Sequence[Term], curves: Sequence[Curve], fitted: Sequence[Array], options: Options
) -> list[Array]:
    """The residuals over 1 − leverage, since a fit absorbs the noise of the rows that steer it."""
    variants = []
    for i, term in enumerate(terms):
        nudged = [
            Term(term._feature, term.measure, term.coefficient * 1.001, term._values, term.fiber)
        ]
        for step in np.diag(1e-5 * term._values) if options.method == "refined" else ():
            nudged.append(
                Term(term._feature, term.measure, term.coefficient, term._values + step, term.fiber)
            )
        variants += [[*terms[:i], other, *terms[i + 1 :]] for other in nudged]
    blocks = [
        np.sqrt(curve.weight / variation(curve.stress)[0])
        * np.nan_to_num([predicted(variant, curve) - values for variant in variants])
        for curve, values in zip(curves, fitted, strict=True)
    ]
    jacobian = np.hstack(blocks).T
    leverage = (
        orth(jacobian / np.maximum(np.linalg.norm(jacobian, axis=0), 1e-300), 1e-6) ** 2
    ).sum(axis=1)
    parts = np.split(np.minimum(leverage, 0.8), np.cumsum([len(values) for values in fitted])[:-1])
    return [
        (c.stress - values) / (1 - h) for c, values, h in zip(curves, fitted, parts, strict=True)
    ]


def _flipped(residual: Array, random: np.random.Generator) -> Array:
    energy = residual @ residual
    correlation = min(float(residual[1:] @ residual[:-1] / energy), 0.999) if energy else 0
    if correlation < 2 / np.sqrt(len(residual)):  # what independent noise gives by chance
        correlation = 0
    run = max(min(round((1 + correlation) / (1 - correlation)), len(residual) // 3), 1)
    block = (np.arange(len(residual)) + random.integers(run)) // run
    return residual * random.choice([-1.0, 1.0], block[-1] + 1)[block]


def _quantiles(stresses: Array, level: float) -> Array:
    """Shape (2, rows). A sample that has locked has an unbounded stress."""
    direction = np.where(np.nansum(np.sign(stresses), axis=0) < 0, -np.inf, np.inf)
    ordered = np.sort(np.where(np.isnan(stresses), direction, stresses), axis=0)
    tail = max(round((len(ordered) + 1) * (1 - level) / 2) - 1, 0)
    return ordered[[tail, -1 - tail]]
