"""What earlier phases have shown of a plant. Training and running share this code.

A small network judges the plant's traits at the end of each phase, when the whole curve is known. Their running
mean is a further input in the next phases: it tells a slow plant that is done from a poisoned one that is not.
"""

import numpy as np

TRAITS = ("affinity for ammonium", "fastest removal", "highest concentration", "time to finish")
UNKNOWN = np.zeros(len(TRAITS) + 1, np.float32)  # the mean of each trait, and the log of one more than their count
_PHASES = 10  # that the mean reaches back


def extended(past: np.ndarray, traits: np.ndarray) -> np.ndarray:
    """The past with one more phase; or several such, one a row."""
    means, count = past[..., :-1], np.minimum(np.exp(past[..., -1:]), _PHASES)
    return np.concatenate([means + (traits - means) / count, np.log1p(count)], axis=-1)
