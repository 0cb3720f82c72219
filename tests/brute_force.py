"""The full systems of Carle and Fogg (1996), solved for one target."""

import numpy as np


def full_cokriging(model, places, indicators, target, ordinary):
    """Carle and Fogg's (33) or (35), by the pseudo-inverse."""
    p, count = model.proportions, len(model.legend)
    shift = 0 if ordinary else p
    left = np.block([[model.t(b - a) - shift for b in places] for a in places])
    right = np.vstack([model.t(target - a) - shift for a in places])
    if ordinary:
        ones = np.tile(np.eye(count), (len(places), 1))
        left = np.block(
            [[left, ones / np.tile(p, len(places))[:, None]], [ones.T, 0 * ones[:count]]]
        )
        right = np.vstack([right, np.eye(count)])
    weights = (np.linalg.pinv(left, rcond=1e-11) @ right)[: indicators.size]
    return shift + (indicators - shift).ravel() @ weights


def full_kriging(model, places, indicators, target, ordinary):
    """Their (26) or (28)."""
    result = []
    for k, p in enumerate(model.proportions):
        left = model.t(places[:, None] - places)[..., k, k] - p
        right = model.t(target - places)[:, k, k] - p
        if ordinary:
            left = np.pad(left, (0, 1), constant_values=1)
            left[-1, -1] = 0
            right = np.append(right, 1)
        result.append(p + (indicators[:, k] - p) @ np.linalg.solve(left, right)[: len(places)])
    return np.array(result)


def corrected(raw):
    raw = np.maximum(raw, 0)
    return raw / raw.sum()
