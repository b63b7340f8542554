"""A fully connected network with rectifiers, trained by AdamW, in the tracker's file format."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise
from pathlib import Path

import jax
import numpy as np
import optax
from numpy.random import Generator

from .server import Array

OUTPUTS = 16
WEIGHT_DECAY = 0.03
WARM_UP_STEPS = 300
# Takes a batch's outputs and then its labels, and gives the loss of each row.
Loss = Callable[..., jax.Array]
# The weights and the biases of each layer.
Layers = list[tuple[Array, Array]]


def forward(layers: Layers, features: Array) -> jax.Array:
    values = jax.numpy.asarray(features)
    for weights, biases in layers[:-1]:
        values = jax.nn.relu(values @ weights + biases)
    return values @ layers[-1][0] + layers[-1][1]


def learning_rate(peak: float, steps: int) -> optax.Schedule:
    """Warms up, holds for about a quarter of the run, and falls in a line almost to 0."""
    held = max(WARM_UP_STEPS, round(0.23 * steps))
    rise = optax.linear_schedule(0, peak, WARM_UP_STEPS)
    fall = optax.linear_schedule(peak, 0.003 * peak, steps - held)
    return optax.join_schedules([rise, fall], [held])


class Network:
    def __init__(self, rng: Generator, widths: Sequence[int]) -> None:
        self.rng = rng
        weights = [
            rng.normal(0, np.sqrt(2 / inputs), (inputs, outputs)).astype(np.float32)
            for inputs, outputs in pairwise([*widths, OUTPUTS])
        ]
        weights[-1] *= 0.05
        self.layers: Layers = [(layer, np.zeros(layer.shape[1], np.float32)) for layer in weights]

    def fit(
        self, features: Array, labels: Sequence[Array], loss: Loss, steps: int, batch: int, rate: float
    ) -> None:
        """Standardises `features` in place, and folds that into the first layer at the end."""
        sample = features[:: max(1, len(features) // 50_000)].reshape(-1, features.shape[-1])
        mean, deviation = sample.mean(axis=0), sample.std(axis=0) + 0.1
        features -= mean
        features /= deviation
        adam = optax.adamw(learning_rate(rate, steps), b2=0.99, eps=1e-7, weight_decay=WEIGHT_DECAY)

        def mean_loss(layers: Layers, features: Array, labels: list[Array]) -> jax.Array:
            return loss(forward(layers, features), *labels).mean()

        @jax.jit
        def update(
            layers: Layers, state: optax.OptState, features: Array, labels: list[Array]
        ) -> tuple[Layers, optax.OptState, jax.Array]:
            value, gradients = jax.value_and_grad(mean_loss)(layers, features, labels)
            changes, state = adam.update(gradients, state, layers)
            return optax.apply_updates(layers, changes), state, value

        layers, state = self.layers, adam.init(self.layers)
        losses = []
        for step in range(1, steps + 1):
            rows = self.rng.integers(len(features), size=batch)
            layers, state, value = update(layers, state, features[rows], [it[rows] for it in labels])
            losses.append(float(value))
            if step % (steps // 5) == 0:
                print(f"  step {step}: loss {np.mean(losses[-500:]):.4f}", flush=True)
        self.layers = [(np.array(weights), np.array(biases)) for weights, biases in layers]
        weights, biases = self.layers[0]
        weights /= deviation[:, None]
        biases -= mean @ weights

    def save(self, path: Path) -> None:
        layers = [[np.array(w.shape), b, w.ravel()] for w, b in self.layers]
        numbers = np.concatenate([part for layer in layers for part in layer])
        numbers[np.abs(numbers) < 1e-8] = 0
        path.write_bytes(numbers.astype("<f4").tobytes())
