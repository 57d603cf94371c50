"""Growth, length-weight and fecundity constants, and the stand-ins for those not published."""

from typing import Any

from attrs import frozen

from stockward import Text, option


@frozen(kw_only=True)
class PowerLaw:
    """a × CL^b, with carapace length in mm."""

    a: float = option(doc="The coefficient.", positive=True, example=0.001)
    b: float = option(doc="The exponent.", minimum=1, maximum=6, example=3.0)

    def at(self, cl_mm: Any) -> Any:
        return self.a * cl_mm**self.b


@frozen(kw_only=True)
class LengthWeight:
    """Weight in grams at a carapace length in mm."""

    male: PowerLaw = option(doc="For males.", example={"a": 0.000608, "b": 3.0583})
    female: PowerLaw = option(doc="For females.", example={"a": 0.001413, "b": 2.8746})


@frozen(kw_only=True)
class Growth:
    """A von Bertalanffy curve."""

    linf_mm: float = option(doc="The asymptotic carapace length.", minimum=30, example=128.0)
    k: float = option(doc="The growth coefficient, a year.", positive=True, maximum=5, example=0.13)
    t0: float = option(0.0, doc="The age at length zero. It does not change Z.")


# Through the paper's two points, 83 mm at 8.26 years and 115 mm at 18.09, with t0 = 0.
STAND_IN_GROWTH = Growth(linf_mm=127.9377, k=0.1266667)
# DFO Maritimes Region's values, from its R package bio.lobster (lobLW and Fecundity).
STAND_IN_LENGTH_WEIGHT = LengthWeight(
    male=PowerLaw(a=0.000608, b=3.0583), female=PowerLaw(a=0.001413, b=2.8746)
)
STAND_IN_FECUNDITY = PowerLaw(a=0.00256, b=3.409)

GROWTH_NOTE = Text(
    "Growth is a stand-in: a von Bertalanffy curve through the two ages printed in Research "
    "Document 2025/044, not a published curve. Z is in proportion to its K. Set “growth” to use "
    "your own.",
    "La croissance est une valeur de substitution : une courbe de von Bertalanffy passant par les "
    "deux âges cités dans le document de recherche 2025/044, et non une courbe publiée. Z est "
    "proportionnel à son K. Réglez « growth » pour utiliser la vôtre.",
)
LENGTH_WEIGHT_NOTE = Text(
    "The length-weight relation is a stand-in from the Maritimes, not Newfoundland’s. Set "
    "“length_weight” to use your own.",
    "La relation longueur-poids est une valeur de substitution des Maritimes, et non celle de "
    "Terre-Neuve. Réglez « length_weight » pour utiliser la vôtre.",
)
FECUNDITY_NOTE = Text(
    "Fecundity at length is a stand-in from the Maritimes, not Newfoundland’s. Set “fecundity” "
    "to use your own.",
    "La fécondité selon la longueur est une valeur de substitution des Maritimes, et non celle de "
    "Terre-Neuve. Réglez « fecundity » pour utiliser la vôtre.",
)
