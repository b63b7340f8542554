"""Random voices that speak and sing nonsense, rendered by Klattice, with the truth as labels."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy import signal

from .clip import Clip, coloured_noise, log_uniform, rms, shaped
from .server import FORMANTS, RATE, Array, Server, Tiers
from .tube import tube_hz

FULL_DB = 90.0
OFF_DB = -20.0
VOICED_DB = 62.0
SPEECH_CONSONANTS = ("glide", "nasal", "stop", "bar", "fricative", "buzz", "h", "pause")
CONSONANT_ODDS = (0.24, 0.17, 0.14, 0.09, 0.12, 0.10, 0.05, 0.09)


@dataclass
class Phone:
    kind: str
    hold_s: float
    formants_hz: Array  # as a man would have them
    voicing_db: float
    damping: float = 1.0
    aspiration_db: float = OFF_DB
    frication: float = 0.0  # RMS, relative to the whole voice's
    tilt_db: float = 0.0
    nasality: float = 0.0


def vowel_hz(rng: Generator) -> Array:
    """Anywhere in a man's vowel space, with extra weight on its edges."""
    if rng.random() < 0.25:
        return tube_hz(rng)
    height, front = rng.beta(0.9, 1.1), rng.beta(0.7, 0.7)
    f1 = 240 + 600 * height
    back_hz, front_hz = 580 + 560 * height, 2400 - 750 * height
    f2 = back_hz + front * (front_hz - back_hz)
    f3 = max(rng.normal(2480, 190), f2 + rng.uniform(220, 780))
    f4 = rng.normal(3450, 220)
    if rng.random() < 0.12 and f2 < 1650:
        f3, f4 = max(f2 + rng.uniform(200, 600), 1400), f4 - rng.uniform(0, 400)
    f4 = max(f4, f3 + rng.uniform(250, 600))
    return np.array([f1, f2, f3, f4, max(rng.normal(4400, 250), f4 + rng.uniform(300, 700))])


def approximant_hz(rng: Generator) -> Array:
    """An r, a dark l or a w, in which two formants come close."""
    lowest, highest = [
        ([280, 850, 1300, 2700, 3900], [480, 1400, 1900, 3400, 4600]),
        ([300, 700, 2500, 3200, 4100], [520, 1150, 3000, 3700, 4700]),
        ([260, 540, 2050, 3000, 3900], [420, 800, 2600, 3500, 4600]),
    ][rng.choice(3, p=[0.55, 0.25, 0.2])]
    return rng.uniform(lowest, highest)


def consonant(rng: Generator) -> Phone:
    kind = str(rng.choice(SPEECH_CONSONANTS, p=CONSONANT_ODDS))
    formants_hz = vowel_hz(rng)
    if kind not in ("h", "pause"):
        formants_hz[0] = rng.uniform(220, 420 if kind == "glide" else 320)
    phone = Phone(kind, rng.uniform(0.02, 0.1), formants_hz, OFF_DB)
    if kind == "glide":
        if rng.random() < 0.7:
            phone.formants_hz = approximant_hz(rng)
        phone.voicing_db, phone.damping = FULL_DB - rng.uniform(0, 8), rng.uniform(1, 1.6)
    elif kind == "nasal":
        phone.nasality = 1
        phone.voicing_db, phone.damping = FULL_DB - rng.uniform(0, 8), rng.uniform(1.5, 3)
    elif kind == "bar":
        phone.voicing_db, phone.damping, phone.tilt_db = FULL_DB - rng.uniform(6, 16), 3, 20
    elif kind == "fricative":
        phone.frication = log_uniform(rng, 0.03, 0.7)
    elif kind == "buzz":
        phone.voicing_db, phone.tilt_db = FULL_DB - rng.uniform(2, 12), rng.uniform(0, 12)
        phone.frication, phone.damping = log_uniform(rng, 0.04, 0.8), 1.5
    elif kind == "h":
        phone.aspiration_db, phone.damping = rng.uniform(50, 68), rng.uniform(1.2, 2.5)
    elif kind == "pause":
        phone.hold_s = rng.uniform(0.05, 0.3)
    return phone


def phones(rng: Generator, style: str) -> list[Phone]:
    holds_s = {"speech": (0.01, 0.16), "song": (0.08, 0.6), "textbook": (0.1, 0.5)}[style]
    pace = rng.choice([1, 0.5]) if style == "speech" else 1
    result = [Phone("pause", rng.uniform(0.01, 0.3), vowel_hz(rng), OFF_DB)][: rng.integers(2)]
    duration_s = rng.uniform(0.3, 2.2 if style != "textbook" else 1.0)
    while sum(phone.hold_s + 0.05 for phone in result) < duration_s or len(result) < 2:
        level_db = FULL_DB + rng.uniform(-8, 2)
        result.append(Phone("vowel", pace * rng.uniform(*holds_s), vowel_hz(rng), level_db))
        result[-1].nasality = rng.uniform(0.4, 1.8) * (rng.random() < 0.15)
        if style == "textbook" and rng.random() < 0.2:
            result[-1].frication = log_uniform(rng, 0.2, 4)
        if rng.random() < {"speech": 0.8, "song": 0.4, "textbook": 0.15}[style]:
            result.append(consonant(rng))
            if result[-1].kind == "stop":
                burst = Phone("h", rng.uniform(0.005, 0.04), result[-1].formants_hz, OFF_DB, 2)
                burst.aspiration_db, burst.frication = rng.uniform(50, 66), rng.uniform(0, 0.4)
                result.append(burst)
    return result


def wander(rng: Generator, times_s: Array, step_s: float) -> Array:
    knots_s = np.arange(0, times_s[-1] + 2 * step_s, step_s)
    return np.interp(times_s, knots_s, rng.standard_normal(len(knots_s)))


def melody(rng: Generator, style: str, scale: float, times_s: Array) -> Array:
    if style == "speech":
        middle_hz = 116 * scale**2.5 * np.exp(rng.normal(0, 0.32))
        bend = rng.uniform(0.03, 0.18) * wander(rng, times_s, 0.2)
        bend += 0.025 * wander(rng, times_s, 0.04)
    else:
        highest_hz = 1250 if rng.random() < 0.3 else 750
        middle_hz = log_uniform(rng, 58 * scale ** rng.choice([0, 3]), highest_hz)
        notes = np.repeat(rng.normal(0, 0.2, 99), rng.integers(50, 150))[: len(times_s) + 19]
        bend = np.convolve(notes, np.hanning(20) / 9.5, "valid") * (rng.random() < 0.6)
        vibrato = np.sin(2 * np.pi * rng.uniform(4.5, 7) * times_s)
        bend += rng.choice([0, rng.uniform(0, 0.08)]) * vibrato
    if style == "textbook" and rng.random() < 0.08:
        # As low and as steady as mains hum, from which it has to be told.
        middle_hz, bend = rng.choice([60, rng.uniform(58, 66)]), bend * rng.choice([0, 0.2])
    if style != "textbook":
        bend += log_uniform(rng, 0.001, 0.02) * wander(rng, times_s, max(0.004, 1 / middle_hz))
    return np.clip(middle_hz * np.exp(bend), 57, 1280)


def constant(value: float) -> tuple[Array, Array]:
    return np.zeros(1), np.array([value])


def colour(rng: Generator, scale: float, pitch_hz: float, times_s: Array, nasal: Array) -> Tiers:
    """What sets a real voice apart from the textbook: its glottis, nose, windpipe and side cavities."""
    open_phase = rng.uniform(0.4, 0.9) + 0.06 * wander(rng, times_s, 0.15)
    tiers: Tiers = {
        "open_phase": (times_s[::10], open_phase[::10].clip(0.3, 0.97)),
        "collision_phase": constant(rng.choice([0, log_uniform(rng, 0.005, 0.06)])),
        "power1": constant(rng.uniform(1.8, 3)),
        "power2": constant(rng.uniform(3.2, 5)),
    }
    if rng.random() < 0.06:
        tiers["double_pulsing"] = constant(rng.uniform(0, 0.12))
    nose_hz = scale * rng.uniform(240, 330)
    nasality = nasal + rng.choice([0, 0.3]) * np.abs(wander(rng, times_s, 0.2))
    pairs = {
        ("nasal", 1): (nose_hz, nose_hz * (1 + rng.uniform(0.1, 0.6) * nasality), 110),
        ("nasal", 2): (hz := scale * rng.uniform(850, 1200), hz * (1 + 0.15 * nasality), 180),
    }
    for number, (low, high) in enumerate([(550, 700), (1350, 1650), (2000, 2400), (3800, 5200)]):
        if rng.random() < 0.5:
            hz = scale * rng.uniform(low, high)
            zero_hz = np.full_like(times_s, hz * (1 + rng.normal(0, 0.035)))
            pairs["tracheal", number + 1] = (hz, zero_hz, int(rng.uniform(120, 250) + 0.04 * hz))
    for (bank, number), (pole_hz, zero_hz, width_hz) in pairs.items():
        tiers[f"{bank}_f{number}"] = constant(pole_hz)
        tiers[f"{bank}_b{number}"] = constant(width_hz)
        tiers[f"{bank}_anti_f{number}"] = (times_s[::4], zero_hz[::4])
        tiers[f"{bank}_anti_b{number}"] = constant(width_hz * rng.uniform(0.7, 1.2))
    if pitch_hz < 400 and rng.random() < 0.4:
        tiers["delta_b1"] = constant(rng.uniform(0, 120))
    return tiers


def with_other_glottis(rng: Generator, sound: Array) -> Array:
    """Real pulses have ripples in their spectrum, a stronger or weaker fundamental, and no sharp edge."""
    knots_hz = np.append(0, np.geomspace(120, 8000, 24))
    gains_db = rng.normal(0, rng.uniform(0.5, 2), 25) + rng.normal(2, 5) * np.exp(-knots_hz / 250)
    # The piriform sinuses cut a notch.
    gains_db -= rng.uniform(0, 25) * np.exp(-(((knots_hz - rng.uniform(4000, 6000)) / 600) ** 2))
    sound = shaped(sound, knots_hz, gains_db)
    for _ in range(rng.integers(3)):
        pole = rng.uniform(0.3, 0.9)
        sound = signal.lfilter([-pole, 1], [1, -pole], sound)
    return sound / rms(sound)


def babble(rng: Generator, server: Server, style: str = "") -> Clip:
    """The style is speech, song, textbook (a bare cascade), buzz (its voiced fricatives),
    high (song or textbook, on high notes), vibrato (song, with a wide one) or whisper.
    """
    is_high = style == "high"
    if is_high:
        style = str(rng.choice(["song", "textbook"]))
    style = style or str(rng.choice(["speech", "song", "textbook"], p=[0.6, 0.18, 0.22]))
    is_buzz, is_whisper = style == "buzz", style == "whisper"
    has_vibrato = style == "vibrato"
    style = {"buzz": "textbook", "whisper": "speech", "vibrato": "song"}.get(style, style)
    natural = style != "textbook"
    scale = float(np.clip(rng.choice([1.0, 1.17, 1.3]) * np.exp(rng.normal(0, 0.06)), 0.86, 1.55))
    sequence = phones(rng, style)
    for phone in sequence if is_buzz else []:
        phone.frication = rng.uniform(1, 3.5) * (phone.kind == "vowel")
    for phone in sequence if is_whisper else []:
        phone.aspiration_db = max(phone.aspiration_db, phone.voicing_db - 25)
        phone.voicing_db = 5 * OFF_DB
        phone.formants_hz[0] += 120
    moves_s = rng.uniform(0.025, 0.11, len(sequence))
    starts_s = np.cumsum([0, *(phone.hold_s + move for phone, move in zip(sequence, moves_s))])
    clip = Clip.unlabelled(np.zeros(int(starts_s[-1] * RATE)))
    times_s, duration_s = clip.times_s, len(clip.samples) / RATE

    def contour(values: list[float], quick: bool = False) -> Array:
        """Holds each phone's value. The source switches quickly, at the consonant's own edge."""
        ends_s, next_s = starts_s[1:] - moves_s, starts_s[1:].copy()
        if quick:
            into_vowel = np.array([phone.kind != "vowel" for phone in sequence])
            ends_s = np.where(into_vowel, ends_s, next_s - 0.016)
            next_s = ends_s + 0.016
        knots_s = np.column_stack([np.append(0, next_s[:-1]), ends_s]).ravel()
        return np.interp(times_s, knots_s, np.repeat(values, 2))

    pitch_hz = melody(rng, "speech" if is_buzz else style, scale, times_s)
    if has_vibrato:
        swing = rng.uniform(0.02, 0.08) * np.sin(2 * np.pi * rng.uniform(4.5, 7) * times_s)
        pitch_hz = log_uniform(rng, 130, 550) * (pitch_hz / pitch_hz.mean()) ** 0.5 * np.exp(swing)
    if is_high:
        pitch_hz = (pitch_hz * rng.uniform(330, 780) / pitch_hz.mean()).clip(max=1280)
    formants_hz = np.column_stack(
        [contour([phone.formants_hz[k] for phone in sequence]) for k in range(FORMANTS)]
    ) * (scale * np.exp(rng.normal(0, [0.05, 0.03, 0.02, 0.02, 0.02])))
    if natural:
        formants_hz *= 1 + 0.01 * np.column_stack([wander(rng, times_s, 0.06) for _ in range(5)])
    if natural or (is_high and rng.random() < 0.6):
        # Singers raise F1 to stay above the pitch.
        formants_hz[:, 0] = np.maximum(formants_hz[:, 0], pitch_hz * rng.uniform(0.9, 1.1))
    for k in range(1, FORMANTS):
        formants_hz[:, k] = np.maximum(formants_hz[:, k], formants_hz[:, k - 1] + 140)
    usual_hz = (45 + 0.035 * formants_hz) * np.exp(rng.normal(-0.1, 0.25) + rng.normal(0, 0.35, 5))
    if natural:
        usual_hz *= np.exp(0.25 * np.column_stack([wander(rng, times_s, 0.2) for _ in range(5)]))
        usual_hz *= np.array([1.1, 1.0, 1.2, 1.3, 1.4]) * np.exp(rng.normal(0, 0.15))
        usual_hz[:, 0] *= 1 + 0.6 * contour([phone.nasality for phone in sequence])
    bandwidths_hz = usual_hz * contour([phone.damping for phone in sequence], quick=True)[:, None]

    amplitude = contour([10 ** (phone.voicing_db / 20) for phone in sequence], quick=True)
    voicing_db = 20 * np.log10(amplitude)
    shimmer_db = natural * rng.uniform(0, 0.7) * wander(rng, times_s, 0.008)
    breath_db = voicing_db - (rng.uniform(18, 58) if natural else 200)
    aspiration_db = contour([phone.aspiration_db for phone in sequence], quick=True)
    tilt_db = contour([phone.tilt_db for phone in sequence], quick=True)
    tiers: Tiers = {
        "pitch": (times_s, pitch_hz),
        "voicing_amplitude": (times_s, voicing_db + shimmer_db),
        "aspiration_amplitude": (times_s, np.maximum(aspiration_db, breath_db - 8)),
        "breathiness_amplitude": (times_s, breath_db),
        "spectral_tilt": (times_s, tilt_db + 0.01 + natural * rng.triangular(0, 0, 26)),
    }
    for k in range(FORMANTS):
        tiers[f"f{k + 1}"] = (times_s, formants_hz[:, k])
        tiers[f"b{k + 1}"] = (times_s, bandwidths_hz[:, k])
    rate = 24_000 if natural else int(rng.choice([16_000, 48_000, 48_000]))
    if natural or rng.random() < 0.3:
        # Resonances up to the Nyquist frequency keep the spectrum level, as a real tract's do.
        higher_hz = np.arange(5.5, 12, 1.0) * 1000 * scale
        for k, hz in enumerate(higher_hz[higher_hz < rate / 2 - 300 * scale]):
            tiers[f"f{k + 6}"] = constant(hz * rng.uniform(0.98, 1.03))
            tiers[f"b{k + 6}"] = constant(hz * rng.uniform(0.04, 0.12))
    if natural:
        nasal = contour([phone.nasality for phone in sequence])
        tiers |= colour(rng, scale, pitch_hz.max(), times_s, nasal)
    sound = signal.resample_poly(server.render(tiers, duration_s, rate), RATE, rate)
    sound = np.resize(sound, len(clip.samples)) / rms(sound)

    if natural and rng.random() < 0.5:
        sound = with_other_glottis(rng, sound)

    frication = contour([phone.frication for phone in sequence], quick=True)
    if frication.any():
        edge_hz = rng.uniform(1200, 6000)
        knots_hz = np.array([0, 0.5 * edge_hz, edge_hz, 1.3 * edge_hz, 8000])
        gains_db = np.array([-30, -22, 0, 0, -8]) * rng.uniform(0, 0.7 if is_buzz else 1.6)
        gains_db -= is_buzz * rng.uniform(0, 10) * knots_hz / 8000
        noise = shaped(rng.standard_normal(len(sound)), knots_hz, gains_db)
        sound += noise / rms(noise) * np.interp(np.arange(len(sound)) / RATE, times_s, frication)

    voiced = voicing_db > VOICED_DB
    clip.samples, clip.formants_hz, clip.bandwidths_hz = sound, formants_hz, bandwidths_hz
    clip.pitch_hz = np.where(voiced, pitch_hz, 0)
    clip.pitch_hz[np.convolve(voiced, np.ones(3), "same") % 3 != 0] = np.nan
    clip.formant_share = np.where(voiced, 0.5, 0.2)
    return clip


def tone(rng: Generator) -> Clip:
    """An instrument or a test signal, or else plain noise."""
    clip = Clip.unlabelled(np.zeros(int(rng.uniform(0.3, 0.8) * RATE)))
    if rng.random() < 0.45:
        clip.samples, clip.pitch_hz[:] = coloured_noise(rng, len(clip.samples)), 0
        return clip
    pitch_hz = log_uniform(rng, 58, 1280)
    numbers = np.arange(1, rng.choice([1, 3, 10, 60]) + 1, rng.choice([1, 1, 1, 2]))
    numbers = numbers[numbers * pitch_hz < 7800]
    phases = np.outer(2 * np.pi * pitch_hz / RATE * np.arange(len(clip.samples)), numbers)
    clip.samples = np.sin(phases.astype(np.float32)) @ (numbers ** -rng.uniform(0, 2))
    clip.pitch_hz[5:] = pitch_hz
    return clip
