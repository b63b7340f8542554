"""What real microphones and interfaces do to a recording."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import soundfile
from scipy import signal
from score import Array

Condition = Callable[[Array, int], tuple[Array, int]]


def rms(samples: Array) -> float:
    return float(np.sqrt(np.mean(samples**2)))


def at_rate(new_rate: int, samples: Array, rate: int) -> tuple[Array, int]:
    return signal.resample_poly(samples, new_rate, rate) * 0.9, new_rate


def at_peak(peak_db: float, samples: Array, rate: int) -> tuple[Array, int]:
    return samples / np.abs(samples).max() * 10 ** (peak_db / 20), rate


def with_offset(samples: Array, rate: int) -> tuple[Array, int]:
    return at_peak(-6, samples, rate)[0] + 0.2, rate


def with_hum(mains_hz: float, samples: Array, rate: int) -> tuple[Array, int]:
    phase = 2 * np.pi * mains_hz * np.arange(len(samples)) / rate
    hum = np.sin(phase) + np.sin(2 * phase) / 2 + np.sin(3 * phase) / 3
    return at_peak(-3, samples + 0.1 * rms(samples) * hum / rms(hum), rate)


def with_noise(samples: Array, rate: int) -> tuple[Array, int]:
    noise = np.random.default_rng(len(samples)).standard_normal(len(samples))
    return at_peak(-3, samples + 0.1 * rms(samples) * noise, rate)


def clipped(samples: Array, rate: int) -> tuple[Array, int]:
    return at_peak(6, samples, rate)[0].clip(-1, 1), rate


def right_only(samples: Array, rate: int) -> tuple[Array, int]:
    return np.column_stack([np.zeros_like(samples), samples]), rate


CONDITIONS: dict[str, Condition] = {
    "as recorded": lambda samples, rate: (samples, rate),
    "8 kHz": partial(at_rate, 8000),
    "11.025 kHz": partial(at_rate, 11_025),
    "44.1 kHz": partial(at_rate, 44_100),
    "192 kHz": partial(at_rate, 192_000),
    "peak at 0 dBFS": partial(at_peak, 0),
    "peak at -45 dBFS": partial(at_peak, -45),
    "DC offset of 0.2": with_offset,
    "50 Hz hum at -20 dB": partial(with_hum, 50),
    "60 Hz hum at -20 dB": partial(with_hum, 60),
    "white noise at 20 dB SNR": with_noise,
    "clipped by 6 dB": clipped,
    "right channel only": right_only,
}


def degrade(condition: Condition, paths: list[Path], folder: Path) -> Path:
    """Writes the recordings into the folder, changed and as 16-bit files."""
    for path in paths:
        samples, rate = condition(*soundfile.read(path))
        soundfile.write(folder / path.name, samples.clip(-1, 1), rate, "PCM_16")
    return folder
