"""Whether an edit of F1 to F3 is heard, and how much of a sentence its lanes keep."""

from __future__ import annotations

import subprocess
import tempfile
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import parselmouth
from harness import Harness
from parselmouth.praat import call
from pystoi import stoi
from scipy import signal
from score import Scores, read_audio
from speakers import held_out
from vowels import (
    RATE,
    VOWELS,
    Array,
    Listener,
    Word,
    distance_db,
    levels_at,
    read_words,
    swaps,
)

# A word's file and the factors on its F1 to F3 in; the edited word at RATE out.
Edit = Callable[[Path, Array], Array]

VOWEL_COLUMNS = {
    "heard_pct": "Heard as the target, %",
    "distance_db": "Distance, dB",
    "held_out_heard_pct": "Held out: heard, %",
    "held_out_distance_db": "Held out: distance, dB",
}
LANE_COLUMNS = {
    "lanes": "Lanes",
    "points_per_s": "Points a second",
    "stoi": "STOI",
    "held_out_stoi": "Held out",
    "coarse_stoi": "A point every 30 ms",
    "held_out_coarse_stoi": "The same, held out",
}
HOST_RATE = 48_000
HOST_BUFFER = 64
HOST_INTERVAL_S = 0.03
# The formants' places in the list of parameters.
FORMANT_LANES = (0, 1, 2)
PRAAT_CEILINGS_HZ = {"m": 5000, "w": 5500, "b": 6500, "g": 6500}


def run_lanes(harness: Harness, words: list[object], numbers: Array) -> Array:
    command = [str(word) for word in (harness.lanes, *words)]
    printed = subprocess.check_output(command, input=numbers.astype("<f4").tobytes())
    return np.frombuffer(printed, "<f4").astype(np.float64)


def record(harness: Harness, lane_set: str, samples: Array, settings: Sequence[str] = ()) -> Array:
    """The points that a voice at RATE writes in a host: time, lane, value and travel."""
    voice = signal.resample_poly(samples, HOST_RATE, RATE)
    return run_lanes(harness, ["record", HOST_RATE, lane_set, *settings], voice).reshape(-1, 4)


def replay(harness: Harness, points: Array, unit: str, length: int) -> Array:
    sound = run_lanes(harness, ["play", HOST_RATE, length * HOST_RATE // RATE, unit], points)
    return signal.resample_poly(sound, RATE, HOST_RATE)


def as_a_coarse_host_plays(points: Array) -> Array:
    """Each lane read every 30 ms and joined by lines, as time, lane and travel for every buffer."""
    start, end = points[0, 0], points[-1, 0]
    kept, times = (np.arange(start, end, step) for step in (HOST_INTERVAL_S * HOST_RATE, HOST_BUFFER))
    played = []
    for lane in np.unique(points[:, 1]):
        own = points[points[:, 1] == lane]
        held = own[(np.searchsorted(own[:, 0], kept, "right") - 1).clip(0), 3]
        played.append(np.stack([times, np.full_like(times, lane), np.interp(times, kept, held)], 1))
    return np.stack(played, axis=1).reshape(-1, 3)


def through_lanes(harness: Harness, lane_set: str, path: Path, ratios: Array) -> Array:
    samples = read_audio(path)
    points = record(harness, lane_set, samples)[:, :3].copy()
    for lane, ratio in zip(FORMANT_LANES, ratios, strict=True):
        points[points[:, 1] == lane, 2] *= ratio
    return replay(harness, points, "value", len(samples))


def through_shifts(harness: Harness, flags: list[str], path: Path, ratios: Array) -> Array:
    shifts = [f"--set=copy_f{n}_shift={12 * np.log2(r):.3f}" for n, r in enumerate(ratios, 1)]
    with tempfile.TemporaryDirectory(dir=harness.scratch) as folder:
        output = Path(folder) / "copy.wav"
        subprocess.run([harness.klattice, "copy", path, "-o", output, *flags, *shifts], check=True)
        return read_audio(output)


def through_grid(harness: Harness, path: Path, ratios: Array) -> Array:
    """Praat edits the copy's grid, and klattice renders that."""
    with tempfile.TemporaryDirectory(dir=harness.scratch) as folder:
        sound, grid_path = Path(folder) / "copy.wav", Path(folder) / "copy.KlattGrid"
        subprocess.run([harness.klattice, "copy", path, "-o", sound, "--grid"], check=True)
        grid = parselmouth.read(str(grid_path))
        for row, ratio in enumerate(ratios, 1):
            formula = f"self * (if row = {row} then {ratio} else 1 fi)"
            call(grid, "Formula (oral formant frequencies)", formula)
        grid.save_as_binary_file(str(grid_path))
        command = [str(word) for word in (harness.klattice, "render", grid_path, "-o", sound)]
        subprocess.run(command, check=True, stderr=subprocess.DEVNULL)
        return read_audio(sound)


def through_praat(path: Path, ratios: Array) -> Array:
    """The source that Burg's predictor leaves, filtered by its moved formants."""
    sound = parselmouth.Sound(str(path)).resample(2 * PRAAT_CEILINGS_HZ[path.name[0]])
    predictor = call(sound, "To LPC (burg)", 10, 0.025, 0.005, 50)
    formants = call(predictor, "To Formant")
    for row, ratio in enumerate(ratios, 1):
        call(formants, "Formula (frequencies)", f"self * (if row = {row} then {ratio} else 1 fi)")
    source = call([sound, predictor], "Filter (inverse)")
    return np.asarray(call([source, formants], "Filter").resample(RATE).values[0])


def vowel_scores(listener: Listener, heard: list[tuple[Array, float, Word]]) -> Scores:
    """Scores the levels and the pitch of each sound against its target."""
    levels, pitches_hz, targets = zip(*heard, strict=True)
    choices = listener.evidence(np.array(levels), np.array(pitches_hz)).argmax(axis=1)
    hits = choices == [VOWELS.index(target.vowel) for target in targets]
    distances = distance_db(np.array(levels), np.array([target.levels for target in targets]))
    is_held_out = np.array([held_out(target.path.name) for target in targets])
    scores: Scores = {}
    for prefix, chosen in ("", np.ones_like(is_held_out)), ("held_out_", is_held_out):
        scores[f"{prefix}heard_pct"] = round(100 * float(hits[chosen].mean()), 1)
        scores[f"{prefix}distance_db"] = round(float(distances[chosen].mean()), 2)
    return scores


def vowels(harness: Harness) -> None:
    words = read_words(harness.corpus)
    listener, pairs = Listener(list(words.values())), swaps(words)

    def scores(edit: Edit, workers: int | None = None) -> Scores:
        def hear(pair: tuple[Word, Word]) -> tuple[Array, float, Word]:
            word, target = pair
            edited = edit(word.path, target.formants_hz / word.formants_hz)
            return levels_at(edited, word.time_s), word.pitch_hz, target

        with ThreadPoolExecutor(workers) as pool:
            return vowel_scores(listener, list(pool.map(hear, pairs)))

    # Praat must be called from one thread at a time.
    rows = {
        "Small lanes": scores(partial(through_lanes, harness, "Small")),
        "Full lanes": scores(partial(through_lanes, harness, "Full")),
        "live shifts": scores(partial(through_shifts, harness, ["--live"])),
        "offline shifts": scores(partial(through_shifts, harness, [])),
        "grid edited in Praat": scores(partial(through_grid, harness), workers=1),
    }
    if not harness.check:
        rows["Praat LPC"] = scores(through_praat, workers=1)
        natural = [(target.levels, target.pitch_hz, target) for _, target in pairs]
        rows["the natural targets"] = vowel_scores(listener, natural)
    harness.table("Vowel edits", VOWEL_COLUMNS, rows)


def lanes(harness: Harness) -> None:
    paths = sorted((harness.corpus / "sentences").glob("*.wav"))
    is_held_out = np.array([held_out(path.name) for path in paths])

    def trip(lane_set: str, path: Path) -> list[float]:
        voice = read_audio(path)
        points = record(harness, lane_set, voice)
        plays = (points[:, :3], "value"), (as_a_coarse_host_plays(points), "travel")
        scores = [stoi(voice, replay(harness, *play, len(voice)), RATE) for play in plays]
        return [len(np.unique(points[:, 1])), len(points), len(voice) / RATE, *scores]

    rows: dict[str, Scores] = {}
    for lane_set in "Small", "Full":
        with ThreadPoolExecutor() as pool:
            trips = np.array(list(pool.map(partial(trip, lane_set), paths)))
        counts, points, durations_s, fine, coarse = trips.T
        rows[lane_set] = {
            "lanes": int(counts.max()),
            "points_per_s": round(points.sum() / durations_s.sum()),
        }
        for name, values in ("stoi", fine), ("coarse_stoi", coarse):
            rows[lane_set][name] = round(float(values.mean()), 3)
            rows[lane_set][f"held_out_{name}"] = round(float(values[is_held_out].mean()), 3)
    harness.table("Lanes", LANE_COLUMNS, rows)
