"""Model-labelled formants for running speech, which has no reference of its own here."""

from __future__ import annotations

import numpy as np
import parselmouth
from numpy.typing import NDArray
from parselmouth.praat import call

Array = NDArray[np.floating]
TOLERANCE = 0.06
WIDEST_HZ = 450


def robust_formants(sound: parselmouth.Sound, ceiling_hz: float) -> parselmouth.Formant:
    return call(sound, "To Formant (robust)", 0.005, 5, ceiling_hz, 0.025, 50, 1.5, 5, 1e-6)


def first_three_hz(formants: parselmouth.Formant, times_s: Array) -> NDArray[np.float64]:
    return np.array([[formants.get_value_at_time(n, time) for n in (1, 2, 3)] for time in times_s])


def agreed_formants(samples: Array, rate: int, times_s: Array) -> Array:
    """F1 to F3 where the sound is voiced and three of Praat's analyses agree, and NaN elsewhere."""
    sound = parselmouth.Sound(samples.astype(np.float64), rate)
    pitch = sound.to_pitch_ac(0.005, 60, pitch_ceiling=600)
    pitch_hz = pitch.selected_array["frequency"]
    ceiling_hz = 5000 if np.median(pitch_hz[pitch_hz > 0]) < 160 else 5600
    analyses = [
        robust_formants(sound, ceiling_hz),
        sound.to_formant_burg(0.005, 5, 0.94 * ceiling_hz),
        sound.to_formant_burg(0.005, 6, 1.2 * ceiling_hz),
    ]
    tracks_hz = np.array([first_three_hz(it, times_s) for it in analyses])
    widths_hz = np.array(
        [[analyses[0].get_bandwidth_at_time(n, time) for n in (1, 2, 3)] for time in times_s]
    )
    middle_hz = np.median(tracks_hz, axis=0)
    agree = (np.ptp(tracks_hz, axis=0) < TOLERANCE * middle_hz + 30) & (widths_hz < WIDEST_HZ)
    # A formant's number is only as sure as those of the formants below it.
    agree = np.cumprod(agree, axis=1) * agree[:, 1:2]
    voiced = np.interp(times_s, pitch.xs(), pitch_hz > 0) == 1
    return np.where(agree * voiced[:, None], middle_hz, np.nan)
