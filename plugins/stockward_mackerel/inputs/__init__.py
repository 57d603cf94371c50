"""Steps that turn printed tables into inputs of the catch-at-age model."""

from stockward import Method, Text

from .options import BoundsOptions, SmoothOptions

__all__ = ["METHODS"]

METHODS = (
    Method(
        name="smooth-at-age",
        title=Text("Smoothing over years", "Lissage au fil des années"),
        options=SmoothOptions,
        run=f"{__name__}.smoothing:run",
        tables={"smoothed": "The smoothed table, with every year from its first to its last."},
        quick=True,
    ),
    Method(
        name="catch-bounds",
        title=Text("Bounds on the catch", "Bornes des captures"),
        options=BoundsOptions,
        run=f"{__name__}.bounds:run",
        indicators={"tac": "The TAC, if given.", "*": "Each of `series`, under its name, in t."},
        tables={
            "bounds": "`year`, `lower` and `upper`, in t.",
            "terms": "Each column, series and period by year, for another such step to weight.",
        },
        quick=True,
    ),
)
