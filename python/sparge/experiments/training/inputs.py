"""The examples as a plant with fewer instruments would see them."""

import numpy as np

from sparge.control.soft_sensor import past
from sparge.control.soft_sensor.history import INSTRUMENTS, SIZE, WIDTH
from sparge.control.soft_sensor.network import Layers, floats, forward
from sparge.experiments.training.examples import Examples

# What a plant may lack, and how often training takes that away.
WITHOUT = {
    (): 0.26, ("O2", "CO2"): 0.24, ("DO", "pH"): 0.18, ("pH",): 0.08, ("O2", "CO2", "pH"): 0.12, ("DO",): 0.03,
    ("O2", "CO2", "DO"): 0.03, ("CO2",): 0.015, ("CO2", "pH"): 0.015, ("CO2", "DO", "pH"): 0.02, ("O2",): 0.01,
}  # fmt: skip
_OWNERS = np.array([*np.repeat(INSTRUMENTS, WIDTH), *[""] * (SIZE - len(INSTRUMENTS) * WIDTH)])
MASKS = floats([~np.isin(_OWNERS, lacking) for lacking in WITHOUT])  # a row for each outfit
_NEXT_STINT = 100  # a larger step in the number of an episode


class Inputs:
    """Of the main network: an example's features, and the past of its stint."""

    def __init__(self, examples: Examples, hindsight: Layers) -> None:
        self._features, closing = examples.features, examples.where(examples.is_closing)
        episodes, self._episode = np.unique(examples.episode, return_inverse=True)
        traits = np.stack([forward(hindsight, closing.features * mask) for mask in MASKS], axis=1)
        seen = dict(zip(closing.episode.tolist(), traits, strict=True))
        self._pasts = np.tile(past.UNKNOWN, (len(episodes), len(MASKS), 1))
        for place in np.flatnonzero(np.diff(episodes) < _NEXT_STINT):
            known, last = self._pasts[place], seen.get(episodes[place])
            self._pasts[place + 1] = known if last is None else past.extended(known, last)

    def __call__(self, rows: np.ndarray, outfits: np.ndarray | int) -> np.ndarray:
        return np.hstack([self._features[rows] * MASKS[outfits], self._pasts[self._episode[rows], outfits]])
