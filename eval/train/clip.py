"""A labelled sound, and what rooms, microphones and other voices do to it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from scipy import fft, linalg, signal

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


def room(rng: Generator, decay_s: float, direct_db: float) -> Array:
    """A response that dies by 60 dB in `decay_s`, with the direct sound this far over the rest."""
    times_s = np.arange(int(0.6 * decay_s * RATE)) / RATE
    # Early reflections are few and strong, and comb the spectrum.
    density = (0.02 + (times_s / rng.uniform(0.01, 0.06)) ** 2).clip(max=1)
    echoes = rng.standard_normal(len(times_s)) * (rng.random(len(times_s)) < density)
    echoes *= np.exp(-6.9 * times_s / decay_s) / np.sqrt(density)
    echoes[: rng.integers(12, 120)] = 0
    echoes = signal.lfilter([1], [1, -rng.uniform(0, 0.5)], echoes)
    echoes *= 10 ** (-direct_db / 20) / np.linalg.norm(echoes)
    echoes[0] = 1
    return echoes.astype(np.float32)


def reverberant(clip: Clip, rng: Generator) -> Clip:
    """The clip from across a room, through a microphone that may leave little of its fundamental."""
    response = room(rng, log_uniform(rng, 0.3, 1.0), rng.uniform(-6, 4))
    low_cut = signal.butter(2, log_uniform(rng, 60, 600), "high", fs=RATE)
    sound = signal.lfilter(*low_cut, signal.fftconvolve(clip.samples, response))
    peak = signal.iirpeak(log_uniform(rng, 300, 900), rng.uniform(2, 6), fs=RATE)
    sound += rng.choice([0, rng.uniform(1, 6)]) * signal.lfilter(*peak, sound)
    # What rings on after a note is neither voiced nor not.
    rings = np.convolve(clip.pitch_hz > 0, np.ones(30))[: len(clip.pitch_hz)] > 0
    pitch_hz = np.where(rings & (clip.pitch_hz == 0), np.nan, clip.pitch_hz)
    return replace(clip, samples=sound[: len(clip.samples)], pitch_hz=pitch_hz)


def whispered(clip: Clip, rng: Generator) -> Clip:
    """Noise through the clip's own resonances, made sharper or softer, with little below them."""
    size, order = 400, int(rng.integers(12, 21))
    emphasised = signal.lfilter([1, -rng.uniform(0.8, 0.98)], [1], clip.samples)
    window, sound = signal.get_window("hann", size), np.zeros(len(emphasised))
    damping, squeeze = rng.uniform(0.98, 1.0) ** np.arange(order + 1), rng.uniform(0.25, 0.5)
    for start in range(0, len(sound) - size, size // 2):
        frame = emphasised[start : start + size] * window
        lags = fft.irfft(np.abs(fft.rfft(frame, 2 * size)) ** 2)[: order + 1]
        lags[0] = 1.0001 * lags[0] + 1e-12
        poles = np.append(1, -linalg.solve_toeplitz(lags[:-1], lags[1:])) * damping
        noise = signal.lfilter([1], poles, rng.standard_normal(2 * size))[size:]
        sound[start : start + size] += np.sqrt(window) * noise / rms(noise) * lags[0] ** squeeze
    low_cut = signal.butter(2, rng.uniform(200, 700), "high", fs=RATE)
    darker = signal.lfilter([1], [1, -rng.uniform(0, 0.95)], sound)
    sound = signal.lfilter(*low_cut, darker)
    if rng.random() < 0.6:
        # The mouth can ring until it nearly whistles.
        peak = signal.iirpeak(log_uniform(rng, 450, 1500), log_uniform(rng, 8, 50), fs=RATE)
        ring = signal.lfilter(*peak, sound)
        sound = sound + ring * log_uniform(rng, 0.5, 4) * rms(sound) / rms(ring)
    whisper = Clip.unlabelled(sound)
    whisper.pitch_hz[:] = 0
    return whisper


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
    if chance(0.4):
        response = room(rng, log_uniform(rng, 0.12, 0.7), rng.triangular(-2, 8, 24))
        sound = signal.fftconvolve(sound, response)[: len(sound)]
    sound = sound / rms(sound)
    if chance(0.18):
        limit = np.abs(sound).max() * rng.uniform(0.2, 0.8)
        sound = sound.clip(-limit, limit) if rng.random() < 0.7 else limit * np.tanh(sound / limit)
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
