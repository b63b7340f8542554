"""Stops: how the copy's bursts compare with the originals, and how exact a continuum's steps are."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import parselmouth
import soundfile
from harness import Harness
from parselmouth.praat import call
from scipy import signal
from score import RATE, Array, numbers, read_audio, read_table

MS = RATE // 1000
STEPS = 5
BANDS_HZ = 500 * 2 ** (np.arange(9) / 2)


def treble(sound: Array) -> Array:
    """The amplitude above 2 kHz, over 1 ms."""
    high = signal.sosfilt(signal.butter(4, 2000, "high", fs=RATE, output="sos"), sound)
    return np.asarray(np.sqrt(np.convolve(high**2, np.ones(MS) / MS, "same")))


def first_pulse_s(sound: Array) -> float:
    pulses = call(parselmouth.Sound(sound, RATE), "To PointProcess (periodic, cc)", 75, 600)
    return float(call(pulses, "Get time from index", 1))


def bursts(sound: Array) -> Iterator[int]:
    """Where the treble leaps by 20 dB out of 35 ms of closure, with a vowel soon after."""
    high, peak, at = treble(sound), np.abs(sound).max(), 60 * MS
    while at < len(sound) - 250 * MS:
        closure = slice(at - 35 * MS, at - MS)
        if (
            high[at : at + 2 * MS].max() > max(10 * high[closure].max(), 0.01 * peak)
            and np.abs(sound[closure]).max() < 0.02 * peak
            and np.abs(sound[at : at + 130 * MS]).max() > 0.3 * peak
        ):
            edge = high[at - MS : at + 3 * MS]
            yield at - MS + int(np.argmax(edge > 0.3 * edge.max()))
            at += 100 * MS
        at += MS // 2


def rise_ms(sound: Array, burst: int) -> float:
    """From 10 % to 70 % of the treble's peak in the burst's first 10 ms."""
    high = treble(sound[burst - 30 * MS : burst + 10 * MS])[15 * MS :]
    return float(np.argmax(high > 0.7 * high.max()) - np.argmax(high > 0.1 * high.max())) / MS


def bands_db(sound: Array, burst: int) -> Array:
    """The half octaves from 500 Hz up, in the burst's first 10 ms."""
    power = np.abs(np.fft.rfft(sound[burst - MS : burst + 10 * MS], 512)) ** 2
    edges = np.round(BANDS_HZ * 512 / RATE).astype(int)
    return np.asarray(10 * np.log10(np.add.reduceat(power, edges)[:-1] + 1e-15))


def copied_bursts(harness: Harness, sounds: dict[Path, Array]) -> None:
    rows = {}
    for name, flags in ("Offline", []), ("Live", ["--live"]):
        copies, _ = harness.run(["copy", *flags], harness.corpus / "sentences")
        rises, errors = [], []
        for path, sound in sounds.items():
            copy = read_audio(copies / path.name)
            for burst in bursts(sound):
                rises.append([rise_ms(sound, burst), rise_ms(copy, burst)])
                errors.append(bands_db(copy, burst) - bands_db(sound, burst))
        own_ms, copy_ms = np.median(rises, 0)
        figures = np.array([len(rises), own_ms, copy_ms, np.mean(errors), np.mean(np.abs(errors))])
        rows[name] = dict(zip(("count", "own", "copy", "bias", "error"), np.round(figures, 1)))
    columns = {"count": "Bursts", "own": "Median rise, ms", "copy": "The copy's"}
    harness.table("Bursts", columns | {"bias": "Level, dB", "error": "Band error, dB"}, rows)


def continua(harness: Harness, sounds: dict[Path, Array]) -> None:
    """Between the syllables with the shortest and the longest voice onset time of each sentence."""
    pairs = []
    for sound in sounds.values():
        cuts = [np.pad(sound[it - 30 * MS : it + 220 * MS], 60 * MS) for it in bursts(sound)]
        ends = sorted(((first_pulse_s(it) - 0.09, it) for it in cuts), key=lambda it: it[0])
        ends = [it for it in ends if 0 <= it[0] < 0.13]
        if len(ends) > 1 and ends[-1][0] - ends[0][0] > 0.025:
            pairs.append((ends[0], ends[-1]))
    misses, slips = [], []
    for pair in pairs:
        folder = harness.new_folder()
        for name, (_, cut) in zip("ab", pair):
            soundfile.write(folder / f"{name}.wav", cut, RATE)
        paths = folder / "a.wav", folder / "b.wav"
        harness.quietly("morph", *paths, "--steps", str(STEPS), "-o", folder)
        told_s = numbers(read_table(folder / "steps.csv", ()), ["vot_s"]).ravel()
        for step, wanted_s in enumerate(np.linspace(pair[0][0], pair[1][0], STEPS)):
            sound = soundfile.read(folder / f"step-0{step + 1}.wav")[0]
            pulse_s = first_pulse_s(sound)
            high = treble(sound)[: round(pulse_s * RATE) + MS]
            found_s = pulse_s - np.argmax(high > 0.15 * high.max()) / RATE
            misses.append(abs(found_s - wanted_s))
            slips.append(abs(found_s - told_s[step]))
    even, told = float(np.mean(np.less(misses, 0.005))), float(np.mean(np.less(slips, 0.003)))
    row: dict[str, float | None] = {"steps": len(misses)}
    row |= {"even": round(100 * even), "told": round(100 * told)}
    columns = {"steps": "Steps", "even": "Within 5 ms of even, %", "told": "Table within 3 ms, %"}
    harness.table("Stop continua", columns, {"By Praat's first pulse": row})


def stops(harness: Harness) -> None:
    paths = sorted((harness.corpus / "sentences").glob("*.wav"))
    sounds = {path: read_audio(path) for path in paths}
    continua(harness, sounds)
    if not harness.check:
        copied_bursts(harness, sounds)
