"""Copies of singers and of full-band speech, beside WORLD's."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pyworld
import soundfile
from harness import Harness
from likeness import Array, Original
from score import Scores
from speakers import is_tuned_on

MEASURES = {"estoi": "ESTOI", "pesq": "PESQ", "log_mel_db": "Log-mel, dB", "comb_db": "Comb, dB"}
COLUMNS = MEASURES | {f"held_out_{key}": f"Held out: {name}" for key, name in MEASURES.items()}
WORLD_PITCHES_HZ = (60, 1200)


def through_world(original: Original) -> Array:
    pitch_hz, times_s = pyworld.harvest(original.narrow, 16_000, *WORLD_PITCHES_HZ)
    analysed = (original.samples, pitch_hz, times_s, original.rate)
    envelope, noise = pyworld.cheaptrick(*analysed), pyworld.d4c(*analysed)
    copy = pyworld.synthesize(pitch_hz, envelope, noise, original.rate)
    return np.append(copy, np.zeros(original.rate))[: len(original.samples)]


def mean_scores(originals: dict[Path, Original], copies: list[Array]) -> Scores:
    scores = np.array([it.scores(copy) for it, copy in zip(originals.values(), copies)])
    unheard = scores[[not is_tuned_on(path.name) for path in originals]]
    means = np.concatenate([scores.mean(axis=0), unheard.mean(axis=0)])
    return {key: round(float(mean), 3) for key, mean in zip(COLUMNS, means)}


def copies(harness: Harness) -> None:
    for title, folder in ("Singing", "singing"), ("Full-band speech", "speech"):
        inputs = harness.voices / folder
        originals = {it: Original(*soundfile.read(it)) for it in sorted(inputs.glob("*.wav"))}
        rows = {}
        for name, flags in ("live", ["--live"]), ("offline", []):
            outputs, _ = harness.run(["copy", *flags], inputs)
            made = [soundfile.read(outputs / path.name)[0] for path in originals]
            rows[name] = mean_scores(originals, made)
        if not harness.check:
            rows["WORLD"] = mean_scores(originals, [*map(through_world, originals.values())])
        harness.table(title, COLUMNS, rows)
