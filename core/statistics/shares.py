"""What a sampling design tells of each class's share of a map, as draws of these shares."""

from __future__ import annotations

import numpy as np

_DRAWS = 400  # their mean is then right to a twentieth of their deviation
_SWEEPS = 40  # of the chains, over all classes
_PROBING_ERROR = 0.003  # of a map's mean, as it is taken from some of its cells
_ROUNDS = 50  # of scaling


def stratified_shares(
    indicators: np.ndarray, weights: np.ndarray, strata: np.ndarray, areas: np.ndarray
) -> np.ndarray:
    """[draw, class] from samples that were drawn at random within `strata` [sample].

    A stratum's shares follow a Dirichlet law. Its weighted counts are scaled to the number of
    samples that they are worth, and one more sample's worth is spread over all
    classes, which keeps a stratum without samples open. `areas` [stratum] sum to 1.
    """
    counts = np.transpose([np.bincount(strata, weights * one, len(areas)) for one in indicators.T])
    sizes, squares = counts.sum(axis=1), np.bincount(strata, weights**2, len(areas))
    overall = np.divide(areas, sizes, out=np.zeros(len(areas)), where=sizes > 0) @ counts
    prior = (overall / overall.sum() + 1 / len(overall)) / 2
    worth = counts * (sizes / np.maximum(squares, 1e-300))[:, None] + prior
    generator, shares = np.random.default_rng(0), np.zeros((_DRAWS, len(prior)))
    for area, own in zip(areas, worth):
        shares += area * generator.dirichlet(own, _DRAWS)
    # The prior is there for the spread. With many strata it would flatten the mean.
    mean = (overall / overall.sum() * worth.sum() + prior) / (worth.sum() + 1)
    return scaled(shares.T, factors_toward(shares.T, mean)).T


def unmixed_shares(indicators: np.ndarray, held_out: np.ndarray, mapped: np.ndarray) -> np.ndarray:
    """[draw, class] from samples that were drawn at random within each class.

    Their counts say nothing of the shares. But a class's `held_out` [sample, class] probabilities
    show what the map says in that class's cells, and the mean of the whole map, `mapped` [class],
    is a mixture of these with the shares as weights (as in Saerens et al. 2002). The mixtures
    that fit are drawn by Metropolis chains, from a flat prior. Where the map tells the classes
    apart poorly, nearly all fit, and the draws are as wide as the prior.
    """
    sizes, count = indicators.sum(axis=0), indicators.shape[1]
    means = indicators.T @ held_out / sizes[:, None]  # [true class, class mapped]
    usual = np.cov(held_out.T)  # stands in where a class has few samples
    errors = [
        (((held_out - mean).T * own) @ (held_out - mean) + usual) / size**2
        for own, mean, size in zip(indicators.T, means, sizes)
    ]

    def cost(tried: np.ndarray, precision: np.ndarray) -> np.ndarray:
        misses = tried @ means - mapped
        # The last term makes steps in the logarithms keep a prior that is flat in the shares.
        return ((misses @ precision) * misses).sum(axis=1) / 2 - np.log(tried).sum(axis=1)

    generator = np.random.default_rng(0)
    shares = generator.dirichlet(np.ones(count), _DRAWS)
    for _ in range(_SWEEPS):
        error = np.tensordot((shares**2).mean(axis=0), errors, 1)
        precision = np.linalg.inv(error + _PROBING_ERROR**2 * np.eye(count))
        for position in range(count):
            tried, steps = shares.copy(), 3 ** generator.uniform(-2, 0.5, _DRAWS)
            tried[:, position] *= np.exp(generator.normal(0, steps))
            tried /= tried.sum(axis=1, keepdims=True)
            rise = cost(tried, precision) - cost(shares, precision)
            taken = generator.exponential(size=_DRAWS) > rise
            shares[taken] = tried[taken]
    return shares


def scaled(probabilities: np.ndarray, factors: np.ndarray) -> np.ndarray:
    """Probabilities [class, place] with each class's odds multiplied by its factor."""
    odds = probabilities * factors[:, None].astype(probabilities.dtype)
    return odds / odds.sum(axis=0)


def factors_toward(probabilities: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """[class]: the factors with which probabilities [class, place] average to `shares`."""
    factors = np.ones(len(shares))
    for _ in range(_ROUNDS):
        factors *= shares / np.maximum(scaled(probabilities, factors).mean(axis=1), 1e-12)
        factors = (factors / factors.max()).clip(1e-4)
    return factors
