"""The posterior of von Bertalanffy's curve, sampled for many groups of fish at once.

Length at age is normal about the curve, with one SD a group. The chains move in the lengths at a
young and an old age, ln K and ln σ (Schnute 1981), which the data leave almost uncorrelated. In
L∞, K and t0, where the priors are stated, the posterior is a thin curved ridge.
"""

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri
from scipy.stats import rankdata

Array = NDArray[np.float64]

_WARM_UP_ROUNDS = (100, 100, 150, 150, 250)
_T_DEGREES = 5


@attrs.frozen
class Priors:
    """Lognormal L∞ and K (median, SD of the log), normal t0, and half-normal σ."""

    linf_median: float
    linf_log_sd: float
    k_median: float
    k_log_sd: float
    t0_mean: float
    t0_sd: float
    sigma_scale: float


@attrs.frozen(eq=False)
class LengthsAtAge:
    """All that the likelihood needs, as groups × ages: count, mean and sum of squares about it."""

    ages: Array
    count: Array
    mean: Array
    squares: Array


@attrs.frozen(eq=False)
class Posterior:
    """Draws as iterations × chains × groups."""

    linf: Array
    k: Array
    t0: Array
    sigma: Array


class _Density:
    """The log posterior of points shaped (..., groups, 4)."""

    def __init__(self, data: LengthsAtAge, priors: Priors) -> None:
        self.data, self.priors = data, priors
        self.mean = np.nan_to_num(data.mean)
        self.n = data.count.sum(axis=1)
        self.within = data.squares.sum(axis=1)
        centre = data.count @ data.ages / self.n
        spread = np.sqrt((data.count * (data.ages - centre[:, None]) ** 2).sum(axis=1) / self.n)
        youngest = np.where(data.count > 0, data.ages, np.inf).min(axis=1)
        self.young = np.maximum(centre - spread, youngest)
        self.gap = centre + spread - self.young

    def curve(self, point: Array) -> tuple[Array, Array, Array]:
        """L∞, K and t0. A curve that does not rise has none, and gets NaN."""
        at_young, at_old, k = point[..., 0], point[..., 1], np.exp(point[..., 2])
        to_grow = (at_old - at_young) / -np.expm1(-k * self.gap)
        linf = at_young + np.where(to_grow > 0, to_grow, np.nan)
        return linf, k, self.young + np.log(to_grow / linf) / k

    def __call__(self, point: Array) -> Array:
        priors, log_sigma = self.priors, point[..., 3]
        with np.errstate(all="ignore"):
            linf, k, t0 = self.curve(point)
            to_grow, variance = linf - point[..., 0], np.exp(2 * log_sigma)
            decay = np.exp(-k[..., None] * (self.data.ages - self.young[:, None]))
            misfit = self.mean - linf[..., None] + to_grow[..., None] * decay
            squares = self.within + (self.data.count * misfit**2).sum(axis=-1)
            likelihood = -self.n * log_sigma - squares / (2 * variance)
            prior = -0.5 * (
                (np.log(linf / priors.linf_median) / priors.linf_log_sd) ** 2
                + (np.log(k / priors.k_median) / priors.k_log_sd) ** 2
                + ((t0 - priors.t0_mean) / priors.t0_sd) ** 2
                + variance / priors.sigma_scale**2
            )
            # |d(ln L∞, t0, σ) / d(young length, old length, ln σ)|
            jacobian = log_sigma - np.log(linf * k * to_grow * -np.expm1(-k * self.gap))
            return np.nan_to_num(likelihood + prior + jacobian, nan=-np.inf, neginf=-np.inf)

    def start(self) -> tuple[Array, Array]:
        """The best point along a grid of K, and a rough SD for each coordinate."""
        data, candidates = self.data, []
        for log_k in np.log(self.priors.k_median) + np.linspace(-3, 3, 61):
            k = np.exp(log_k)
            share = np.expm1(-k * (data.ages - self.young[:, None]))
            share /= np.expm1(-k * self.gap)[:, None]
            share = np.where(data.count > 0, share, 0)
            mean_share = (data.count * share).sum(axis=1) / self.n
            mean_length = (data.count * self.mean).sum(axis=1) / self.n
            centred = share - mean_share[:, None]
            rise = (data.count * centred * self.mean).sum(1) / (data.count * centred**2).sum(1)
            rise = np.maximum(rise, 0.01 * mean_length)
            misfit = self.mean - mean_length[:, None] - rise[:, None] * centred
            variance = (self.within + (data.count * misfit**2).sum(axis=1)) / self.n
            log_sigma = 0.5 * np.log(np.maximum(variance, (1e-4 * mean_length) ** 2))
            at_young = mean_length - rise * mean_share
            candidates.append(
                np.c_[at_young, at_young + rise, np.full_like(rise, log_k), log_sigma]
            )
        points = np.array(candidates)
        best = points[self(points).argmax(axis=0), np.arange(len(self.n))]
        sigma = np.exp(best[:, 3])
        return best, np.c_[sigma, sigma, np.ones((len(sigma), 2))] / np.sqrt(self.n)[:, None]


def sample_posterior(
    data: LengthsAtAge, priors: Priors, *, chains: int, iterations: int, rng: np.random.Generator
) -> Posterior:
    """Metropolis-Hastings. The proposals adapt during a warm-up, which is then discarded."""
    density = _Density(data, priors)
    centre, sd = density.start()
    root = sd[:, :, None] * np.eye(4)
    point = centre + 3 * sd * rng.standard_normal((chains, *centre.shape))
    point = np.where(np.isfinite(density(point))[..., None], point, centre)
    for length in _WARM_UP_ROUNDS:
        path = _run(density, point, centre, root, length, rng)
        point, recent = path[-1], path[length // 4 :].reshape(-1, *centre.shape)
        centre = recent.mean(axis=0)
        covariance = np.einsum("ngi,ngj->gij", recent - centre, recent - centre) / len(recent)
        # A little of the last proposal keeps a stuck chain's covariance positive definite.
        root = np.linalg.cholesky(covariance + 0.01 * root @ root.swapaxes(1, 2))
    path = _run(density, point, centre, root, iterations, rng)
    return Posterior(*density.curve(path), np.exp(path[..., 3]))


def _run(
    density: _Density,
    point: Array,
    centre: Array,
    root: Array,
    iterations: int,
    rng: np.random.Generator,
) -> Array:
    """Each iteration is a random-walk step, then a jump to an independent draw from a t."""
    shape = point.shape[:-1]
    whiten = np.linalg.inv(root)

    def log_t(at: Array) -> Array:
        distance = ((whiten @ (at - centre)[..., None]) ** 2).sum(axis=(-2, -1))
        return -(_T_DEGREES + 4) / 2 * np.log1p(distance / _T_DEGREES)

    def normal() -> Array:
        return (root @ rng.standard_normal((*shape, 4, 1)))[..., 0]

    path, current = np.empty((iterations, *point.shape)), density(point)
    for iteration in range(iterations):
        for independent in (False, True):
            if independent:
                stretch = np.sqrt(_T_DEGREES / rng.chisquare(_T_DEGREES, shape))
                proposal = centre + stretch[..., None] * normal()
                hastings = log_t(point) - log_t(proposal)
            else:
                proposal, hastings = point + normal(), np.zeros(shape)
            proposed = density(proposal)
            accept = proposed + hastings + rng.exponential(size=shape) > current
            point = np.where(accept[..., None], proposal, point)
            current = np.where(accept, proposed, current)
        path[iteration] = point
    return path


def convergence(draws: Array) -> tuple[Array, Array]:
    """Rank-normalised split R-hat and bulk effective sample size (Vehtari et al. 2021).

    `draws` is iterations × chains × groups, and each result has one value a group.
    """
    half = len(draws) // 2
    split = np.concatenate([draws[:half], draws[half : 2 * half]], axis=1)
    bulk = _normal_scores(split)
    tails = _normal_scores(np.abs(split - np.median(split, axis=(0, 1))))
    with np.errstate(divide="ignore", invalid="ignore"):
        rhat = np.sqrt(np.maximum(*(np.divide(*_variances(scores)) for scores in (bulk, tails))))
        return np.nan_to_num(rhat, nan=np.inf, posinf=np.inf), np.nan_to_num(_effective_size(bulk))


def _normal_scores(draws: Array) -> Array:
    ranks = rankdata(draws.reshape(-1, draws.shape[2]), axis=0)
    return ndtri((ranks - 0.375) / (len(ranks) + 0.25)).reshape(draws.shape)


def _variances(draws: Array) -> tuple[Array, Array]:
    """The variance overall and within chains."""
    within = draws.var(axis=0, ddof=1).mean(axis=0)
    return within * (1 - 1 / len(draws)) + draws.mean(axis=0).var(axis=0, ddof=1), within


def _effective_size(draws: Array) -> Array:
    n, chains, _ = draws.shape
    overall, within = _variances(draws)
    spectrum = np.abs(np.fft.rfft(draws - draws.mean(axis=0), 2 * n, axis=0)) ** 2
    autocovariance = np.fft.irfft(spectrum.mean(axis=1), axis=0)[: n - n % 2] / (n - 1)
    correlation = 1 - (within - autocovariance) / overall
    # Geyer's initial monotone sequence.
    pairs = np.minimum.accumulate(correlation[0::2] + correlation[1::2], axis=0)
    return n * chains / np.maximum(2 * np.maximum(pairs, 0).sum(axis=0) - 1, 0.1)
