"""A labelled sound, and what rooms, microphones and other voices do to it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from scipy import fft, signal

from .server import FORMANTS, HOP_S, RATE, Array


@dataclass
class Clip:
    """Labels have a row for each frame, and are NaN where unknown."""

    samples: Array
    pitch_hz: Array  # 0 where unvoiced
    formants_hz: Array
    bandwidths_hz: Array
    formant_share: Array  # the chance that a frame is used to teach formants
    rate: int = RATE

    @staticmethod
    def unlabelled(samples: Array) -> Clip:
        frames = int(len(samples) / RATE / HOP_S)
        unknown = np.full((frames, FORMANTS), np.nan)
        samples = samples[: round(frames * HOP_S * RATE)].astype(np.float32)
        return Clip(samples, unknown[:, 0].copy(), unknown, unknown.copy(), np.zeros(frames))

    @property
    def times_s(self) -> Array:
        return np.arange(len(self.pitch_hz)) * HOP_S


def join(clips: list[Clip]) -> Clip:
    names = ("samples", "pitch_hz", "formants_hz", "bandwidths_hz", "formant_share")
    samples, pitch, formants, bandwidths, share = (
        np.concatenate([getattr(clip, name) for clip in clips]) for name in names
    )
    return Clip(samples, pitch, formants, bandwidths, share)


def log_uniform(rng: Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def faster(clip: Clip, factor: float) -> Clip:
    """The clip played faster, which is the voice of someone smaller."""
    down = round(40 * factor)
    factor = down / 40
    samples = signal.resample_poly(clip.samples, 40, down)
    frames = np.round(Clip.unlabelled(samples).times_s * factor / HOP_S).astype(int)
    frames = frames.clip(0, len(clip.pitch_hz) - 1)
    return Clip(
        Clip.unlabelled(samples).samples,
        clip.pitch_hz[frames] * factor,
        clip.formants_hz[frames] * factor,
        clip.bandwidths_hz[frames] * factor,
        clip.formant_share[frames],
    )


def rms(samples: Array) -> float:
    return float(np.sqrt(np.mean(np.square(samples)))) + 1e-12


def shaped(samples: Array, knots_hz: Array, gains_db: Array) -> Array:
    """Filtered with no delay, by a response drawn through the knots."""
    size = fft.next_fast_len(len(samples) + 256, real=True)
    gains = 10 ** (np.interp(fft.rfftfreq(size, 1 / RATE), knots_hz, gains_db) / 20)
    spectrum = fft.rfft(samples.astype(np.float32), size) * gains.astype(np.float32)
    return fft.irfft(spectrum, size)[: len(samples)]


def coloured_noise(rng: Generator, length: int) -> Array:
    knots_hz = np.geomspace(30, 8000, 10)
    slope_db = rng.choice([0, rng.uniform(-7, 1)]) * np.log2(knots_hz)
    gains_db = slope_db + rng.normal(0, rng.choice([0, 4]), 10)
    noise = shaped(rng.standard_normal(length), knots_hz, gains_db - gains_db.max())
    return noise / rms(noise)


def hum(rng: Generator, length: int) -> Array:
    phase = 2 * np.pi * rng.choice([50, 60]) * np.arange(length, dtype=np.float32) / RATE
    fall = rng.uniform(0.6, 2.5)
    sound = np.sum(
        [rng.uniform(0.5, 1) * np.sin(k * phase + k * k) / k**fall for k in range(1, 6)], axis=0
    )
    return sound / rms(sound)


def recorded(clip: Clip, rng: Generator, harshness: float = 1) -> Clip:
    """The clip through a random room and microphone. At harshness 0 only its level changes."""

    def chance(probability: float) -> bool:
        return rng.random() < probability * harshness

    sound, rate = clip.samples, RATE
    if chance(0.8):
        knots_hz = np.array([0, 150, 350, 700, 1200, 1900, 2700, 3600, 4600, 5700, 6800, 8000.0])
        slope_db = rng.normal(0, 1.5) * np.log2(knots_hz + 300)
        gains_db = slope_db + rng.normal(0, rng.uniform(1, 4), 12)
        if chance(0.15):
            gains_db[knots_hz > rng.uniform(4000, 7500)] -= rng.uniform(15, 60)
        sound = shaped(sound, knots_hz, gains_db)
    if chance(0.3):
        sound = signal.lfilter(*signal.butter(2, log_uniform(rng, 50, 350), "high", fs=RATE), sound)
    if chance(0.25):
        decay = np.exp(-6.9 * np.arange(4000) / RATE / rng.uniform(0.08, 0.45))
        room = rng.standard_normal(4000) * decay * (np.arange(4000) > rng.integers(20, 120))
        room *= 10 ** (-rng.uniform(6, 22) / 20) / np.linalg.norm(room)
        sound = sound + signal.fftconvolve(sound, room)[: len(sound)]
    sound = sound / rms(sound)
    if chance(0.1):
        limit = np.abs(sound).max() * rng.uniform(0.3, 0.8)
        sound = sound.clip(-limit, limit)
    if chance(0.7):
        sound = sound + coloured_noise(rng, len(sound)) * 10 ** (-rng.uniform(12, 55) / 20)
    if chance(0.2):
        sound = sound + hum(rng, len(sound)) * 10 ** (-rng.uniform(12, 40) / 20)
    if chance(0.12):
        sound, rate = signal.resample_poly(sound, 1, 2), RATE // 2
    peak_db = -rng.uniform(0, 48 if rng.random() < 0.35 else 20)
    sound = sound * 10 ** (peak_db / 20) / (np.abs(sound).max() + 1e-12)
    if chance(0.5):
        sound = np.round(sound * 32768) / 32768
    return replace(clip, samples=sound.astype(np.float32), rate=rate)
