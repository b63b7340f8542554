"""What goes on behind a voice: crowds, rain, fans and traffic. None of it is a recording of noise."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.random import Generator
from scipy import signal

from .clip import Clip, coloured_noise, join, log_uniform, rms, room, shaped
from .server import HOP_S, RATE, Array

# For this long, a crowd cannot be told from a voice.
LEARNING_S = 0.6


def crowd(rng: Generator, talk: Array, length: int) -> Array:
    """Several stretches of `talk`, at their own speeds and levels, far off in a room."""
    sound = np.zeros(length + RATE // 2, np.float32)
    nearness = rng.uniform(0.1, 0.4)
    for _ in range(int(log_uniform(rng, 3, 20))):
        speed = log_uniform(rng, 0.85, 1.35)
        places = rng.uniform(0, len(talk) - speed * len(sound) - 1) + speed * np.arange(len(sound))
        sound += talk[places.astype(int)] * 10 ** rng.normal(0, nearness)
    sound = signal.fftconvolve(sound, room(rng, rng.uniform(0.3, 1.2), rng.uniform(-10, 3)))
    knots_hz = np.geomspace(60, 8000, 9)
    gains_db = rng.normal(0, 3, 9) - rng.uniform(0, 14) * np.abs(np.log2(knots_hz / 600)) ** 0.8 / 2
    # A mode of the room picks out one harmonic, and rings on.
    mode = signal.iirpeak(log_uniform(rng, 130, 500), log_uniform(rng, 2, 15), fs=RATE)
    sound += rng.choice([0, rng.uniform(0, 4)]) * signal.lfilter(*mode, sound)
    return shaped(sound[RATE // 2 :][:length], knots_hz, gains_db)


def impacts(rng: Generator, length: int, per_s: float, ring_s: float) -> Array:
    """Raindrops or dishes: resonances that are struck at random."""
    sound = np.zeros(length)
    times_s = np.arange(int(5 * ring_s * RATE)) / RATE
    for start in rng.integers(length, size=rng.poisson(per_s * length / RATE)):
        ring = np.sin(2 * np.pi * log_uniform(rng, 500, 7000) * times_s) * np.exp(-times_s / ring_s)
        sound[start : start + len(ring)] += 10 ** rng.normal(0, 0.3) * ring[: length - start]
    return sound / rms(sound)


def machine(rng: Generator, length: int) -> Array:
    """Noise that swells and rings, over a few steady tones."""
    times_s = np.arange(length) / RATE
    swell_db = np.interp(times_s, np.arange(40) * rng.uniform(0.3, 1), rng.normal(0, 2, 40))
    sound = coloured_noise(rng, length) * 10 ** (swell_db / 20)
    for _ in range(rng.integers(3)):
        peak = signal.iirpeak(log_uniform(rng, 70, 1500), log_uniform(rng, 2, 20), fs=RATE)
        ring = signal.lfilter(*peak, rng.standard_normal(length))
        sound = sound + rng.uniform(0, 1.2) * ring / rms(ring)
    turns = log_uniform(rng, 20, 200) * times_s
    for number in rng.integers(1, 9, rng.integers(4)):
        sound = sound + rng.uniform(0, 0.6) * np.sin(2 * np.pi * number * turns)
    return sound


def background(rng: Generator, talk: Array, length: int) -> Array:
    kind = rng.choice(["crowd", "machine", "rain"], p=[0.6, 0.3, 0.1])
    sound = crowd(rng, talk, length) if kind == "crowd" else machine(rng, length)
    sound = sound / rms(sound)
    if kind == "rain":
        sound += rng.uniform(0.5, 3) * impacts(rng, length, log_uniform(rng, 10, 200), 0.002)
    elif rng.random() < 0.4:
        sound += rng.uniform(0, 0.5) * impacts(rng, length, 1.5, log_uniform(rng, 0.005, 0.05))
    return sound / rms(sound)


def in_background(clip: Clip, rng: Generator, talk: Array) -> Clip:
    """The clip 2 to 26 dB over a background, which may be heard alone first."""
    lead = Clip.unlabelled(np.zeros(int(rng.choice([0, 1, 1, 1]) * rng.uniform(0.3, 2.4) * RATE)))
    lead.pitch_hz[int(LEARNING_S / HOP_S) :] = 0
    level, clip = rms(clip.samples), join([lead, clip])
    noise = background(rng, talk, len(clip.samples)) * level * 10 ** (-rng.triangular(2, 7, 26) / 20)
    # A voice that is buried teaches nothing.
    window = np.hanning(7) / 3
    voice_power, noise_power = (
        np.convolve(np.square(part).reshape(len(clip.pitch_hz), -1).mean(axis=1), window, "same")
        for part in (clip.samples, noise)
    )
    buried = voice_power < 0.7 * noise_power
    return replace(
        clip,
        samples=clip.samples + noise,
        pitch_hz=np.where(buried & (clip.pitch_hz > 0), np.nan, clip.pitch_hz),
        formant_share=np.where(buried, 0, clip.formant_share),
    )
