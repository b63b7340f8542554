"""The formants of random vocal tracts, which lie as a real tract's do, up to the fifth."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from .server import FORMANTS, Array

SECTIONS = 35
SOUND_CM_PER_S = 35_000
# Yielding walls keep F1 above this, however tight the constriction.
CLOSED_F1_HZ = 190


def areas_cm2(rng: Generator) -> Array:
    """From the glottis to the lips: a larynx tube, a tongue with one or two humps, and a mouth."""
    place = (np.arange(SECTIONS) + 0.5) / SECTIONS
    modes = np.cos(np.pi * np.outer(np.arange(1, 6), place))
    log_area = np.log(3.5) + (rng.standard_normal(5) * [0.5, 0.3, 0.2, 0.12, 0.1]) @ modes
    for depth in rng.uniform(0.3, 2.6), rng.choice([0, rng.uniform(0, 1.8)]):
        hump = (place - rng.uniform(0.25, 0.9)) / rng.uniform(0.06, 0.2)
        log_area -= depth * np.exp(-(hump**2))
    log_area[: rng.integers(3, 6)] = np.log(rng.uniform(0.4, 1.5))
    log_area[-2:] = np.log(rng.choice([rng.uniform(0.2, 1), rng.uniform(1, 6)]))
    return np.exp(log_area).clip(0.15, 12)


def tube_hz(rng: Generator) -> Array:
    """A man's formants: the eigenfrequencies of Webster's equation, closed at the glottis."""
    areas, step_cm = areas_cm2(rng), rng.uniform(16.3, 18.5) / SECTIONS
    between = 2 / (1 / areas[:-1] + 1 / areas[1:])
    # The air just outside the lips moves too, for 0.8 of their radius.
    lips = areas[-1] / (0.5 + 0.8 * np.sqrt(areas[-1] / np.pi) / step_cm)
    stiffness = np.diag(np.append(between, lips) + np.append(0, between))
    stiffness -= np.diag(between, 1) + np.diag(between, -1)
    squares = np.linalg.eigvalsh(stiffness / np.sqrt(np.outer(areas, areas)))[:FORMANTS]
    return np.hypot(np.sqrt(squares) * SOUND_CM_PER_S / step_cm / (2 * np.pi), CLOSED_F1_HZ)
