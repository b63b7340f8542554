"""Whether the copy keeps every voice at any level, and is silent on a background alone."""

from __future__ import annotations

from itertools import product

import numpy as np
from harness import Harness
from rooms import LEAD_S, RATE, SONG_S, percent, recordings, sung_pitch, written
from scipy import signal
from score import Array, Scores

METHODS = {"live": ["--live"], "offline": []}
LEVELS_DB = (-20, -38, -45, -55)
FAINTEST_DB = LEVELS_DB[-1]
FRAME = RATE // 100
# A frame is loud within this range of the loudest, and muted if its copy is this far down.
LOUD_RANGE_DB = 25
MUTED_DB = -20
# The room in a pause, and under the voice that follows.
ROOM_DB = -35
VOICE_COLUMNS = {"worst_pct": "Muted in the worst file, %", "muted_pct": "In all, %"}


def at_level(sound: Array, level_db: float) -> Array:
    return sound * 10 ** (level_db / 20) / sound.std()


def levels_db(sound: Array) -> Array:
    return 20 * np.log10(sound[: len(sound) // FRAME * FRAME].reshape(-1, FRAME).std(axis=1) + 1e-12)


def copies(harness: Harness, method: str, sounds: list[Array]) -> list[Array]:
    outputs, _ = harness.run(["copy", *METHODS[method]], written(harness, sounds))
    return list(recordings(outputs).values())


def fan(length: int) -> Array:
    """A rumble, with the tones of its blades."""
    rumble = signal.lfilter([1], [1, -0.9], np.random.default_rng(1).standard_normal(length))
    phase = 2 * np.pi * 87 * np.arange(length) / RATE
    return rumble / rumble.std() + 0.4 * np.sin(phase) + 0.2 * np.sin(2 * phase)


def rain(length: int) -> Array:
    """Forty drops a second, each with a ring of its own, over a hiss."""
    rng = np.random.default_rng(2)
    sound, times_s = rng.standard_normal(length), np.arange(RATE // 100) / RATE
    for start in rng.integers(length - len(times_s), size=40 * length // RATE):
        ring = np.sin(2 * np.pi * rng.uniform(500, 7000) * times_s) * np.exp(-times_s / 0.002)
        sound[start : start + len(ring)] += rng.uniform(0, 15) * ring
    return sound


def muted(voices: list[Array], made: list[Array], counted: list[np.ndarray]) -> Scores:
    flags = [
        (levels_db(copy) < levels_db(voice) + MUTED_DB)[frames]
        for voice, copy, frames in zip(voices, made, counted)
    ]
    return {"worst_pct": max(percent([it]) for it in flags), "muted_pct": percent(flags)}


def clean_voices(harness: Harness) -> None:
    named = recordings(harness.corpus / "sentences") | recordings(harness.voices / "speech")
    named |= {k: it for k, it in recordings(harness.voices / "singing").items() if "breathy" in k}
    # The offline copy is slow, so the check gives it the hardest voices and a few others.
    few = [it for i, (k, it) in enumerate(named.items()) if i % 6 == 0 or "whisp" in k or "breathy" in k]
    rows = {}
    for method, level_db, has_pause in product(METHODS, LEVELS_DB, (False, True)):
        if harness.check and level_db != FAINTEST_DB:
            continue
        sounds = few if harness.check and method == "offline" else named.values()
        voices = [np.pad(at_level(it, level_db), (has_pause * LEAD_S * RATE, 0)) for it in sounds]
        heard = [it + has_pause * at_level(fan(len(it)), level_db + ROOM_DB) for it in voices]
        loud = [(it := levels_db(voice)) > it.max() - LOUD_RANGE_DB for voice in voices]
        name = f"{method}, {level_db} dBFS" + ", after a pause" * has_pause
        rows[name] = muted(voices, copies(harness, method, heard), loud)
    harness.table("Clean voices", VOICE_COLUMNS, rows)


def backgrounds(harness: Harness) -> None:
    noises = {"fan": fan(10 * RATE), "rain": rain(10 * RATE)} | recordings(harness.voices / "noise")
    rows: dict[str, Scores] = {name: {} for name in noises}
    for method in METHODS:
        made = copies(harness, method, [at_level(it, FAINTEST_DB) for it in noises.values()])
        for name, copy in zip(noises, made):
            rows[name][f"{method}_pct"] = percent([levels_db(copy[LEAD_S * RATE :]) > -110])
    harness.table("Backgrounds alone", {"live_pct": "Sung, live, %", "offline_pct": "Offline"}, rows)


def singers_in_a_crowd(harness: Harness) -> None:
    """Their voiced frames, 10 dB over a crowd that the gate has learned."""
    crowd = at_level(recordings(harness.voices / "noise")["restaurant"], FAINTEST_DB)
    songs = [song[: SONG_S * RATE] for song in recordings(harness.voices / "singing").values()]
    songs = songs[::2]
    voices = [np.pad(at_level(it, FAINTEST_DB + 10), (LEAD_S * RATE, 0)) for it in songs]
    voiced = [
        np.floor((LEAD_S + times_s[pitch_hz > 0]) * RATE / FRAME).astype(int)
        for times_s, pitch_hz in map(sung_pitch, songs)
    ]
    heard = [it + np.resize(crowd, len(it)) for it in voices]
    rows = {method: muted(voices, copies(harness, method, heard), voiced) for method in METHODS}
    harness.table("Singers over a faint crowd", VOICE_COLUMNS, rows)


def gate(harness: Harness) -> None:
    clean_voices(harness)
    backgrounds(harness)
    singers_in_a_crowd(harness)
