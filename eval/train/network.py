"""A fully connected network with rectifiers, trained by Adam, in the tracker's file format."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.random import Generator

from .server import Array

OUTPUTS = 16
WEIGHT_DECAY = 0.03
# Takes the outputs for some rows and the rows' numbers; gives the loss and its gradient.
Loss = Callable[[Array, np.ndarray], tuple[float, Array]]


class Network:
    def __init__(self, rng: Generator, widths: Sequence[int]) -> None:
        self.rng = rng
        self.weights = [
            rng.normal(0, np.sqrt(2 / inputs), (inputs, outputs)).astype(np.float32)
            for inputs, outputs in pairwise([*widths, OUTPUTS])
        ]
        self.weights[-1] *= 0.05
        self.biases = [np.zeros(layer.shape[1], np.float32) for layer in self.weights]

    def forward(self, features: Array) -> list[Array]:
        values = [features.reshape(-1, features.shape[-1])]
        for weights, biases in zip(self.weights, self.biases):
            sums = values[-1] @ weights
            sums += biases
            values.append(sums if weights is self.weights[-1] else np.maximum(sums, 0, out=sums))
        return values

    def gradients(self, values: list[Array], error: Array) -> list[Array]:
        """For the weights, then for the biases."""
        of_weights: list[Array] = []
        of_biases: list[Array] = []
        for layer in reversed(range(len(self.weights))):
            of_weights.insert(0, values[layer].T @ error)
            of_biases.insert(0, error.sum(axis=0))
            if layer:
                error = error @ self.weights[layer].T
                error *= values[layer] > 0
        return of_weights + of_biases

    def fit(self, features: Array, loss: Loss, steps: int, batch: int, rate: float) -> None:
        """Standardises `features` in place, and folds that into the first layer at the end."""
        sample = features[:: max(1, len(features) // 50_000)].reshape(-1, features.shape[-1])
        mean, deviation = sample.mean(axis=0), sample.std(axis=0) + 0.1
        features -= mean
        features /= deviation
        parameters = self.weights + self.biases
        moments = [(np.zeros_like(p), np.full_like(p, 1e-6)) for p in parameters]
        losses = []
        for step in range(1, steps + 1):
            rows = self.rng.integers(len(features), size=batch)
            values = self.forward(features[rows])
            value, error = loss(values[-1], rows)
            gradients = self.gradients(values, error.astype(np.float32) / batch)
            now = rate * min(step / 300, 1.0, 1.3 * (1 - step / steps) + 0.003)
            for parameter, gradient, (first, second) in zip(parameters, gradients, moments):
                # The offset keeps a dead unit's moments from becoming subnormal, which is slow.
                gradient += 1e-12
                first += 0.1 * (gradient - first)
                second += 0.01 * (gradient * gradient - second)
                parameter *= 1 - now * WEIGHT_DECAY
                parameter -= now * first / (np.sqrt(second) + 1e-7)
            losses.append(value)
            if step % (steps // 5) == 0:
                print(f"  step {step}: loss {np.mean(losses[-500:]):.4f}", flush=True)
        self.weights[0] /= deviation[:, None]
        self.biases[0] -= mean @ self.weights[0]

    def save(self, path: Path) -> None:
        layers = [[w.shape, b, w.ravel()] for w, b in zip(self.weights, self.biases)]
        numbers = np.concatenate([part for layer in layers for part in layer])
        numbers[np.abs(numbers) < 1e-8] = 0
        path.write_bytes(numbers.astype("<f4").tobytes())
