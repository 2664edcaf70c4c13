"""From examples to the weights of a soft sensor."""

from collections.abc import Callable
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
from sklearn.neural_network import MLPClassifier, MLPRegressor
from threadpoolctl import threadpool_limits

from sparge.common.errors import InputError
from sparge.control.soft_sensor.history import TEMPERATURE
from sparge.control.soft_sensor.network import LEVELS, Layers, Network
from sparge.experiments.training.examples import Examples
from sparge.experiments.training.inputs import MASKS, WITHOUT, Inputs
from sparge.experiments.training.thresholds import FALSE_STOPS, calibrated

_HIDDEN, _HIDDEN_IN_HINDSIGHT = (288, 128, 64), (160, 64)
EPOCHS, _EPOCHS_IN_HINDSIGHT = 18, 4
_BATCH, _ROWS_A_ROUND = 512, 65_536
_PACE, _PACE_FROM_A_START = 3e-3, 5e-4
# Weights that fade, and are averaged over the last half, keep the network from learning its plants by heart.
_FADING = 0.1  # in each batch, times the pace
_LATE, _SHARE_OF_EARLY = 3.0, 0.3  # hindsight learns mostly from moments below so many times the target
_POISONED_BELOW = 0.5  # of the nitrifiers' own rate
_MARGIN_C = 2.0
_FEWEST_OF_EACH_KIND = 200


def fit(
    examples: Examples,
    component: str,
    target: float,
    seed: int,
    advance: Callable[[], Any] = lambda: None,
    start: Network | None = None,
    false_stops: dict[str, float] = FALSE_STOPS,
    epochs: int = EPOCHS,
) -> Network:
    """It goes on from the shipped sensor `start`, if there is one, and keeps that one's hindsight."""
    rows = np.flatnonzero(~examples.is_held_out & ~examples.is_closing)
    is_done = examples.truth[rows] < target
    if min(is_done.sum(), (~is_done).sum()) < _FEWEST_OF_EACH_KIND or not examples.is_held_out.any():
        raise InputError(
            f"there is nothing to learn: {component} is below {target:g} g/m3 in {is_done.sum()} of {len(is_done)} "
            "examples. Check the phase's duration and done_below, or train on more plants."
        )
    labels = np.column_stack([examples.truth[:, None] >= target * LEVELS, examples.activity < _POISONED_BELOW])
    met = examples.features[:, TEMPERATURE].astype(float) + 15
    # One thread adds up in one order, so that the same seed gives the same file.
    with threadpool_limits(1):
        hindsight = start.hindsight if start else _hindsight(examples, rows, target, seed)
        hidden = [len(biases) for _, biases in start.layers[:-1]] if start else _HIDDEN
        model = MLPClassifier(hidden, learning_rate_init=_PACE_FROM_A_START if start else _PACE)
        lesson = _Lesson(model, Inputs(examples, hindsight), labels, examples.weight, seed)
        layers = lesson.learn(rows, epochs, advance, _aimed(start.layers, target) if start else [])
        temperatures = [met.min() - _MARGIN_C, met.max() + _MARGIN_C]
        network = Network(component, target, layers, {}, {}, hindsight, {}, {}, temperatures)
        return calibrated(network, examples.where(examples.is_held_out), false_stops)


def _hindsight(examples: Examples, rows: np.ndarray, target: float, seed: int) -> Layers:
    """It learns from moments of all kinds. From the ends of phases alone it would learn that a phase which has ended
    is done, and the sensor would talk itself into ever earlier stops.
    """
    is_kept = np.random.default_rng(seed).random(len(rows)) < _SHARE_OF_EARLY
    rows = rows[is_kept | (examples.truth[rows] < _LATE * target)]
    model = MLPRegressor(hidden_layer_sizes=_HIDDEN_IN_HINDSIGHT, learning_rate_init=_PACE)
    lesson = _Lesson(
        model, lambda at, outfits: examples.features[at] * MASKS[outfits], examples.traits, examples.weight, seed
    )
    return lesson.learn(rows, _EPOCHS_IN_HINDSIGHT, lambda: None, [])


def _aimed(layers: Layers, target: float) -> Layers:
    """Weights for a target of 1 g/m3, with their levels moved to another."""
    nearest = np.abs(np.log(np.divide.outer(target * LEVELS, LEVELS))).argmin(axis=1)
    (weights, biases), order = layers[-1], [*nearest, len(LEVELS)]
    return [*layers[:-1], (weights[:, order], biases[order])]


class _Lesson:
    def __init__(
        self,
        model: Any,
        inputs: Callable[[np.ndarray, np.ndarray], np.ndarray],
        labels: np.ndarray,
        weights: np.ndarray,
        seed: int,
    ) -> None:
        self._model = model.set_params(random_state=np.random.RandomState(seed % 2**32))
        self._fit = partial(model.partial_fit, **{"classes": range(labels.shape[1])} if labels.dtype == bool else {})
        self._inputs, self._labels, self._weights = inputs, labels, weights / weights.mean()
        self._random = np.random.default_rng(seed)

    def learn(self, rows: np.ndarray, epochs: int, advance: Callable[[], Any], start: Layers) -> Layers:
        if start:  # a first round makes the arrays
            for mine, theirs in zip(self._round(rows[:100]), chain(*start), strict=True):
                mine[:] = theirs
        rounds = []
        for _ in range(epochs):
            for some in np.array_split(self._random.permutation(rows), len(rows) // _ROWS_A_ROUND + 1):
                rounds.append([part.copy() for part in self._round(some)])
                for matrix in self._model.coefs_:
                    matrix *= (1 - _FADING * self._model.learning_rate_init) ** (len(some) / _BATCH)
            advance()
        means = [np.mean(parts, axis=0) for parts in zip(*rounds[len(rounds) // 2 :], strict=True)]
        return list(zip(means[::2], means[1::2], strict=True))

    def _round(self, rows: np.ndarray) -> list[np.ndarray]:
        model = self._model.set_params(batch_size=min(_BATCH, len(rows)))
        outfits = self._random.choice(len(WITHOUT), len(rows), p=list(WITHOUT.values()))
        self._fit(self._inputs(rows, outfits), self._labels[rows], self._weights[rows])
        return [part for layer in zip(model.coefs_, model.intercepts_, strict=True) for part in layer]
