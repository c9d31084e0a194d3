"""Energy, stress and tangent of a sum of terms at any deformation.

Derivatives are taken along F(t) = exp(t D) F for a symmetric D. The first is the Kirchhoff
stress τ, and the second is the tangent of its Jaumann rate. Symmetric tensors are vectors in
Mandel's orthonormal basis, in the order 11, 22, 33, 12, 13, 23.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np
import sympy

from symfp.mechanics.directions import Fiber
from symfp.mechanics.invariants import CONTRACTIONS, LAMBDA, cofactor, principal_axes
from symfp.mechanics.measures import Measure
from symfp.numerics import Array

_PAIRS = ((0, 1), (0, 2), (1, 2))
_EQUAL = 2e-6  # the relative gap below which two squared stretches count as equal


def _basis() -> Array:
    basis = np.zeros((6, 3, 3))
    basis[range(3), range(3), range(3)] = 1
    for row, (i, j) in enumerate(_PAIRS, 3):
        basis[row, i, j] = basis[row, j, i] = np.sqrt(0.5)
    return basis


MANDEL = _basis()
_TRACE = np.einsum("pii->p", MANDEL)
_DEVIATORS = MANDEL - _TRACE[:, None, None] * np.eye(3) / 3
# For q = tr A with A = G H Gᵀ:  q′ = ±2 A : dev D  and  q″ = 4 A : (dev D)².
_FIRST = 2 * _DEVIATORS.reshape(6, 9).T
_SECOND = 4 * np.einsum("pik,qkj->ijpq", _DEVIATORS, _DEVIATORS).reshape(9, 36)


class EnergyTerm(Protocol):
    """W = Σ_k g(x_k), for a measure x and a function g that is zero at rest."""

    on: Measure
    fiber: Fiber | None

    def derivative(self, order: int, x: Any) -> Array: ...


def rest_stress(terms: Sequence[EnergyTerm]) -> float:
    """The mean stress c that terms would have at rest. W includes −c ln J to remove it."""
    stressed = (term for term in terms if term.on.volumetric)
    return sum(term.on.dilation * float(term.derivative(1, term.on.rest)) for term in stressed)


class Tangent(NamedTuple):
    """The Kirchhoff stress, shape (n, 6), and the moduli of its Jaumann rate, (n, 6, 6)."""

    stress: Array
    moduli: Array

    def along(self, L: Array) -> tuple[Array, Array]:
        """Gradient (n, m) and Hessian (n, m, m) of W(F + Σ t_a L_a F), for L of ([n,] m, 3, 3).

        With D = sym L:  W″ = D : moduli : D + τ : (Lᵀ L − 2 D D).
        """
        D, tau = (L + L.mT) / 2, tensor(self.stress)[:, None]
        rates = flat(D) @ flat(MANDEL).T
        geometric = flat(L @ tau) @ flat(L).mT - 2 * flat(tau @ D) @ flat(D).mT
        hessian = rates @ self.moduli @ rates.mT + (geometric + geometric.mT) / 2
        return (rates @ self.stress[..., None])[..., 0], hessian


def flat(tensors: Array) -> Array:
    return tensors.reshape(*tensors.shape[:-2], 9)


def tensor(vectors: Array) -> Array:
    """The symmetric tensors that vectors in Mandel's basis stand for."""
    return (vectors @ flat(MANDEL)).reshape(*vectors.shape[:-1], 3, 3)


class Deformations:
    """A batch of F, shape (n, 3, 3). Results are not finite where a term has no value.

    With a `frame`, F is in those axes, and the material's own is F frameᵀ. Only fibres see that.
    """

    def __init__(self, F: Array, frame: Array | None = None) -> None:
        self.frame = frame
        self.J = np.einsum("ni,ni->n", F[:, 0], cofactor(F)[:, 0])
        self.isochoric = F / np.cbrt(self.J)[:, None, None]
        self._chains: dict[tuple[Measure, Fiber | None], Any] = {}  # terms often share a measure

    def measure(self, term: EnergyTerm) -> Array:
        """x_k, with shape (n, k)."""
        return self._chain(term)[0]

    def energy(self, terms: Sequence[EnergyTerm]) -> Array:
        energies = (term.derivative(0, self.measure(term)).sum(axis=1) for term in terms)
        return sum(energies, -rest_stress(terms) * np.log(self.J))

    def stress(self, terms: Sequence[EnergyTerm]) -> Array:
        """τ = Σ_k g′(x_k) Σ_q ∂x/∂q q′, with shape (n, 6)."""
        stress = np.full((len(self.J), 6), -rest_stress(terms) * _TRACE)
        for term in terms:
            x, gradient, _, invariants = self._chain(term)
            slope = term.derivative(1, x)
            for dx, (_, first, _) in zip(gradient, invariants, strict=True):
                stress += ((slope * dx)[..., None] * first).sum(axis=1)
        return stress

    def tangent(self, terms: Sequence[EnergyTerm]) -> Tangent:
        """τ, and the moduli Σ_q ∂W/∂q q″ + Σ_pq ∂²W/∂p∂q p′ ⊗ q′."""
        stress = np.full((len(self.J), 6), -rest_stress(terms) * _TRACE)
        moduli = np.zeros((len(self.J), 6, 6))
        for term in terms:
            x, gradient, hessian, invariants = self._chain(term)
            slope, curvature = term.derivative(1, x), term.derivative(2, x)
            for p, (dx, (_, first, pushed)) in enumerate(zip(gradient, invariants, strict=True)):
                W_p = slope * dx
                stress += np.einsum("nk,nkp->np", W_p, first)
                if pushed is not None:
                    moduli += (np.einsum("nk,nkp->np", W_p, pushed) @ _SECOND).reshape(-1, 6, 6)
                for q, (_, other, _) in enumerate(invariants):
                    W_pq = curvature * dx * gradient[q] + slope * hessian[p * len(gradient) + q]
                    moduli += np.einsum("nkp,nkq->npq", W_pq[..., None] * first, other)
                    if p == q and term.on.invariants[p] == LAMBDA:
                        moduli += self._spin(W_p, W_pq)
        return Tangent(stress, moduli)

    def _chain(self, term: EnergyTerm) -> tuple[Array, list[Array], list[Array], list[tuple]]:
        if (key := (term.on, term.fiber)) not in self._chains:
            invariants = [self._invariant(q, term.fiber) for q in term.on.invariants]
            values = (q for q, _, _ in invariants)
            self._chains[key] = (*term.on.with_derivatives(*values), invariants)
        return self._chains[key]

    def _invariant(self, q: sympy.Symbol, fiber: Fiber | None) -> tuple[Array, Array, Array | None]:
        """Its values (n, k), its rates (n, k, 6), and for a contraction the flat A = G H Gᵀ."""
        if not (form := CONTRACTIONS.get(q)):
            if q != LAMBDA:
                return self.J[:, None], np.broadcast_to(_TRACE, (len(self.J), 1, 6)), None
            stretches, components = self._principal
            return stretches, np.einsum("npkk->nkp", components), None
        G = self._cofactor if form.cofactor else self.isochoric
        if fiber and form.fibrous:
            G, H = G if self.frame is None else G @ self.frame.mT, fiber.structure_tensors
            Gt = G.mT.copy()  # NumPy multiplies contiguous matrices several times faster
            pushed = flat(
                np.stack([(G.reshape(-1, 3) @ h).reshape(G.shape) @ Gt for h in H], axis=1)
            )
            strain = flat(Gt @ G - np.eye(3)) @ flat(H).T
        else:
            pushed = flat(G @ G.mT.copy())[:, None]
            strain = (pushed[..., ::4] - 1).sum(axis=2)
        # Written from the strain, so that q is exactly its rest value at F = I.
        value = np.maximum(form.rest + strain, form.lowest)
        rates = pushed.reshape(-1, 9) @ (-_FIRST if form.cofactor else _FIRST)
        return value, rates.reshape(*value.shape, 6), pushed

    @cached_property
    def _cofactor(self) -> Array:
        return cofactor(self.isochoric)

    @cached_property
    def _principal(self) -> tuple[Array, Array]:
        """The stretches, and each basis tensor's deviator in the principal axes, (n, 6, 3, 3)."""
        U, stretches, _ = principal_axes(self.isochoric)
        if (np.eye(3) == U).all():
            return stretches, np.broadcast_to(_DEVIATORS, (len(U), 6, 3, 3))
        return stretches, U.mT[:, None] @ _DEVIATORS @ U[:, None]

    def _spin(self, T: Array, dT: Array) -> Array:
        """The moduli that come from turning the principal axes, for T_a = ∂W/∂ln λ_a.

        Each pair adds 2 (T_a − T_b)(c_a + c_b)/(c_a − c_b) D_ab², where c = λ².
        """
        (stretches, components), (a, b) = self._principal, np.transpose(_PAIRS)
        c = stretches**2
        gap = c[:, a] - c[:, b]
        apart = 2 * (T[:, a] - T[:, b]) * (c[:, a] + c[:, b]) / gap
        factors = np.where(np.abs(gap) > _EQUAL * c[:, a], apart, dT[:, a] + dT[:, b])
        shears = components[:, :, a, b]
        return (shears * factors[:, None]) @ shears.mT
