"""The columns of the least-squares problem, for any candidate and any values of its parameters."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from symfp.discovery.families import Family, elastic, is_branch
from symfp.fitting.problem import Problem
from symfp.mechanics.states import States
from symfp.model.term import Term
from symfp.numerics import Array, Indices

_GRID = 100  # rows
_CHUNK = 200_000  # values at a time

# From rows of parameter values to an array that broadcasts to their columns.
Kernel = Callable[[Array], Array]


class ExtraRows(NamedTuple):
    """Rows beside the data, made of the stresses at some states."""

    states: States
    mixing: Array  # a weight for each state, or a matrix of shape (rows, states)
    target: Array


# The rows for a model, from its terms and its solved states. Before the search there are no terms.
Extra = Callable[[Sequence[Term], States], ExtraRows]


class Evaluator:
    """Weighted stresses of a family's candidates at fixed states, for any parameter values."""

    def __init__(
        self,
        states: States,
        weights: Array,
        target: Array | None = None,
        diagonal: bool = False,
        mixing: Array | None = None,
    ) -> None:
        self.states, self.weights, self.diagonal = states, weights, diagonal
        self.target = np.zeros(0) if target is None else target
        self.relaxing: Callable[[Array], Array] | None = None  # a branch's columns, by its time
        self.mixing = mixing  # of the last states, into extra rows
        self._kernels: dict[int, tuple[Family, Kernel]] = {}

    def mixed(self, stresses: Array) -> Array:
        """Columns from the weighted stresses at all states."""
        if self.mixing is None:
            return stresses
        measured = stresses.shape[1] - self.mixing.shape[1]
        return np.hstack([stresses[:, :measured], stresses[:, measured:] @ self.mixing.T])

    def of_terms(self, terms: Sequence[Term]) -> Array:
        """Each term's column, with its coefficient."""
        stresses = np.empty((len(terms), len(self.states)))
        for row, term in zip(stresses, terms, strict=True):
            if self.relaxing and is_branch(term):
                row[:] = term.coefficient * self.relaxing(term.values)
            else:
                row[:] = self.weights * term.response(self.states)
        return self.mixed(stresses)

    def plan(self, families: Sequence[Family], family: Indices) -> Kernel:
        """A function from the values of some candidates to their columns.

        `family` numbers each candidate's family, and is sorted. The caller silences warnings.
        """
        shape, runs = (len(family), len(self.weights)), []
        step = max(_CHUNK // shape[1], 1)
        edges = np.searchsorted(family, np.arange(len(families) + 1)).tolist()
        for one, start, stop in zip(families, edges, edges[1:], strict=False):
            while start < stop:
                if id(one) not in self._kernels:
                    self._kernels[id(one)] = one, self._kernel(one)
                runs.append((self._kernels[id(one)][1], slice(start, min(start + step, stop))))
                start += step

        def columns_of(values: Array) -> Array:
            columns = np.empty(shape)
            for kernel, rows in runs:
                columns[rows] = kernel(values[rows])
            return self.mixed(columns)

        return columns_of

    def _kernel(self, family: Family) -> Kernel:
        """For the search's inner loop: all that does not depend on the values is done here."""
        feature, measure = family.feature, family.measure
        if (relaxing := self.relaxing) and is_branch(feature):
            return lambda values: relaxing(values[:, 0])
        count, slope = len(feature.ranges), feature.slope(measure)

        def stresses(x: Array, w: Array, values: Array) -> Array:
            """Σ_k w f′(x), for x and w of shape ([candidates,] k, states)."""
            parts = slope(x, *[values[:, i, None, None] for i in range(count)]) * w
            return parts[..., 0, :] if x.shape[-2] == 1 else parts.sum(axis=-2)

        if not family.fiber:
            x, w = self.states.kinematics(measure)
            w = w * self.weights
            if not count:
                column = stresses(x, w, np.zeros(0))
                return lambda _: column
            if count == len(x) == 1:  # most families, so it saves every call that it can
                return lambda values: slope(x, values[:, :1]) * w
            return partial(stresses, x, w)

        # In diagonal tests +φ and −φ respond alike.
        directions = 1 if self.diagonal else len(family.fiber.angles)
        weights = self.weights * (len(family.fiber.angles) / directions)
        if not family.free_angle:
            aligned = replace(family.fiber, dispersion=0.0).structure_tensors[:directions]
            aligned = aligned.reshape(-1, 9)
            spread = np.eye(3).ravel() - 3 * aligned
            if not family.free_dispersion:
                x, w = self.states.kinematics(measure, family.fiber)
                return partial(stresses, x[:directions], w[:directions] * weights)

            def dispersed(values: Array) -> Array:
                H = aligned + values[:, count + 1, None, None] * spread
                return weights * stresses(*self.states.along(measure, H), values)

            return dispersed

        def turned(values: Array) -> Array:
            fibers = values[:, count : count + 2]
            each: Indices | slice = slice(None)
            if len(values) > _GRID:  # a grid repeats a few fibres for each of its other values
                _, first, each = np.unique(fibers @ [1, 1j], return_index=True, return_inverse=True)
                fibers = fibers[first]
            H = family.structure_tensors(fibers[:, :1], fibers[:, 1:], self.diagonal)
            x, w = self.states.along(measure, H)
            return stresses(x[each], (w * weights)[each], values)

        return turned


def evaluator_of(
    problem: Problem,
    terms: Sequence[Term] = (),
    extra: Extra | None = None,
    solved: States | None = None,
) -> Evaluator:
    """The columns of a problem, with its free sides as some terms have them."""
    states, weights = solved or problem.states(elastic(terms)), problem.weights * problem.softening
    evaluate = Evaluator(states, weights, problem.target, problem.diagonal)
    if extra:
        rows = extra(terms, states)
        plain = rows.mixing.ndim == 1
        weights = np.append(weights, rows.mixing if plain else np.ones(len(rows.states)))
        target, mixing = np.append(problem.target, rows.target), None if plain else rows.mixing
        evaluate = Evaluator(
            States.join([states, rows.states]), weights, target, problem.diagonal, mixing
        )
    if relaxation := problem.relaxation:
        # θ (I1 − 3) has the modulus 2θ. Extra rows are about the long-term energy alone.
        padding = ((0, 0), (0, len(weights) - len(states)))
        evaluate.relaxing = lambda times: np.pad(
            2 * problem.weights * relaxation.stresses(times), padding
        )
    return evaluate
