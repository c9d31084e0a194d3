"""The export formats by name, gathered from the modules of `targets`."""

import pkgutil
from collections.abc import Sequence
from importlib import import_module
from typing import Any

from symfp.errors import SymfpError, suggestion
from symfp.export import targets
from symfp.export.core.exporter import Exporter
from symfp.export.core.nearest import NearestCard, nearest_card
from symfp.export.core.text import labels
from symfp.export.core.traits import HISTORY, ElasticPart, declared_by, traits_of
from symfp.files import PathLike
from symfp.model.law import Law
from symfp.stability.ranges import stability_warnings

_ELASTIC = " With --elastic, symfp writes only the long-term response of the virgin material."


class Refusal(SymfpError):
    """A format cannot hold a model. `switches` are the options with which it holds a likeness."""

    def __init__(self, message: str, *switches: str) -> None:
        super().__init__(message)
        self.switches = switches


def formats() -> dict[str, Exporter]:
    names = (module.name for module in pkgutil.iter_modules(targets.__path__))
    modules = (import_module(f"{targets.__name__}.{name}") for name in names)
    return {exporter.name: exporter for module in modules for exporter in module.EXPORTERS}


def exporter_of(to: str) -> Exporter:
    if to not in (known := formats()):
        raise SymfpError(f"unknown format '{to}'. {suggestion(str(to), known)}")
    return known[to]


def export(laws: Sequence[Law], to: str, **options: Any) -> str:
    """The text of one file that holds these models."""
    held = as_held(laws, to, **options)
    own = {key: value for key, value in options.items() if key not in ("nearest", "elastic")}
    return exporter_of(to).render(held, **own)


def as_held(laws: Sequence[Law], to: str, **options: Any) -> list[Law]:
    """What a file will hold: each model, its `elastic` part, or the `nearest` card."""
    exporter = exporter_of(to)
    for option in options:
        if option not in exporter.options:
            raise SymfpError(
                f"the format {to} has no option {_spelt(option)}. "
                f"It takes {', '.join(map(_spelt, exporter.options))}."
            )
    if not laws or not all(law.terms for law in laws):
        raise SymfpError("there is nothing to export: give a model with at least one term.")
    if len(laws) > 1 and not exporter.several:
        raise SymfpError(f"a {to} file holds one model, not {len(laws)}. Export them one by one.")
    names = [f"the model {label}" for label in labels(options.get("name"), len(laws))]
    if options.get("bulk_modulus") is not None and all(law.compressible for law in laws):
        raise SymfpError("a compressible model has its own bulk modulus. Leave out --bulk-modulus.")
    held = []
    for law, label in zip(laws, names, strict=True):
        name = label if len(laws) > 1 else "this model"
        part = ElasticPart(law) if options.get("elastic") and law.history else law
        _require_traits(part, exporter, name, options.get("template"))
        held.append(_held(part, exporter, name, bool(options.get("nearest"))))
    return held


def remarks(held: Law) -> tuple[list[str], list[str]]:
    """Notes and warnings: what an export leaves out, how far off it is, where it is unstable."""
    if isinstance(held, NearestCard):
        part, notes, warnings = held.original, held.notes, held.warnings
    else:
        part, notes, warnings = held, [], stability_warnings(held)
    return [part.note, *notes] if isinstance(part, ElasticPart) else notes, warnings


def _require_traits(law: Law, exporter: Exporter, name: str, template: PathLike | None) -> None:
    """Refuse a kind of model that the format, or the user's template, has not declared."""
    traits = traits_of(law)
    if missing := [trait for trait in traits if trait not in exporter.holds]:
        able = [f.name for f in formats().values() if f.holds >= set(traits) and not f.refusal(law)]
        cause = f"which the format {exporter.name} cannot hold. These can: {', '.join(able)}."
    elif template and (missing := [t for t in traits if t not in declared_by(template)]):
        line = f"{{# holds: {', '.join(trait.name.lower() for trait in traits)} #}}"
        cause = f"and {template} does not say that it holds that. If it does, add the line {line}."
    else:
        return
    cause = f"{name} {' and '.join(trait.value for trait in missing)}, {cause}"
    raise Refusal(cause + _ELASTIC, "elastic") if HISTORY.issuperset(missing) else Refusal(cause)


def _held(law: Law, exporter: Exporter, name: str, nearest: bool) -> Law:
    cause = exporter.refusal(law)
    plain = not (law.compressible or any(term.fiber for term in law.terms))
    cards = exporter.cards if plain and not law.history else None
    if nearest and cards and (cause or stability_warnings(law)):
        return nearest_card(law, cards)
    if not cause:
        return law
    cause = cause.format(model=name)
    if cards:
        offer = "With --nearest, symfp writes the closest stable card and states its error."
        raise Refusal(f"{cause} {offer}", "nearest")
    if exporter.cards and plain:
        offer = "With --elastic --nearest, symfp writes the closest card without the history."
        raise Refusal(f"{cause} {offer}", "elastic", "nearest")
    if exporter.cards:
        cause += " --nearest is only for incompressible models without fibres."
    raise Refusal(cause)


def _spelt(option: str) -> str:
    return f"'{option}'" if "_" not in option else f"'{option}' (--{option.replace('_', '-')})"
