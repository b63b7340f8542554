#!/usr/bin/env python3
"""How natural does Distill-MOS find sung lines, from 1 to 5?

    score_naturalness.py LINES KLATTICE PRESET KEY    the first twelve lines, to score_words' tune
    score_naturalness.py WAV...                       the first 7 s of recordings
"""

from __future__ import annotations

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import distillmos
import numpy as np
import soundfile
import torch
from scipy import signal
from score_words import RATE, TUNE, sing_klattice


def sung(lines: str, program: str, preset: str, lowest: str) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        for line in Path(lines).read_text().splitlines()[:12]:
            steps = np.resize(TUNE, len(line.replace("-", " ").split()))
            out = Path(folder, "line.wav")
            sing_klattice(program, preset, line, (int(lowest) + steps).tolist(), out)
            yield out


def main() -> None:
    words = sys.argv[1:]
    judge, scores = distillmos.ConvTransformerSQAModel().eval(), []
    for path in map(Path, words) if words[0].endswith(".wav") else sung(*words):
        samples, rate = soundfile.read(path, always_2d=True)
        sound = signal.resample_poly(samples.mean(1), RATE, rate)[: 7 * RATE]
        with torch.inference_mode():
            scores.append(judge(torch.tensor(sound / (20 * sound.std())).float()[None]).item())
    print(f"{np.mean(scores):.2f} over {len(scores)} sounds")


if __name__ == "__main__":
    main()
