"""Trains the analysis networks. Run from eval/: python -m train CORPUS SERVER MODELS

The networks are trained in the order pitch, coarse, fine, as each sees the output of those before.
"""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

import numpy as np
from numpy.random import Generator
from score import read_audio

from . import losses, recordings
from .babble import babble, tone
from .backgrounds import in_background
from .clip import Clip, faster, join, log_uniform, recorded, reverberant, rms, whispered
from .network import Network
from .server import (
    COARSE_FEATURES,
    FINE_FEATURES,
    FORMANTS,
    PITCH_FEATURES,
    RATE,
    Array,
    Inputs,
    Server,
)

WIDTHS = {
    "pitch": (PITCH_FEATURES, 80, 48),
    "coarse": (COARSE_FEATURES, 192, 128, 64),
    "fine": (FINE_FEATURES, 64, 64),
}
# This mirrors how core/src/analysis/formants reads the outputs.
NEUTRAL_HZ = 530 + 1060 * np.arange(FORMANTS)


def read_talk(corpus: Path) -> Array:
    """All the sentences that may be trained on, end to end, for crowds."""
    paths = [*map(recordings.training_files, (corpus / "sentences", corpus / "pitch"))]
    return np.concatenate([(sound := read_audio(path)) / rms(sound) for path in chain(*paths)])


def pitch_clips(rng: Generator, server: Server, corpus: Path) -> Iterator[Clip]:
    talk = read_talk(corpus)

    def placed(clip: Clip, harshness: float, noisy_share: float = 0.3) -> Clip:
        if rng.random() < noisy_share:
            return recorded(in_background(clip, rng, talk), rng, 0.3)
        return recorded(clip, rng, harshness)

    for folder, copies, highest, noisy in ("pitch", 10, 1.6, 0.3), ("singing", 50, 3.2, 0.65):
        for clip in recordings.with_reference_pitch(corpus / folder):
            for copy in range(copies):
                if copy % 5 == 0:
                    yield recorded(clip, rng, 0.3 * (copy > 0))
                elif copy % 5 == 1:
                    yield recorded(reverberant(faster(clip, log_uniform(rng, 0.8, 2.4)), rng), rng, 0)
                else:
                    yield placed(faster(clip, log_uniform(rng, 0.65, highest)), 0.7, noisy)
    others = recordings.training_files(corpus / "sentences")
    others += recordings.training_files(corpus / "vowels")[::5]
    for clip in recordings.with_agreed_pitch(others):
        for _ in range(3):
            yield placed(faster(clip, log_uniform(rng, 0.75, 1.7)), 0.8, 0.2)
        for _ in range(1 + 2 * (len(clip.samples) > RATE)):
            yield placed(whispered(faster(clip, log_uniform(rng, 0.9, 1.3)), rng), 0.6, 0.1)
    for style, count, noisy in ("", 800, 0.25), ("song", 300, 0.8), ("high", 400, 0.8):
        for _ in range(count):
            clip = join([babble(rng, server, style) for _ in range(1 + (style != ""))])
            yield placed(clip, rng.choice([0, 1, 1, 1]), noisy)
    for _ in range(500):
        song = join([babble(rng, server, "vibrato") for _ in range(2)])
        yield recorded(reverberant(song, rng), rng, 0.3)
    for _ in range(300):
        yield placed(babble(rng, server, "whisper"), 0.7, 0.1)
    for _ in range(330):
        yield recorded(babble(rng, server, "buzz"), rng, rng.choice([0, 0.5]))
    for _ in range(550):
        yield recorded(tone(rng), rng, rng.choice([0, 0.6]))


def formant_clips(rng: Generator, server: Server, corpus: Path, amount: int) -> Iterator[Clip]:
    for words in recordings.words_by_speaker(corpus / "vowels"):
        for copy in range(2 * amount):
            order = rng.permutation(len(words))
            for group in np.array_split(order, rng.choice([2, 4, len(words)])):
                clip = join([words[index] for index in group])
                if copy > 0:
                    clip = faster(clip, log_uniform(rng, 0.87, 1.15))
                yield recorded(clip, rng, copy % 2)
    sentences = [*map(recordings.training_files, (corpus / "sentences", corpus / "pitch"))]
    for clip in recordings.with_agreed_formants([*chain(*sentences)]):
        for copy in range(3 * amount):
            yield recorded(faster(clip, log_uniform(rng, 0.86, 1.2)), rng, min(copy % 3, 1))
    for _ in range(1000 * amount):
        yield recorded(babble(rng, server), rng, rng.choice([0, 1, 1, 1]))
    for _ in range(250 * amount):
        yield recorded(babble(rng, server, "high"), rng, rng.choice([0, 0.5, 1]))
    for _ in range(40 * amount):
        yield recorded(babble(rng, server, "whisper"), rng, 0.5)


def train_pitch(network: Network, server: Server, clips: Iterator[Clip]) -> None:
    rows = []
    for clip in clips:
        inputs = server.inputs(clip.samples, clip.rate)
        pitch_hz = clip.pitch_hz[: len(inputs.periods)]
        keep = np.isfinite(pitch_hz) & (inputs.periods[:, 0] > 0)
        rows.append((inputs.pitch[keep], inputs.periods[keep], pitch_hz[keep]))
    features, periods, pitch_hz = (np.concatenate(part) for part in zip(*rows))
    right = np.abs(periods * pitch_hz[:, None] / RATE - 1) < 0.12
    # With no right candidate, unvoiced is the better of the wrong answers.
    wanted = np.column_stack([~right.any(axis=1), right])
    weights = np.where(wanted[:, 0] & (pitch_hz > 0), 0.3, 1)

    print(f"  {len(features)} frames", flush=True)
    labels = [periods > 0, wanted, weights]
    network.fit(features, labels, losses.pitch, steps=50_000, batch=256, rate=3e-3)


def labelled_frames(rng: Generator, clip: Clip, inputs: Inputs, share: float) -> np.ndarray:
    awake = inputs.rough_hz[:, 0] > 0
    return np.flatnonzero(rng.random(len(awake)) < share * awake * clip.formant_share[: len(awake)])


def train_coarse(network: Network, server: Server, clips: Iterator[Clip]) -> None:
    rows = []
    for clip in clips:
        inputs = server.inputs(clip.samples, clip.rate)
        keep = labelled_frames(network.rng, clip, inputs, 1)
        rows.append((inputs.coarse[keep], np.log(clip.formants_hz[keep] / NEUTRAL_HZ)))
    features, targets = (np.concatenate(part) for part in zip(*rows))
    rows.clear()

    print(f"  {len(features)} frames", flush=True)
    network.fit(features, [targets], losses.coarse, steps=30_000, batch=512, rate=2e-3)


def train_fine(network: Network, server: Server, clips: Iterator[Clip]) -> None:
    rows = []
    for clip in clips:
        inputs = server.inputs(clip.samples, clip.rate)
        keep = labelled_frames(network.rng, clip, inputs, 0.8)
        known = np.isfinite(clip.formants_hz[keep])
        parts = (inputs.fine, inputs.rough_hz, clip.formants_hz, clip.bandwidths_hz)
        rows.append([part[keep][known] for part in parts])
    features, rough_hz, formants_hz, bandwidths_hz = (np.concatenate(part) for part in zip(*rows))
    rows.clear()

    print(f"  {len(features)} formants", flush=True)
    labels = [rough_hz, formants_hz, bandwidths_hz]
    network.fit(features, labels, losses.fine, steps=30_000, batch=1024, rate=3e-3)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("server", type=Path, help="the built training_server example")
    parser.add_argument("models", type=Path, help="the folder of the networks")
    parser.add_argument("--only", nargs="+", choices=WIDTHS, default=list(WIDTHS))
    args = parser.parse_args()
    server = Server(args.server, args.models)
    args.models.mkdir(parents=True, exist_ok=True)
    networks = {
        name: Network(np.random.default_rng(seed), widths)
        for seed, (name, widths) in enumerate(WIDTHS.items())
        if name in args.only
    }
    for name, network in networks.items():
        network.save(args.models / f"{name}.f32")
    for name, network in networks.items():
        print(name, flush=True)
        if name == "pitch":
            train_pitch(network, server, pitch_clips(network.rng, server, args.corpus))
        elif name == "coarse":
            train_coarse(network, server, formant_clips(network.rng, server, args.corpus, 5))
        else:
            train_fine(network, server, formant_clips(network.rng, server, args.corpus, 2))
        network.save(args.models / f"{name}.f32")


if __name__ == "__main__":
    main()
