"""Reading and measuring sound, for the checks in third-party hosts."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import parselmouth
import pystoi
import soundfile
from numpy.typing import NDArray
from scipy import signal

RATE = 48_000
Samples = NDArray[np.float32]


def read(path: Path) -> Samples:
    """A recording as mono at RATE."""
    samples, rate = soundfile.read(path, always_2d=True)
    return np.asarray(signal.resample_poly(samples.mean(axis=1), RATE, rate), np.float32)


def stoi(original: Samples, copy: Samples) -> float:
    length = min(len(original), len(copy))
    return float(pystoi.stoi(original[:length], copy[:length], RATE))


def delay_of(copy: Samples, voice: Samples) -> int:
    """The lag in samples, up to 120 ms, at which the two sounds' envelopes agree best."""
    step = RATE // 1000
    powers = (signal.fftconvolve(x**2, np.hanning(20 * step))[::step] for x in (copy, voice))
    late, early = (np.sqrt(np.abs(power)) for power in powers)
    early = early[: len(late) - 120]
    return step * max(range(120), key=lambda lag: np.dot(late[lag : lag + len(early)], early))


def pitch_and_formants(sound: Samples) -> list[float]:
    """Median F0 to F3 in Hz, as Praat measures them."""
    praat_sound = parselmouth.Sound(sound.astype(np.float64), RATE)
    pitches = praat_sound.to_pitch_ac().selected_array["frequency"]
    formant = praat_sound.to_formant_burg(maximum_formant=4500)
    tracks = [[formant.get_value_at_time(n, t) for t in formant.xs()] for n in (1, 2, 3)]
    return [float(np.nanmedian(track)) for track in (pitches[pitches > 0], *tracks)]


class Checks:
    """Prints each check, and makes the script fail if any did."""

    def __init__(self) -> None:
        self.results: list[bool] = []

    def that(self, passed: bool, what: str) -> None:
        print(f"{'ok  ' if passed else 'FAIL'} {what}", flush=True)
        self.results.append(passed)

    def finish(self) -> None:
        failed = self.results.count(False)
        print(f"{len(self.results) - failed} passed, {failed} failed", flush=True)
        raise SystemExit(1 if failed else 0)
