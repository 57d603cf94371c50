"""A `ccam` fit as the advice methods need it: its reference points, and whether to trust it."""

import math

import numpy as np
from attrs import frozen

from stockward import Check, InputError, Inputs, Source, Text

from ..ccam.curve import is_vague
from ..ccam.data import Array, Integers
from ..ccam.fitting import CcamFit
from ..ccam.reference_points import reference_points
from .assumptions import FutureOptions

# An SD whose logarithm is known no better than this is anywhere within a factor of 50.
_VAGUE_LOG_SD = 1.0


@frozen(eq=False)
class Fitted:
    fit: CcamFit
    ssb_january: Array
    ssb_f40: float

    @classmethod
    def read(cls, source: Source, inputs: Inputs) -> "Fitted":
        return cls.of(CcamFit.from_data(inputs.data(source)))

    @classmethod
    def of(cls, fit: CcamFit) -> "Fitted":
        if not np.isfinite(fit.estimate.covariance).all():
            raise InputError(
                Text(
                    "the fit found no minimum, so its uncertainty cannot be projected. {remedies}",
                    "l’ajustement n’a pas trouvé de minimum; son incertitude ne peut donc être "
                    "projetée. {remedies}",
                    remedies=next((check.remedy for check in fit.checks if not check.passed), ""),
                )
            )
        return cls(fit, fit.ssb_january, reference_points(fit).ssb_f40)

    @property
    def years(self) -> Integers:
        return self.fit.data.years

    @property
    def last_year(self) -> int:
        return int(self.years[-1])

    @property
    def has_curve(self) -> bool:
        return self.fit.settings.recruitment == "beverton-holt"

    def lrp(self, options: FutureOptions) -> float:
        if options.lrp is not None:
            return options.lrp
        if math.isnan(self.ssb_f40):
            raise InputError(
                Text(
                    'the fit has no F40% to give an LRP; give "lrp" in tonnes',
                    "l’ajustement n’a pas de F40 % dont tirer un PRL; donnez « lrp » en tonnes",
                )
            )
        return options.lrp_fraction * self.ssb_f40

    def check(self, name: str, subject: Text) -> Check:
        """Whether the fit converged, with SDs that are known well enough to draw."""
        for failed in self.fit.checks:
            if not (failed.passed or failed.advisory):
                message = Text("{fit}: {what}", "{fit} : {what}", fit=subject, what=failed.message)
                return Check(name=name, passed=False, message=message, remedy=failed.remedy)
        remedy = Text(
            'Hold it at a plausible value with the option "fixed" of the "ccam" step.',
            "Fixez-le à une valeur plausible avec l’option « fixed » de l’étape « ccam ».",
        )
        if vague := self._vague_sds():
            message = Text(
                "{fit}: {names} is so uncertain that its draws would swamp the simulations.",
                "{fit} : {names} est si incertain que ses tirages fausseraient les simulations.",
                fit=subject,
                names=vague,
            )
        else:
            message = Text("{fit} has converged.", "{fit} a convergé.", fit=subject)
        return Check(name=name, passed=not vague, message=message, remedy=remedy)

    def curve_notes(self, subject: Text) -> list[Text]:
        """What the simulations leave out where the data say little about the curve."""
        if not (self.fit.curve_limit or is_vague(self.fit.estimate)):
            return []
        return [
            Text(
                "{fit} says little about the bend of the Beverton-Holt curve, so log_beta is held "
                "at its estimate. Results from that curve are too sure wherever SSB leaves its "
                "past range.",
                "{fit} renseigne peu sur la courbure de la relation de Beverton-Holt; log_beta est "
                "donc fixé à son estimation. Les résultats tirés de cette relation sont trop sûrs "
                "là où la BSR sort de sa plage passée.",
                fit=subject,
            )
        ]

    def _vague_sds(self) -> list[str]:
        estimate = self.fit.estimate
        return [
            name
            for name, error in estimate.standard_errors.items()
            if name.startswith(("log_sd_recruitment", "log_sd_survival", "log_sd_index"))
            and error > _VAGUE_LOG_SD
            # It does no harm if even its high draws are under 1.
            and estimate.parameters[name] + 2 * error > 0
        ]


def models_of_each(fits: dict[str, Fitted]) -> dict[Fitted, list[str]]:
    """The names of the operating models that share each fit."""
    names: dict[Fitted, list[str]] = {}
    for name, fitted in fits.items():
        names.setdefault(fitted, []).append(name)
    return names
