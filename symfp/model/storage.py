"""The model file: JSON, described in docs/formats.md."""

import json
import math
from copy import deepcopy
from dataclasses import asdict, fields
from typing import Any

import numpy as np

from symfp import limits
from symfp.errors import SymfpError, suggestion
from symfp.features.feature import Feature
from symfp.features.formula import parse_formula
from symfp.mechanics.directions import Fiber
from symfp.mechanics.loadcases import COMPONENTS, LOAD_CASES
from symfp.mechanics.measures import MEASURES
from symfp.model.fit import DIGITS, CurveFit, Fit
from symfp.model.history import ELASTIC, Branch, History, Softening, unsupported
from symfp.model.law import Law
from symfp.model.term import Term

FORMAT_VERSION = 2
# A model is written in the lowest version that holds it, which earlier releases can then read.
_MEASURES_OF_VERSION_1 = ("stretch", "area", "I1", "I2", "fiber_stretch", "fiber_area", "I4")
_REQUIRED: Any = object()
_KINDS = {
    str: "text",
    float: "a finite number",
    bool: "true or false",
    list: "a list",
    dict: "an object",
}
# A misspelt key of a term would silently change the stress, so no other is accepted.
_TERM_KEYS = (
    "feature",
    "measure",
    "coefficient",
    "parameters",
    "variable",
    "expression",
    "slope_limit",
    "fiber",
    "polyconvex",
)


def dumps(model: Law) -> str:
    document = {
        "format_version": 1 if fits_version_1(model) else FORMAT_VERSION,
        "stress_unit": model.stress_unit,
        "polyconvex": model.polyconvex,
        "initial_shear_modulus": model.initial_shear_modulus,
        **(
            {
                "initial_bulk_modulus": model.initial_bulk_modulus,
                "poissons_ratio": model.poissons_ratio,
            }
            if model.compressible
            else {}
        ),
        "terms": [_term_document(term) for term in model.terms],
        **({"history": asdict(model.history)} if model.history else {}),
        "fit": asdict(model.fit) if model.fit else None,
    }
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def fits_version_1(model: Law) -> bool:
    """Elastic and incompressible, with version 1's measures and with fibres in the plane."""
    flat = not any(term.fiber and term.fiber.elevation for term in model.terms)
    return (
        flat
        and not model.history
        and all(term.measure in _MEASURES_OF_VERSION_1 for term in model.terms)
    )


def fiber_document(fiber: Fiber) -> dict[str, Any]:
    return {k: v for k, v in asdict(fiber).items() if v or k not in ("elevation", "partner")}


def _term_document(term: Term) -> dict[str, Any]:
    formula, fiber = term.formula, fiber_document(term.fiber) if term.fiber else None
    values = (term.feature, term.measure, term.coefficient, term.parameters, formula.variable)
    values_too = (formula.text, term.declaration.slope_limit, fiber, term.polyconvex)
    return dict(zip(_TERM_KEYS, values + values_too, strict=True))


def loads(text: str, origin: str) -> Law:
    """The model in a text. Verdicts and moduli in the file are derived again, not trusted."""
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats, parse_int=_integer)
    except json.JSONDecodeError as error:
        place = f"{origin}:{error.lineno}:{error.colno}"
        raise SymfpError(f"{place}: this is not a model file: {error.msg}.") from None
    except RecursionError:
        raise SymfpError(f"{origin}: brackets are nested past the limit of a model file.") from None
    except ValueError as error:
        raise SymfpError(f"{origin}: {error}") from None
    root = _Object(document, f"{origin}: ")
    version = root.get("format_version", float)
    if version not in (1, FORMAT_VERSION):
        known = f"this symfp reads versions up to {FORMAT_VERSION}"
        raise root.error(f"format_version is {version:g}, and {known}. Upgrade symfp.")
    terms = root.objects("terms")
    if not 1 <= len(terms) <= limits.TERMS:
        raise root.error(f"there are {len(terms)} terms; the limit is 1 to {limits.TERMS}.")
    fit = root.object("fit")
    unit = root.get("stress_unit", str, None)
    found = [_read_term(term) for term in terms]
    history = _read_history(root.object("history"))
    if cause := unsupported(found, history):
        raise root.error(f"{cause}.")
    if version == 1 and history:
        raise root.error("a model with history has format_version 2.")
    return Law(found, unit, _read_fit(fit) if fit else None, history)


def _read_history(entry: "_Object | None") -> History:
    def built(kind: Any, part: "_Object") -> Any:
        part.only(keys := tuple(field.name for field in fields(kind)))
        values = [part.get(key, float) for key in keys]
        try:
            return kind(*values)
        except SymfpError as error:
            raise part.error(str(error)) from None

    if entry is None:
        return ELASTIC
    entry.only(("softening", "branches"))
    softening = entry.object("softening")
    branches = entry.objects("branches") if "branches" in entry.items else []
    if len(branches) > limits.REFINED_TERMS:
        raise entry.error(f"there are more branches than the limit of {limits.REFINED_TERMS}.")
    return History(
        built(Softening, softening) if softening else None,
        tuple(built(Branch, b) for b in branches),
    )


def _read_term(entry: "_Object") -> Term:
    entry.only(_TERM_KEYS)
    measure, given = entry.choice("measure", MEASURES), entry.object("parameters")
    values = {name: given.get(name, float) for name in given.items} if given else {}
    variable, text = entry.get("variable", str, "x"), entry.get("expression", str)
    if variable in values:
        raise entry.error(f"'{variable}' is both the variable and a parameter.")
    formula = parse_formula(text, variable, tuple(values), f"{entry.place}expression")
    name, limit = entry.get("feature", str), entry.get("slope_limit", float, None)
    coefficient, along = entry.get("coefficient", float), entry.object("fiber")
    if bool(along) != (MEASURES[measure].kind == "fiber"):
        raise entry.error(f"a term on {measure} {'takes no' if along else 'needs a'} fiber.")
    direction = None
    if along:
        along.only(("angle", "mirrored", "dispersion", "elevation", "partner"))
        mirrored, dispersion = (
            along.get("mirrored", bool, False),
            along.get("dispersion", float, 0.0),
        )
        partner = along.pair("partner") if along.get("partner", list, None) else None
        if bool(partner) != MEASURES[measure].coupling:
            raise along.error(
                f"a term on {measure} {'takes no' if partner else 'needs a'} partner."
            )
        direction = (
            along.get("angle", float),
            mirrored,
            dispersion,
            along.get("elevation", float, 0.0),
            partner,
        )
    try:
        fiber = Fiber(*direction) if direction else None
        term = Term(
            Feature(name, formula, measure, values, limit),
            measure,
            coefficient,
            list(values.values()),
            fiber,
        )
        slope = float(term.derivative(1, term.on.rest))
        at_rest = [term.offset, slope, term.shear_modulus, term.bulk_modulus]
    except SymfpError as error:
        raise entry.error(str(error)) from None
    if not np.isfinite(at_rest).all():
        raise entry.error("the term has no finite energy, stress or stiffness at rest.")
    return term


def _read_fit(fit: "_Object") -> Fit:
    curves = []
    for curve in fit.objects("curves"):
        mode, component = curve.choice("mode", LOAD_CASES), curve.choice("component", COMPONENTS)
        spans = _Object(curve.get("range", dict), f"{curve.place}range.")
        given = [key for key in LOAD_CASES[mode].optional if key in spans.items]
        covered = {key: spans.pair(key) for key in (*LOAD_CASES[mode].controls, *given, component)}
        test, r2 = curve.get("test", str), curve.get("r2", float)
        angle, weight = curve.get("angle", float, 0.0), curve.get("weight", float, 1.0)
        flat, parts = curve.get("flat", bool, False), curve.object("errors")
        errors = {part: parts.get(part, float, None) for part in parts.items} if parts else {}
        curves.append(
            CurveFit(
                test,
                component,
                mode,
                r2,
                covered,
                angle,
                weight,
                flat,
                errors,
                curve.get("axes", str, "12"),
                curve.get("lateral_error", float, None),
            )
        )
    stretch_range = fit.pair("stretch_range")
    # No fit reaches stretches whose squares, and so whose invariants, would overflow.
    if not 1e-150 < stretch_range[0] <= 1 <= stretch_range[1] < 1e150:
        raise fit.error("stretch_range must include 1, and lie between 1e-150 and 1e150.")
    if (max_I1 := fit.get("max_I1", float)) < 3:
        raise fit.error("max_I1 must be at least 3, its value at rest.")
    return Fit(
        r2=fit.get("r2", float),
        curves=tuple(curves),
        stretch_range=stretch_range,
        max_I1=max_I1,
        ceiling=fit.get("ceiling", float, None),
        options=_read_options(fit),
        sources={name: str(digest) for name, digest in fit.get("sources", dict, {}).items()},
        notes=tuple(map(str, fit.get("notes", list, []))),
        warnings=tuple(map(str, fit.get("warnings", list, []))),
        digits=int(min(max(fit.get("digits", float, DIGITS), 1), DIGITS)),
        deviations=tuple(
            {name: entry.get(name, float) for name in entry.items}
            for entry in (fit.objects("deviations") if "deviations" in fit.items else [])
        ),
    )


def _read_options(fit: "_Object") -> dict[str, Any]:
    """They are kept as they come, so they must be fit to be saved again."""
    options: dict[str, Any] = fit.get("options", dict, {})
    try:
        json.dumps(deepcopy(options), allow_nan=False)
    except (ValueError, RecursionError):
        raise fit.error("options holds a number that is not finite, or nests too deeply.") from None
    return options


class _Object:
    """A JSON object whose fields are checked as they are taken."""

    def __init__(self, items: Any, place: str) -> None:
        self.items, self.place = items, place
        if not isinstance(items, dict):
            raise SymfpError(f"{place.rstrip(':. ')}: this must be a JSON object.")

    def error(self, cause: str) -> SymfpError:
        return SymfpError(f"{self.place.rstrip(':. ')}: {cause}")

    def get(self, key: str, kind: type, default: Any = _REQUIRED) -> Any:
        value = self.items.get(key)
        if value is None:
            if default is _REQUIRED:
                raise self.error(f"'{key}' is missing.")
            return default
        value = float(value) if type(value) is int else value
        if type(value) is not kind or (isinstance(value, float) and not math.isfinite(value)):
            raise self.error(f"'{key}' must be {_KINDS[kind]}.")
        return value

    def choice(self, key: str, known: Any) -> str:
        value = self.get(key, str)
        if value not in known:
            raise self.error(f"unknown {key} '{value[:40]}'. {suggestion(value[:40], known)}")
        return str(value)

    def only(self, keys: tuple[str, ...]) -> None:
        for key in self.items:
            if key not in keys:
                raise self.error(f"unknown key '{key[:40]}'. {suggestion(key[:40], keys)}")

    def object(self, key: str) -> "_Object | None":
        items = self.get(key, dict, None)
        return None if items is None else _Object(items, f"{self.place}{key}.")

    def objects(self, key: str) -> list["_Object"]:
        items = enumerate(self.get(key, list))
        return [_Object(item, f"{self.place}{key}[{index}].") for index, item in items]

    def pair(self, key: str) -> tuple[float, float]:
        items = self.get(key, list)
        if len(items) != 2:
            raise self.error(f"'{key}' must be a list of two numbers.")
        low, high = (_Object({key: item}, self.place).get(key, float) for item in items)
        return low, high


def _integer(digits: str) -> float:
    return int(digits) if len(digits) < 18 else float(digits)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    items: dict[str, Any] = {}
    for key, value in pairs:
        if key in items:
            raise ValueError(f"the key '{key[:40]}' appears twice in one object.")
        items[key] = value
    return items
