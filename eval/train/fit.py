"""Tunes the constants of the copy's fit.

    python -m train.fit CORPUS VOICES KLATTICE ../core/src/copy/tuned.in

KLATTICE is built with the core's `training` feature, so that it takes constants on trial. The search
starts from the file's, and rewrites it after each round. It hears only recordings whose terms allow
that: the corpus less its held-out speakers, and the voices that `is_tuned_on` names.
"""

from __future__ import annotations

import argparse
import os
import re
import subprocess
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from pathlib import Path

import numpy as np
import soundfile
from likeness import Array, Original
from pesq import NoUtterancesError
from scipy import signal
from speakers import is_tuned_on

from .recordings import training_files

# What a unit of ESTOI, of PESQ, and a dB of error in log-mel spectrum and in comb depth are worth.
WORTH = np.array([16, 1.5, -1, -0.3])
PIECE_S = 2.5
PIECES_PER_ROUND = 10
PAIRS_PER_ROUND = 8
# Steps are in the logarithm of each constant. Those that are frequencies or lengths take smaller ones.
STEP, FINE_STEP = 0.3, 0.08
FINE = ("_hz", "_s", "reach_periods", "pitch_correction", "_ratio", "breath_start")
MOST = {"making_up": 1, "breath_start": 0.9, "doubtful_voicing": 0.4}


def pieces(corpus: Path, voices: Path) -> Iterator[tuple[Array, int]]:
    """Short stretches of each voice. Singers are also played slower and faster, as other singers."""
    singers = training_files(corpus / "singing")
    singers += [path for path in sorted(voices.glob("singing/*.wav")) if is_tuned_on(path.name)]
    speakers = [path for path in sorted(voices.glob("speech/*.wav")) if is_tuned_on(path.name)]
    sentences = training_files(corpus / "sentences")
    for paths, speeds in (singers, (0.8, 1, 1.5)), (speakers, (0.9, 1, 1.15)), (sentences, (1,)):
        for path in paths:
            samples, rate = soundfile.read(path)
            length = int(PIECE_S * rate)
            for speed in speeds:
                played = signal.resample_poly(samples, 20, round(20 * speed))
                starts = range(0, len(played) - length, length)
                for start in starts[: 1 if paths is sentences else 3]:
                    yield played[start : start + length], rate


@cache
def original(path: Path) -> Original:
    return Original(*soundfile.read(path))


def can_be_scored(path: Path) -> bool:
    """PESQ finds no speech in a piece that is one steady note."""
    try:
        original(path).scores(original(path).samples)
    except NoUtterancesError:
        return False
    return True


def merit(klattice: Path, paths: list[Path], constants: dict[str, float]) -> float:
    trial = " ".join(f"{name}={value:.5g}" for name, value in constants.items())
    with tempfile.TemporaryDirectory() as folder:
        command = [str(word) for word in (klattice, "copy", "--live", *paths, "-o", f"{folder}/")]
        subprocess.run(command, check=True, env=os.environ | {"KLATTICE_TUNED": trial})
        copies = [soundfile.read(Path(folder) / path.name)[0] for path in paths]
    return float(np.mean([original(p).scores(c) @ WORTH for p, c in zip(paths, copies)]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in "corpus", "voices", "klattice", "constants":
        parser.add_argument(name, type=Path)
    parser.add_argument("--rounds", type=int, default=40)
    parser.add_argument("--rate", type=float, default=0.7, help="the first round's move, in steps")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    found = dict(re.findall(r"(\w+): (\S+),", args.constants.read_text()))
    logs = np.log([float(value) for value in found.values()])
    steps = np.array([FINE_STEP if name.endswith(FINE) else STEP for name in found])
    most = np.log([MOST.get(name, np.inf) for name in found])
    rng = np.random.default_rng(args.seed)

    def constants(logs: Array) -> dict[str, float]:
        return dict(zip(found, np.exp(np.minimum(logs, most))))

    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor() as pool:
        paths = []
        for index, (samples, rate) in enumerate(pieces(args.corpus, args.voices)):
            paths.append(Path(folder) / f"{index}.wav")
            soundfile.write(paths[-1], samples, rate, "FLOAT")
        paths = [*filter(can_be_scored, paths)]
        for done in range(args.rounds):
            # An evolution strategy: opposite pairs of trials on the same pieces give a gradient.
            heard = [paths[index] for index in rng.permutation(len(paths))[:PIECES_PER_ROUND]]
            turns = rng.choice([-1, 1], (PAIRS_PER_ROUND, len(logs)))
            trials = [constants(logs + sign * steps * turn) for turn in turns for sign in (1, -1)]
            jobs = [pool.submit(merit, args.klattice, heard, trial) for trial in trials]
            merits = np.array([job.result() for job in jobs])
            gains = merits[::2] - merits[1::2]
            gradient = gains @ turns / np.linalg.norm(gains) / np.sqrt(PAIRS_PER_ROUND)
            logs += 2 * args.rate * (1 - 0.8 * done / args.rounds) * steps * gradient
            logs = np.minimum(logs, most)
            lines = [f"    {name}: {float(f'{x:.3g}')},\n" for name, x in constants(logs).items()]
            args.constants.write_text("Tuned {\n" + "".join(lines) + "}\n")
            print(f"round {done + 1}: {merits.mean():.3f}", flush=True)


if __name__ == "__main__":
    main()
