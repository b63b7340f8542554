"""Clips from the corpus. The speakers that `held_out` names are never trained on."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import parselmouth
import pyworld
from agreement import agreed_formants
from score import numbers, read_audio, read_table
from speakers import held_out

from .clip import Clip
from .server import HOP_S, RATE, Array

# The vowels' published times are this much earlier than the audio that they describe.
LABEL_DELAY_S = 0.004


def training_files(folder: Path) -> list[Path]:
    return [path for path in sorted(folder.glob("*.wav")) if not held_out(path.name)]


def agreed_pitch(clip: Clip) -> Array:
    """Model-labelled pitch: where Praat and WORLD agree, away from the edges of voicing."""
    samples = clip.samples.astype(np.float64)
    track = parselmouth.Sound(samples, RATE).to_pitch_ac(HOP_S, 60, pitch_ceiling=600)
    nearest = np.round((clip.times_s - track.x1) / track.dx).astype(int).clip(0, track.nx - 1)
    praat = track.selected_array["frequency"][nearest]
    world = pyworld.dio(samples, RATE, 60, 600, frame_period=1000 * HOP_S)[0][: len(praat)]
    steady = np.convolve(praat > 0, np.ones(5), "same") % 5 == 0
    return np.where(steady & (np.abs(praat - world) <= 0.1 * praat), praat, np.nan)


def with_reference_pitch(folder: Path) -> Iterator[Clip]:
    for path in training_files(folder):
        if (labels := path.with_suffix(".f0.csv")).exists():
            clip = Clip.unlabelled(read_audio(path))
            times_s, pitch_hz = numbers(read_table(labels, ()), ("time_s", "f0")).T
            nearest = np.searchsorted((times_s[:-1] + times_s[1:]) / 2, clip.times_s)
            clip.pitch_hz = pitch_hz[nearest]
            yield clip


def with_agreed_pitch(paths: list[Path]) -> Iterator[Clip]:
    for path in paths:
        clip = Clip.unlabelled(read_audio(path))
        clip.pitch_hz = agreed_pitch(clip)
        yield clip


def with_agreed_formants(paths: list[Path]) -> Iterator[Clip]:
    for path in paths:
        clip = Clip.unlabelled(read_audio(path))
        clip.formants_hz[:, :3] = agreed_formants(clip.samples, RATE, clip.times_s)
        clip.formant_share = np.where(np.isfinite(clip.formants_hz).any(axis=1), 0.5, 0)
        yield clip


def words_by_speaker(folder: Path) -> list[list[Clip]]:
    """The vowels, with F1 to F3 drawn through the reference points and used most near them."""
    points = defaultdict(list)
    for row in read_table(folder / "reference.csv", ()):
        points[row["file"]].append(row)
    speakers = defaultdict(list)
    for path in training_files(folder):
        clip = Clip.unlabelled(read_audio(path))
        table = numbers(points[path.name], ("time_s", "f1", "f2", "f3"))
        table = table[np.argsort(table[:, 0])]
        times_s = table[:, 0] + LABEL_DELAY_S
        distances_s = np.abs(clip.times_s[:, None] - times_s)
        for k, column in enumerate(table[:, 1:].T):
            if (known := column > 0).any():
                track = np.interp(clip.times_s, times_s[known], column[known])
                clip.formants_hz[:, k] = np.where(known[distances_s.argmin(axis=1)], track, np.nan)
        inside = (clip.times_s > times_s[0]) & (clip.times_s < times_s[-1])
        clip.formant_share = np.where(distances_s.min(axis=1) < 1.5 * HOP_S, 1, 0.15 * inside)
        speakers[path.name[:3]].append(clip)
    return list(speakers.values())
