"""What a user is told about a result. A note is a code with fields, worded only when shown."""

from collections.abc import Iterable
from typing import Any

# Notes explain.
NOTES = {
    "size": "{count} term{plural}: {reason}.",
    "untested": "Untested: {kinds}. The model's stresses there are predictions.",
    "assumed_share": "These tests do not determine the second invariant's share, so it was"
    " assumed: about {percent:.0f} % of the shear modulus, as is usual in rubbers and gels."
    " Biaxial stresses rest on that. An equibiaxial or compression test would measure it.",
    "assumed_no_share": "These tests do not determine the second invariant's share. The material"
    " stiffens too early for a rubber, so none was assumed. Another kind of test would measure it.",
    "open_parameters": "Not determined by these data: {what}. Other values fit as well, with"
    " other coefficients.",
    "compressible": "The data show a change of volume, so the model is compressible.",
    "assumed_sides": "No lateral stretch was measured, so the fit keeps the free sides near their"
    " size at rest, as in most foams. Poisson's ratio is assumed rather than measured.",
    "no_share_viscous": "These tests do not determine the second invariant's share, and none was"
    " assumed. Biaxial stresses are then likely to be too low. Another kind of test would measure"
    " it.",
    "cycles": "The data hold load cycles, which an elastic model averages. --history auto"
    " discovers softening and viscosity.",
    "mechanisms": "History: {chosen}. The misfit is {tried}. A mechanism must earn its price, and"
    " a second must halve the squared misfit.{skipped}",
    "no_viscosity": "No Maxwell branch earns its price, so the model is elastic. If loops come"
    " from softening, --history auto finds that.",
    "time_range": "The data cover times from {first:.2g} to {last:.3g} s. The model says nothing"
    " about faster or slower loading.",
    "matrix_set": "The data show no stiffness at rest, so the soft matrix term was set rather"
    " than fitted, to let a solver start. --unrestricted leaves it out.",
    "fiber_sign": "Tests along the material's axes cannot tell +φ from −φ, nor one family from a"
    " mirrored pair of half the stiffness. A shear test or a specimen cut at an angle can.",
    "no_fibers": "No fibres were found: an isotropic model fits these data as well.",
    "flat_curves": "Nearly flat curves ({count}) are scored against 0.1 Σy², not their variance.",
    "off_grid": "{tests}: stretches outside 0.1 to 10 are scored but not matched.",
    "default_search": "The comparisons use the default search; the model's own failed here:"
    " {error}",
    "other_model": "This model is not the one that a search of these data finds. The other sizes"
    " and the ceiling below come from that search.",
}
# Warnings call for action.
WARNINGS = {
    "reading": "{text}",
    "few_points": "Too few points ({count}) to choose between forms of model.",
    "one_direction": "The stress was measured in one direction only, which cannot separate the"
    " fibres from the matrix. Test a second direction before trusting the others.",
    "shear_alone": "Shear alone cannot tell stretch from area, nor I1 from I2: the exchanged"
    " model fits equally well, and differs in every other loading.",
    "anisotropic": "The data look anisotropic, and no fibres were asked for. Try --fibers {value}.",
    "poor_ceiling": "Even the ceiling is poor (R² = {ceiling:.3f}), so more terms will not help:"
    " the tests disagree or scatter, or the material is outside this library.",
    "odd_test": "The test '{test}' is at odds with the others, so more terms will not help: even"
    " the ceiling is R² = {ceiling:.3f}, and {without:.3f} without it. Check it, or give it a"
    " --weight of 0.",
    "far_off": "The model is {percent:.0f} % off in the {part} part of {curve}{others}.",
    "sides_off": "The model misses the lateral stretch of '{test}' by {error:.2g} RMS, so its"
    " change of volume is not to be trusted. More --terms may help.",
    "below_ceiling": "The fit (R² = {r2:.3f}) is far below its ceiling ({ceiling:.3f}). More"
    " --terms, --objective r2 or --unrestricted may come closer.",
    "open_fibers": "Not determined by these data: {what}. Other values fit as well, so do not"
    " read them as the material's structure. Add a biaxial or an off-axis test, or give"
    " --fibers ANGLE.",
    "open_bulk": "These data do not determine the bulk modulus, and fit an incompressible"
    " material, which this model is. Add a volumetric or a confined test.",
    "open_poisson": "These data do not determine the bulk modulus or Poisson's ratio. The model"
    " is a foam whose free sides stay near their size at rest. Measure the lateral stretch, or add"
    " a volumetric or a confined test.",
    "open_shear": "Tests that only change the volume do not determine the shear modulus. Add a"
    " uniaxial or a shear test.",
    "open_long_term": "The long-term stiffness is not determined: the material still relaxes"
    " after {last:.3g} s, when the tests end. Add a longer hold.",
    "open_softening": "The data determine only a combination of the softening's r, m and β. Add"
    " cycles to other amplitudes before relying on it outside the tested ones.",
    "limp": "The model has no stiffness at rest in some direction: a solver cannot start.",
    "unstable": "The model is unstable ({criterion}) inside the fitted range, in {mode}"
    " loading{along} at stretch {stretch:.3g}. `symfp check` gives the stable range;"
    " --polyconvex avoids it.",
}


class Note:
    """One thing to tell the user."""

    def __init__(self, code: str, **fields: Any) -> None:
        self.code, self.fields = code, fields

    def __repr__(self) -> str:
        return f"<Note {self.code} {self.fields}>"

    @property
    def is_warning(self) -> bool:
        return self.code in WARNINGS

    def text(self) -> str:
        sentence = (WARNINGS if self.is_warning else NOTES)[self.code]
        return sentence.format(**self.fields)


def worded(notes: Iterable[Note], *, warnings: bool) -> tuple[str, ...]:
    """The warnings, or the other notes, as the command line prints them."""
    return tuple(note.text() for note in notes if note.is_warning == warnings)
