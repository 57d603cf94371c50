"""The estimators by output name, what each needs, and what can be derived from what."""

from collections.abc import Callable, Mapping
from typing import Literal

import attrs
import numpy as np

from . import estimators as m
from .estimators import Array

Variant = Literal["correct", "published"]
Habitat = Literal["pelagic", "demersal"]

ALVERSON_CARNEY_SHARE = 0.38
ZHANG_MEGREY_SHARE = {"pelagic": 0.302, "demersal": 0.440}


@attrs.frozen
class Estimator:
    label: str
    function: Callable[..., Array]
    needs: tuple[str, ...]
    published: Callable[..., Array] | None = None
    """The calculation behind the paper's table 3, where it is not the paper's formula."""

    def __call__(self, parameters: Mapping[str, Array], variant: Variant) -> Array:
        function = (self.published if variant == "published" else None) or self.function
        with np.errstate(divide="ignore", over="ignore"):
            rate = function(*(parameters[name] for name in self.needs))
        return np.where(np.isfinite(rate) & (rate > 0), rate, np.nan)


def _published_alverson_carney(k: Array, tmb: Array) -> Array:
    return 3 * k / (np.exp(k) * tmb - 1)


def _published_zhang_megrey(k: Array, t0: Array, tmb: Array, b: Array) -> Array:
    return b * k / (np.exp(k) * (tmb - t0) - 1)


_OBSERVED, _CUBILLOS = ("tmax_observed",), ("tmax_cubillos",)
_SIZE = ("length_cm", "linf_cm", "k")

IN_THE_PAPER = {
    "gunderson": Estimator("Gunderson", lambda gsi: m.gunderson(gsi / 100), ("gsi_percent",)),
    "jensen_k": Estimator("Jensen (K)", m.jensen_k, ("k",)),
    "hoenig_observed": Estimator("Hoenig", m.hoenig, _OBSERVED),
    "hoenig_cubillos": Estimator("Hoenig (Cubillos)", m.hoenig, _CUBILLOS),
    "quinn_deriso_observed": Estimator("Quinn-Deriso", m.quinn_deriso, _OBSERVED),
    "quinn_deriso_cubillos": Estimator("Quinn-Deriso (Cubillos)", m.quinn_deriso, _CUBILLOS),
    "hewitt_hoenig_observed": Estimator("Hewitt-Hoenig", m.hewitt_hoenig, _OBSERVED),
    "hewitt_hoenig_cubillos": Estimator("Hewitt-Hoenig (Cubillos)", m.hewitt_hoenig, _CUBILLOS),
    "alverson_carney": Estimator(
        "Alverson-Carney",
        m.alverson_carney,
        ("k", "tmb_alverson_carney"),
        _published_alverson_carney,
    ),
    "zhang_megrey": Estimator(
        "Zhang-Megrey",
        m.zhang_megrey,
        ("k", "t0", "tmb_zhang_megrey", "b"),
        _published_zhang_megrey,
    ),
    "jensen_amat": Estimator("Jensen (amat)", m.jensen_amat, ("amat_jensen",)),
    "rikhter_efanov": Estimator("Rikhter-Efanov", m.rikhter_efanov, ("amat_rikhter_efanov",)),
    "gislason": Estimator("Gislason", m.gislason, _SIZE),
    "charnov": Estimator("Charnov", m.charnov, _SIZE),
}
ESTIMATORS = IN_THE_PAPER | {
    "then_tmax": Estimator("Then (tmax)", m.then_tmax, _OBSERVED),
    "then_growth": Estimator("Then (K, L∞)", m.then_growth, ("k", "linf_cm")),
    "hamel_cope": Estimator("Hamel-Cope", m.hamel_cope, _OBSERVED),
}

# What a user would supply to get each derived parameter.
_DERIVED_FROM = {
    "tmax_cubillos": ("k", "t0"),
    "tmb_alverson_carney": ("tmax_observed",),
    "tmb_zhang_megrey": ("tmax_observed",),
    "amat_jensen": ("k",),
    "amat_rikhter_efanov": ("amat_50",),
}


def _first_known(*choices: Array) -> Array:
    result = choices[0]
    for choice in choices[1:]:
        result = np.where(np.isnan(result), choice, result)
    return result


def derive(given: Mapping[str, Array], variant: Variant, habitat: Habitat) -> dict[str, Array]:
    """Add the parameters that follow from others. In `given`, an unknown value is NaN."""
    k, tmax = given["k"], given["tmax_observed"]
    formulas = {
        "tmax_cubillos": m.cubillos_maximum_age(k, given["t0"]),
        "tmb_alverson_carney": ALVERSON_CARNEY_SHARE * tmax,
        "tmb_zhang_megrey": ZHANG_MEGREY_SHARE[habitat] * tmax,
    }
    derived = {name: _first_known(given[name], value) for name, value in formulas.items()}
    if variant == "published":
        jensen = given["amat_jensen"], np.log10(3) / k, given["amat_50"]
        rikhter = given["amat_100"], given["amat_50"]
    else:
        # The paper's own amat_jensen column holds the base-10 slip, so K comes before it.
        jensen = given["amat_50"], m.jensen_age_at_maturity(k), given["amat_jensen"]
        rikhter = given["amat_50"], given["amat_100"]
    derived["amat_jensen"] = _first_known(*jensen)
    derived["amat_rikhter_efanov"] = _first_known(*rikhter)
    return {**given, **derived}


def lacking(estimator: Estimator, parameters: Mapping[str, Array]) -> list[str]:
    """The inputs whose absence, in one year or more, stops an estimator."""
    lacks: dict[str, None] = {}
    for need in estimator.needs:
        unknown = np.isnan(parameters[need][0])
        for source in _DERIVED_FROM.get(need, (need,)):
            if (unknown & np.isnan(parameters[source][0])).any():
                lacks[source] = None
    return list(lacks)
