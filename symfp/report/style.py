"""Colours and labels that all pictures share."""

from symfp.report.summary import printable

# Okabe and Ito's palette, which stays distinct under colour blindness; then some more.
COLOURS = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#CC79A7",
    "#56B4E9",
    "#D55E00",
    "#F0E442",
    "#999999",
    "#7F3C8D",
    "#8C564B",
)
GREY = "#8a8a8a"
AXIS_LABELS = {
    "lambda1": "stretch λ₁",
    "lambda2": "stretch λ₂",
    "lambda3": "stretch λ₃",
    "gamma": "shear γ",
}


def stress_label(unit: str | None, name: str = "nominal stress") -> str:
    return f"{name} ({printable(unit)[:16]})" if unit else name
