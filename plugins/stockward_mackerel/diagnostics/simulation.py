"""New data from a fit, with the same years, ages and gaps as the real ones."""

import attrs
import numpy as np

from ..ccam.composition import proportions_from_logits
from ..ccam.data import ModelData
from ..ccam.equations import Equations
from ..ccam.fitting import CcamFit
from .observations import observations


def drawn_truth(fit: CcamFit, rng: np.random.Generator) -> CcamFit:
    """The fit with another history of numbers and F, as likely as any given its parameters."""
    drawn = fit.estimate.draw(1, rng, parameters=False).states
    states = {name: values[0] for name, values in drawn.items()}
    return attrs.evolve(fit, estimate=attrs.evolve(fit.estimate, states=states))


def simulated_data(truth: CcamFit, rng: np.random.Generator) -> ModelData:
    """Observe the states with the model's errors.

    Bounds keep their ratio, and are placed so that the catch may lie anywhere between them.
    """
    data = truth.data
    log_catch, logits, *log_indices = (
        x.fitted + x.sd * rng.standard_normal(x.fitted.shape) for x in observations(truth)
    )
    caught = truth.estimate.derive(Equations(truth.settings).baranov_catch).estimate
    catch_at_age = proportions_from_logits(logits) * caught.sum(axis=1, keepdims=True)
    unsampled = np.nansum(data.catch_at_age, axis=1, keepdims=True) == 0
    width = data.log_bounds[1] - data.log_bounds[0]
    lower = np.exp(log_catch[:, 0] - width * rng.uniform(size=len(width)))
    return attrs.evolve(
        data,
        catch_at_age=np.where(np.isnan(data.catch_at_age) | unsampled, np.nan, catch_at_age),
        catch_lower=lower,
        catch_upper=lower * np.exp(width),
        indices=tuple(
            np.where(np.isnan(real), np.nan, np.exp(x))
            for real, x in zip(data.indices, log_indices, strict=True)
        ),
    )
