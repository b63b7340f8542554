"""Turns arrays and keywords into what the native module takes."""

from __future__ import annotations

import logging
import warnings
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

MAX_CHANNELS = 256
RATES = (1000, 1_536_000)


def tell(kind: str, text: str) -> None:
    """The command's warnings become warnings, and its notes go to the log."""
    if kind == "warning":
        warnings.warn(text, stacklevel=3)
    else:
        logging.getLogger("klattice").info(text)


def whole_rate(rate: float) -> int:
    if not (RATES[0] <= rate <= RATES[1] and rate == int(rate)):
        raise ValueError(f"the sample rate is {rate}, not a whole number of Hz within {RATES}")
    return int(rate)


def packed(samples: ArrayLike, rate: float) -> tuple[bytes, int, int]:
    array = np.asarray(samples)
    if array.dtype.kind == "i" and array.dtype.itemsize in (2, 4):
        array = array / -float(np.iinfo(array.dtype).min)
    if array.dtype.kind != "f":
        raise TypeError(f"samples are floats, int16 or int32, not {array.dtype}")
    # Parselmouth and librosa put the channels first, and soundfile and SciPy last.
    if array.ndim == 2 and array.shape[0] < array.shape[1]:
        array = array.T
    if array.size == 0:
        raise ValueError("there are no samples")
    if array.ndim not in (1, 2) or array[0].size > MAX_CHANNELS:
        raise ValueError(f"an array of shape {array.shape} is not samples by channels")
    if not (np.abs(array) < np.finfo(np.float32).max).all():
        raise ValueError("some samples are NaN or infinite")
    return array.astype("<f4").tobytes(), array[0].size, whole_rate(rate)


def flags(**options: object) -> list[str]:
    """Keywords as the command's flags. None and False are left out."""
    words = []
    for name, value in options.items():
        flag = f"--{name.replace('_', '-')}"
        if value is True:
            words.append(flag)
        elif isinstance(value, Mapping):
            words += [f"{flag}={setting}" for setting in settings(value)]
        elif isinstance(value, (list, tuple, range, np.ndarray)):
            words.append(f"{flag}={','.join(map(str, value))}")
        elif value is not None and value is not False:
            words.append(f"{flag}={value}")
    return words


def settings(values: Mapping[str, object]) -> list[str]:
    return [f"{name}={int(it) if isinstance(it, bool) else it}" for name, it in values.items()]
