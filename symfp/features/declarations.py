"""Feature files to features."""

from typing import Any

from lark import Tree

from symfp import limits
from symfp.errors import SymfpError, suggestion
from symfp.features.feature import Feature
from symfp.features.formula import Formula
from symfp.features.language.expressions import FUNCTIONS
from symfp.features.language.syntax import Source
from symfp.features.language.values import Values, read_number, read_values
from symfp.mechanics.measures import MEASURES


def read_features(source: Source, tree: Tree | None = None) -> list[Feature]:
    """Every feature in a text. `tree` is its parse tree, if that is known."""
    declarations: list[Any] = (tree or source.parse("library")).children
    if not declarations:
        example = "feature neo_hooke(x) = x - 3 { on I1 }"
        raise SymfpError(f"{source.origin}: it declares no feature. Write, for example: {example}")
    if len(declarations) > limits.FEATURES:
        cause = f"this feature is past the limit of {limits.FEATURES} in one file."
        raise source.error(declarations[limits.FEATURES], cause)
    lines: dict[str, int] = {}
    features, candidates = [], 0
    for declaration in declarations:
        name = declaration.children[0]
        if name in lines:
            cause = f"duplicate feature '{name}': line {lines[name]} declares it. Rename one."
            raise source.error(name, cause)
        lines[name] = name.line
        features.append(_read_feature(declaration, source))
        candidates += features[-1].size * len(features[-1].on)
        if candidates > limits.CANDIDATES:
            raise source.error(name, f"this is past the limit of {limits.CANDIDATES:,} candidates.")
    return features


def _read_feature(declaration: Any, source: Source) -> Feature:
    name, variable, expression, _, *statements = declaration.children
    measures: list[str] = []
    values: dict[Any, Values] = {}
    slope_limit = None
    for statement in statements:
        head, *rest = statement.children
        if statement.data == "measures":
            for measure in rest:
                if measure not in MEASURES:
                    remedy = suggestion(measure, MEASURES)
                    raise source.error(measure, f"unknown measure '{measure}'. {remedy}")
            measures += rest
        elif statement.data == "slope_limit":
            if slope_limit is not None:
                raise source.error(head, "slope_limit is given twice. Remove one.")
            slope_limit = read_number(rest[0], source)
        elif head in values:
            raise source.error(head, f"'{head}' is given values twice. Join them with a comma.")
        elif head == variable or head in FUNCTIONS:
            what = "the variable" if head == variable else "a function"
            raise source.error(head, f"'{head}' is {what}. Give the parameter another name.")
        elif len(values) == limits.PARAMETERS:
            raise source.error(head, f"this is past the limit of {limits.PARAMETERS} parameters.")
        else:
            values[head] = read_values(rest[0], source)
    formula = Formula(expression, source, variable, list(values))
    for parameter in values:
        if parameter in formula.unused:
            raise source.error(parameter, f"the expression does not use '{parameter}'. Remove it.")
    try:
        formula.codes  # noqa: B018 - so that a failure to differentiate gets this place
        return Feature(name, formula, measures, values, slope_limit)
    except SymfpError as error:
        raise source.error(name, str(error)) from None
