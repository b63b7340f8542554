"""The corpus's /hVd/ words, and a listener that names a vowel without knowing of formants."""

from __future__ import annotations

import csv
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray
from scipy.fft import dct

Array = NDArray[np.float64]

RATE = 16_000
# Each vowel, and the distant one that an edit turns it into.
SWAPS = {
    "iy": "ah",
    "ah": "iy",
    "uw": "eh",
    "eh": "uw",
    "aw": "ih",
    "ih": "aw",
    "er": "iy",
    "uh": "er",
}
VOWELS = sorted(SWAPS)
WINDOW = np.hanning(512)
TRANSFORM = 1024
BANDS = 24
CEPSTRA = 12


def mel_bank() -> Array:
    """Triangles from 150 to 4,500 Hz, as bands by bins."""
    places = np.log(700 + np.fft.rfftfreq(TRANSFORM, 1 / RATE))
    corners = np.linspace(np.log(700 + 150), np.log(700 + 4500), BANDS + 2)
    return np.array([np.interp(places, corners[n : n + 3], [0, 1, 0]) for n in range(BANDS)])


MEL_BANK = mel_bank()


def as_levels(powers: Array) -> Array:
    """Band powers in dB re their sum, down to -70 dB."""
    return 10 * np.log10(powers / (powers.sum(axis=-1, keepdims=True) + 1e-30) + 1e-7)


def levels_at(samples: Array, time_s: float) -> Array:
    """The mel bands of three windows, 10 ms apart, around a time."""
    margin = 2 * len(WINDOW)
    first = margin + int(time_s * RATE) - len(WINDOW) // 2
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(samples, margin), len(WINDOW))
    spectra = np.fft.rfft(windows[first + np.array([-1, 0, 1]) * RATE // 100] * WINDOW, TRANSFORM)
    return as_levels(MEL_BANK @ np.sum(np.abs(spectra) ** 2, axis=0))


def distance_db(levels: Array, other: Array) -> Array:
    """The RMS difference of two spectra, whatever their levels."""
    return np.std(levels - other, axis=-1)


@dataclass
class Word:
    """A word at the steady state of its vowel."""

    path: Path
    time_s: float
    pitch_hz: float
    formants_hz: Array
    levels: Array

    @property
    def speaker(self) -> str:
        return self.path.stem[:3]

    @property
    def vowel(self) -> str:
        return self.path.stem[3:]


def read_words(corpus: Path) -> dict[str, Word]:
    """By name, the words whose pitch and three formants could all be measured."""
    words = {}
    with (corpus / "vowels/reference.csv").open(newline="") as file:
        for row in csv.DictReader(file):
            time_s, pitch_hz, *formants_hz = (
                float(row[column] or 0) for column in ("time_s", "f0", "f1", "f2", "f3")
            )
            if pitch_hz and all(formants_hz):
                path = corpus / "vowels" / row["file"]
                levels = levels_at(soundfile.read(path)[0], time_s)
                words[path.stem] = Word(path, time_s, pitch_hz, np.array(formants_hz), levels)
    return words


def swaps(words: dict[str, Word]) -> list[tuple[Word, Word]]:
    """Each word of SWAPS, with the same speaker's target."""
    targets = ((word, word.speaker + SWAPS.get(word.vowel, "")) for word in words.values())
    return [(word, words[name]) for word, name in targets if name in words]


class Listener:
    """A linear discriminant on mel cepstra and pitch, learned from natural words."""

    def __init__(self, words: list[Word]) -> None:
        known = [word for word in words if word.vowel in VOWELS]
        labels = np.array([VOWELS.index(word.vowel) for word in known])
        features = self.features(
            np.array([word.levels for word in known]), np.array([word.pitch_hz for word in known])
        )
        means = np.array([features[labels == label].mean(axis=0) for label in range(len(VOWELS))])
        self.weights = np.linalg.solve(np.cov(features - means[labels], rowvar=False), means.T)
        self.biases = -np.sum(means * self.weights.T, axis=1) / 2

    @staticmethod
    def features(levels: Array, pitches_hz: Array) -> Array:
        return np.column_stack([dct(levels, norm="ortho")[:, 1 : CEPSTRA + 1], np.log(pitches_hz)])

    def evidence(self, levels: Array, pitches_hz: Array) -> Array:
        """For each sound, the log likelihood of each of VOWELS, up to a constant."""
        return self.features(levels, pitches_hz) @ self.weights + self.biases
