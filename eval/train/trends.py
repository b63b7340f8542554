"""Learns how real vowels depart from a cascade of their formants, so that an edit is heard.

    python -m train.trends CORPUS SERVER ../core/src/copy/plain_voice/trends.in

Each word of the speakers who are not held out is edited towards other vowels of its speaker, through
the Small set and through the Full set. The trends minimise the distance from the speaker's own
target, plus the chance that the listener hears another vowel. They start from the file's.
"""

from __future__ import annotations

import argparse
import ast
from pathlib import Path

import numpy as np
import soundfile
from scipy import optimize, special
from speakers import held_out
from vowels import (
    MEL_BANK,
    RATE,
    SWAPS,
    TRANSFORM,
    VOWELS,
    WINDOW,
    Array,
    Listener,
    Word,
    as_levels,
    read_words,
)

from .server import Server

# From the instant that the live copy describes to the end of its input.
LOOK_AHEAD_S = 0.01
HARMONICS = 80
# The share of the pairs outside SWAPS that are used.
OTHER_PAIRS = 0.25
ROUNDS = 4
# The weights of the squared distance in dB and of the squared trends, against that of a miss.
DISTANCE_WEIGHT = 1e-4
RIDGE = 1e-5
# Below 1, the listener is less sure, which spreads the gradient over more words.
SHARPNESS = 0.7
NUDGE = 0.5
PACE = 0.7


def band_responses() -> Array:
    """The power that a sine at each whole hertz puts into each band."""
    window = np.abs(np.fft.fft(WINDOW, RATE)) ** 2
    bins_hz = np.round(np.fft.rfftfreq(TRANSFORM, 1 / RATE)).astype(int)
    return window[bins_hz - np.arange(RATE // 2 + 1)[:, None]] @ MEL_BANK.T


class Edits:
    """The pairs of words that are trained on."""

    def __init__(self, server: Server, words: list[Word]) -> None:
        random = np.random.default_rng(0)
        pairs = [
            (word, target)
            for word in words
            for target in words
            if word.speaker == target.speaker and word is not target and target.vowel in VOWELS
            if SWAPS.get(word.vowel) == target.vowel or random.random() < OTHER_PAIRS
        ]
        tiers = {}
        for word in words:
            heard = soundfile.read(word.path)[0][: int((word.time_s + LOOK_AHEAD_S) * RATE)]
            tiers[word.path] = server.ask(f"tiers {RATE}", [heard])
        self.server, self.responses = server, band_responses()
        self.rows = np.array([[*tiers[a.path], *b.formants_hz / a.formants_hz] for a, b in pairs])
        # Everything is there twice, for the two sets.
        self.pitches_hz = np.repeat([word.pitch_hz for word, _ in pairs], 2)
        self.wanted = np.repeat([target.levels for _, target in pairs], 2, axis=0)
        self.labels = np.repeat([VOWELS.index(target.vowel) for _, target in pairs], 2)

    def levels(self, trends: Array) -> Array:
        rows = self.server.ask("edits", [trends, self.rows]).reshape(len(self.rows), -1)
        harmonics_hz = (rows[:, :1] * np.arange(1, HARMONICS + 1)).clip(max=RATE // 2)
        powers = rows[:, 1:].reshape(-1, 2, HARMONICS) @ self.responses[harmonics_hz.astype(int)]
        return as_levels(powers.reshape(len(self.labels), -1))


def improved(trends: Array, edits: Edits, listener: Listener) -> Array:
    """One round, in which the levels are taken as linear in the trends."""
    levels = edits.levels(trends)
    nudged = [edits.levels(trends + NUDGE * unit) for unit in np.eye(len(trends))]
    evidence = listener.evidence(levels, edits.pitches_hz)
    print(f"heard as the target: {np.mean(evidence.argmax(axis=1) == edits.labels):.1%}", flush=True)
    errors = levels - edits.wanted
    errors -= errors.mean(axis=1, keepdims=True)
    slopes = (np.stack(nudged, axis=-1) - levels[..., None]) / NUDGE
    slopes -= slopes.mean(axis=1, keepdims=True)
    evidence_slopes = np.stack(
        [listener.evidence(each, edits.pitches_hz) - evidence for each in nudged], axis=-1
    )
    evidence_slopes /= NUDGE
    is_target = np.eye(len(VOWELS))[edits.labels]

    def cost(step: Array) -> tuple[float, Array]:
        chances = special.softmax(SHARPNESS * (evidence + evidence_slopes @ step), axis=1)
        # The root of the target's chance gives up on words that no trend can save.
        root = np.sqrt(np.sum(chances * is_target, axis=1, keepdims=True))
        left = errors + slopes @ step
        total = np.sum(2 * (1 - root)) + DISTANCE_WEIGHT * np.sum(left**2)
        gradient = np.tensordot(SHARPNESS * root * (chances - is_target), evidence_slopes)
        gradient += np.tensordot(2 * DISTANCE_WEIGHT * left, slopes)
        moved = trends + step
        return (
            total / len(root) + RIDGE * (moved @ moved + 10 * step @ step),
            gradient / len(root) + 2 * RIDGE * (moved + 10 * step),
        )

    found = optimize.minimize(cost, np.zeros_like(trends), jac=True, method="L-BFGS-B")
    return np.asarray(trends + PACE * found.x)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("corpus", type=Path)
    parser.add_argument("server", type=Path, help="the built training_server example")
    parser.add_argument("trends", type=Path, help="the file to improve")
    args = parser.parse_args()
    words = [word for word in read_words(args.corpus).values() if not held_out(word.path.name)]
    edits, listener = Edits(Server(args.server, args.trends.parent), words), Listener(words)
    start = np.array(ast.literal_eval(args.trends.read_text()))
    trends = start.ravel()
    for _ in range(ROUNDS):
        trends = improved(trends, edits, listener)
    rows = (", ".join(f"{weight:.2f}" for weight in row) for row in trends.reshape(start.shape))
    args.trends.write_text("[\n" + "".join(f"    [{row}],\n" for row in rows) + "]\n")


if __name__ == "__main__":
    main()
