"""Measured stresses as kinematics: any of them is Σ_k w_k f′(x_k) for a term f.

A nominal stress with its pressure eliminated is the derivative of the energy along one
volume-preserving direction dF. So w_k = dx_k along that direction.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

import numpy as np
import sympy

from symfp.errors import SymfpError
from symfp.mechanics.directions import Fiber
from symfp.mechanics.invariants import (
    CONTRACTIONS,
    LAMBDA,
    cofactor,
    is_diagonal,
    principal_axes,
)
from symfp.mechanics.loadcases import entry
from symfp.mechanics.loading import Loading
from symfp.mechanics.measures import Measure
from symfp.numerics import Array

_DIAGONAL = np.eye(3, dtype=bool)


def increment(F: Array, step: Array) -> Array:
    """dF for a step, which is d ln F_ii on the diagonal and dF_ij off it."""
    return np.where(_DIAGONAL, step * F, step)


@cache
def _moves(free: tuple[str, ...], compressible: bool) -> Array:
    """A unit step for each free entry of F. Without a change of volume, F33 follows the others."""
    moves = np.zeros((len(free), 3, 3))
    for move, name in zip(moves, free, strict=True):
        move[entry(name)] = 1
        move[2, 2] -= 0 if compressible else move.trace()
    return moves[moves.any(axis=(1, 2))]


@dataclass(frozen=True, eq=False)
class States:
    """One row for each measured value. Steps are written as `increment` takes them."""

    F: Array  # (n, 3, 3), in the specimen's axes
    step: Array  # (n, 3, 3), along which the energy's derivative is the stress
    frame: Array  # (n, 3, 3), the specimen's axes in the material
    moves: Array  # (n, m, 3, 3), the steps in which the specimen is free, padded with zeros
    compressible: bool = False  # otherwise det F = 1, and every step keeps it so

    @classmethod
    def of(cls, loading: Loading, component: str, compressible: bool = False) -> "States":
        """The states at which a test measures one stress component."""
        F, (i, j) = loading.deformation(), entry(component)
        step = np.zeros(F.shape)
        step[:, i, j] = 1 / F[:, i, i] if i == j else 1
        if not compressible:
            if loading.changes_volume:
                raise SymfpError(f"this {loading.case.name} test needs a compressible model.")
            if not loading.case.free:
                F[:, 2, 2] = 1 / (F[:, 0, 0] * F[:, 1, 1])
            # F33 makes up for every change of volume. That eliminates the pressure, as P33 = 0.
            step[:, 2, 2] -= step[:, i, i]
        frame, moves = loading.orientation.matrix, _moves(loading.case.free, compressible)
        frame, moves = (same[None].repeat(len(F), axis=0) for same in (frame, moves))
        return cls(F, step, frame, moves, compressible)

    @classmethod
    def join(cls, parts: Sequence["States"]) -> "States":
        F, step, frame = (
            np.concatenate([getattr(part, name) for part in parts])
            for name in ("F", "step", "frame")
        )
        moves, start = np.zeros((len(F), max(p.moves.shape[1] for p in parts), 3, 3)), 0
        for part in parts:
            moves[start : start + len(part), : part.moves.shape[1]] = part.moves
            start += len(part)
        return cls(F, step, frame, moves, parts[0].compressible)

    def __len__(self) -> int:
        return len(self.F)

    def rows(self, index: Any) -> "States":
        return States(
            self.F[index], self.step[index], self.frame[index], self.moves[index], self.compressible
        )

    def along_steps(self, step: Array) -> "States":
        """The same deformations, held as they are, with other derivatives of the energy."""
        return replace(self, step=step, moves=self.moves[:, :0])

    def kinematics(self, measure: Measure, fiber: Fiber | None = None) -> tuple[Array, Array]:
        """(x, w) of a measure, each of shape (k, n)."""
        if fiber:
            return self.along(measure, fiber.structure_tensors.reshape(-1, 9))
        if measure not in self._isotropic:
            self._isotropic[measure] = self.along(measure, np.eye(3).reshape(1, 9))
        return self._isotropic[measure]

    def along(self, measure: Measure, H: Array) -> tuple[Array, Array]:
        """(x, w) for any array of flattened structure tensors, with shape (*H.shape[:-1], n)."""
        values, rates = zip(*(self._invariant(q, H) for q in measure.invariants), strict=True)
        x, w = measure.with_rate(*values, *rates)
        if measure.volumetric:  # the term −c ln J is one more value of f′, at rest
            x, w = (
                np.vstack([x, np.full(len(self), measure.rest)]),
                np.vstack([w, -measure.dilation * self._volume[1]]),
            )
        return x, w

    def _invariant(self, q: sympy.Symbol, H: Array) -> tuple[Array, Array]:
        if not (form := CONTRACTIONS.get(q)):
            return self._principal if q == LAMBDA else self._volume
        tensors = self._areas if form.cofactor else self._lengths
        if not form.fibrous:
            strain, rate = tensors[:, ::4].sum(axis=1, keepdims=True)
            return np.maximum(form.rest + strain, form.lowest), rate
        strain, rate = (H.reshape(-1, 9) @ tensors).reshape(2, *H.shape[:-1], -1)
        return form.rest + strain, rate

    @cached_property
    def _isotropic(self) -> dict[Measure, tuple[Array, Array]]:
        return {}

    @cached_property
    def _volume(self) -> tuple[Array, Array]:
        """J and d ln J, each of shape (1, n)."""
        return np.einsum("nii->ni", self.F).prod(axis=1)[None], np.einsum("nii->n", self.step)[None]

    @cached_property
    def _isochoric(self) -> tuple[Array, Array]:
        """J^(−1/3) F and its increment."""
        F, dF = self.F, increment(self.F, self.step)
        if not self.compressible:
            return F, dF
        volume, rate = (values[0, :, None, None] for values in self._volume)
        return F / np.cbrt(volume), (dF - F * rate / 3) / np.cbrt(volume)

    def keeping_volume(self) -> "States":
        """Steps on which the free sides keep the volume, as those of rubber nearly do."""
        normal = np.einsum("nmii->nmi", self.moves).sum(axis=1)
        count = np.maximum(normal.sum(axis=1, keepdims=True), 1)
        return replace(
            self, step=self.step - (self._volume[1].T * normal / count)[:, None] * np.eye(3)
        )

    @cached_property
    def _principal(self) -> tuple[Array, Array]:
        """λ_k and d ln λ_k = u_k · dF v_k / λ_k."""
        F, dF = self._isochoric
        if is_diagonal(F).all():
            stretches = np.einsum("nii->in", F).copy()
            return stretches, np.ascontiguousarray(np.einsum("nii->in", dF) / stretches)
        U, stretches, Vt = principal_axes(F)
        return stretches.T.copy(), (np.einsum("nik,nij,nkj->nk", U, dF, Vt) / stretches).T.copy()

    @cached_property
    def _lengths(self) -> Array:
        return self._squared(*self._isochoric)

    @cached_property
    def _areas(self) -> Array:
        # With G = F⁻ᵀ, dG = −G dFᵀ G is exactly zero where it should be.
        F, dF = self._isochoric
        G = cofactor(F)
        return self._squared(G, -G @ dF.mT @ G)

    def _squared(self, G: Array, dG: Array) -> Array:
        """GᵀG − I and its rate in the material's axes, flattened to shape (2, 9, n)."""
        Gt = G.mT.copy()  # NumPy multiplies contiguous matrices several times faster
        half = Gt @ dG
        tensors = np.array([Gt @ G - _DIAGONAL, half + half.mT])
        if (self.frame != _DIAGONAL).any():
            tensors = self.frame @ tensors @ self.frame.mT
        return tensors.reshape(2, -1, 9).mT.copy()
