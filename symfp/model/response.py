"""A model's response in a test, with the free sides of the specimen solved for."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from symfp.errors import SymfpError
from symfp.mechanics.equilibrium import depends_on_model, equilibrium
from symfp.mechanics.loading import Loading
from symfp.mechanics.states import States
from symfp.mechanics.tangent import Deformations
from symfp.model.history import ELASTIC, History, branch_stresses
from symfp.model.term import Term, is_compressible, poissons_ratio
from symfp.numerics import Array, chunks


def first_guess(ratio: float | None, loading: Loading, component: str = "P11") -> States:
    """The states with their free sides as Poisson's ratio has them; None keeps the volume."""
    sides = loading.sides_for(ratio) if ratio is not None and loading.case.free else None
    return States.of(replace(loading, lateral=sides), component, ratio is not None)


def solved(terms: Sequence[Term], loading: Loading, component: str = "P11") -> States:
    ratio = poissons_ratio(terms) if is_compressible(terms) else None
    return equilibrium(terms, first_guess(ratio, loading, component))


def shares(
    terms: Sequence[Term], loading: Loading, component: str, history: History = ELASTIC
) -> Array:
    """The part of one nominal stress that each term, and then each branch, has.

    The shape is (parts, rows). A row is NaN where the model has no value.
    """
    result, W = np.empty((len(terms), len(loading))), np.empty(len(loading))
    with np.errstate(all="ignore"):
        for rows in chunks(len(loading)):
            states = solved(terms, loading.rows(rows), component)
            result[:, rows] = [term.response(states) for term in terms]
            if history.softening:
                W[rows] = Deformations(states.F, states.frame).energy(terms)
        if history.softening:
            result *= history.softening.factor(W)
    if history.branches:
        if depends_on_model(states, any(term.fiber for term in terms)):
            raise SymfpError(
                "with fibres and viscosity, only biaxial and shear tests are predicted."
            )
        relaxing = history.moduli[:, None] * branch_stresses(loading, component, history.times)
        result = np.vstack([result, relaxing])
    result[:, ~(np.abs(result) < 1e300).all(axis=0)] = np.nan
    return result


def nominal_stress(
    terms: Sequence[Term], loading: Loading, component: str = "P11", history: History = ELASTIC
) -> Array:
    return shares(terms, loading, component, history).sum(axis=0)


def deformation(terms: Sequence[Term], loading: Loading) -> Array:
    """F in the specimen's axes, shape (n, 3, 3); NaN where the model has no equilibrium."""
    return solved(terms, loading).F
