"""Shifting, tuning and doubling singers, and their melodies as notes."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path

import mido
import numpy as np
import parselmouth
import soundfile
from harness import Harness
from likeness import ACTIVE_DB, RANGE_DB, Array, log_mel_db, spectrogram
from parselmouth.praat import call
from pystoi import stoi
from scipy import ndimage, signal
from score import Scores

SONG_S, RMS = 5, 0.05
STEP_S = 0.005
INTERVALS = (-12, -5, 4, 7, 12)
# A shift is left out where it would take a singer past these.
SUNG_HZ = (70, 1100)
# Songs are played faster or slower by this ratio, which is 30 cents.
DETUNING = (57, 58)
CYCLE_STEPS = 36
# A held note lasts this long, and its centre moves by less than this many cents a step.
HELD = (0.3, 1.2)

Sound = tuple[Array, int]


def songs(harness: Harness, longest_s: float = np.inf) -> list[Sound]:
    whole = map(soundfile.read, sorted(harness.voices.glob("singing/*.wav")))
    cut = [(it[: int(min(len(it), longest_s * rate))], rate) for it, rate in whole]
    return [(RMS * it / it.std(), rate) for it, rate in cut]


def copied(harness: Harness, sounds: Iterable[Sound], *settings: str) -> list[Sound]:
    inputs = harness.new_folder()
    for index, (samples, rate) in enumerate(sounds):
        soundfile.write(inputs / f"{index:03}.wav", samples, rate, "FLOAT")
    flags = [word for setting in settings for word in ("--set", setting)]
    outputs, _ = harness.run(["copy", "--live", *flags], inputs)
    return [soundfile.read(path) for path in sorted(outputs.glob("*.wav"))]


def pitches_hz(sound: Sound) -> tuple[Array, Array]:
    """Praat's times and pitches. Unvoiced is NaN."""
    pitch = parselmouth.Sound(*sound).to_pitch_ac(STEP_S, 75, pitch_ceiling=1200)
    hz = pitch.selected_array["frequency"]
    return pitch.xs(), np.where(hz > 0, hz, np.nan)


def levels_db(sound: Sound, times_s: Array) -> Array:
    samples, rate = sound
    window = signal.windows.hann(int(0.06 * rate))
    powers = signal.fftconvolve(samples**2, window / window.sum(), "same")
    return 10 * np.log10(powers[(times_s * rate).astype(int)].clip(1e-12))


def sung_frames(sound: Sound) -> tuple[Array, Array]:
    """The times and the pitches of the loud, voiced frames."""
    times_s, hz = pitches_hz(sound)
    levels = levels_db(sound, times_s)
    is_sung = np.isfinite(hz) & (levels > levels.max() - 25)
    return times_s[is_sung], hz[is_sung]


def overlap_added(sound: Sound, semitones: int) -> Sound:
    manipulation = call(parselmouth.Sound(*sound), "To Manipulation", 0.01, 50, 1600)
    tier = call(manipulation, "Extract pitch tier")
    call(tier, "Multiply frequencies", 0, SONG_S, 2 ** (semitones / 12))
    call([tier, manipulation], "Replace pitch tier")
    return call(manipulation, "Get resynthesis (overlap-add)").values[0], sound[1]


def shift_scores(song: Sound, times_s: Array, there: Sound, back: Sound) -> list[float]:
    errors_db = abs(levels_db(there, times_s) - levels_db(song, times_s))
    (samples, rate), returned = song, back[0] * RMS / back[0].std()
    mel, mel_back = (log_mel_db(*spectrogram(it, rate)) for it in (samples, returned))
    is_active, floor = mel.max(axis=1) > mel.max() - ACTIVE_DB, mel.max() - RANGE_DB
    distance_db = abs(mel.clip(floor) - mel_back.clip(floor))[is_active].mean()
    estoi = stoi(samples, returned, rate, extended=True)
    return [*np.percentile(errors_db, (50, 95)), estoi, distance_db]


def shifts(harness: Harness) -> None:
    def ours(sounds: Sequence[Sound], semitones: int) -> list[Sound]:
        return copied(harness, sounds, f"copy_transpose={semitones}")

    def praats(sounds: Sequence[Sound], semitones: int) -> list[Sound]:
        return [overlap_added(sound, semitones) for sound in sounds]

    columns = {
        "median_db": "Level error: median",
        "p95_db": "95th percentile",
        "estoi": "There and back: ESTOI",
        "log_mel_db": "Log-mel, dB",
        "octave_p95_db": "Level an octave up: 95th",
    }
    all_songs = [(song, *sung_frames(song)) for song in songs(harness, SONG_S)]
    rows: dict[str, Scores] = {}
    for name, shift in [("live", ours), ("Praat", praats)][: 1 if harness.check else None]:
        means = []
        for semitones in INTERVALS:
            ranges_hz = (np.percentile(it[2], (5, 95)) * 2 ** (semitones / 12) for it in all_songs)
            fits = [low >= SUNG_HZ[0] and high <= SUNG_HZ[1] for low, high in ranges_hz]
            sounds, times, _ = zip(*(song for song, fit in zip(all_songs, fits) if fit))
            there = shift(sounds, semitones)
            scores = map(shift_scores, sounds, times, there, shift(there, -semitones))
            means.append(np.mean(list(scores), axis=0))
        figures = [*np.mean(means, axis=0), means[-1][1]]
        rows[name] = {key: round(float(it), 3) for key, it in zip(columns, figures)}
    harness.table("Shifting", columns, rows)


def cents(sound: Sound) -> Array:
    return 1200 * np.log2(pitches_hz(sound)[1] / 440)


def off_scale(pitches: Array) -> Array:
    return abs(pitches - 100 * np.round(pitches / 100))


def tuning_scores(before: list[Array], after: list[Array]) -> Scores:
    steady, centres, vibratos = [], [], []
    for sung, tuned in zip(before, after):
        is_steady = abs(sung[8:] - sung[:-8]) < 30
        steady.append(off_scale(tuned[4:-4][is_steady]) < 10)
        kernel = signal.windows.triang(2 * CYCLE_STEPS - 1) / CYCLE_STEPS
        is_held = abs(np.gradient(np.convolve(sung, kernel, "same"))) < HELD[1]
        for (note,) in ndimage.find_objects(ndimage.label(is_held)[0]):
            if len(sung[note]) * STEP_S >= HELD[0] and np.isfinite(tuned[note]).all():
                centres.append(off_scale(tuned[note].mean()))
                own, left = (signal.detrend(it[note]).std() for it in (sung, tuned))
                vibratos += [left / own] if own > 12 else []
    low, high = np.percentile(vibratos, (10, 90))
    return {
        "steady_pct": round(100 * float(np.concatenate(steady).mean()), 1),
        "centre_cents": round(float(np.mean(centres)), 1),
        "vibrato_low": round(float(low), 2),
        "vibrato_high": round(float(high), 2),
    }


def tuning(harness: Harness) -> None:
    detuned = [
        (signal.resample_poly(samples, *DETUNING[:: (1, -1)[index % 2]]), rate)
        for index, (samples, rate) in enumerate(songs(harness))
    ]
    before = [cents(sound) for sound in detuned]
    rows = {"untuned": tuning_scores(before, before)}
    for name, settings in ("default speed", []), ("hard", ["tune_speed=0"]):
        tuned = copied(harness, detuned, "tune_amount=100", *settings)
        rows[name] = tuning_scores(before, [cents(sound) for sound in tuned])
    columns = {
        "steady_pct": "Steady frames within 10 cents, %",
        "centre_cents": "Held notes' centres, cents",
        "vibrato_low": "Vibrato left: 10th percentile",
        "vibrato_high": "90th",
    }
    harness.table("Tuning", columns, rows)


def balance(harness: Harness) -> None:
    """The level of a mix against that of two voices with nothing in common, and of one harmony."""
    originals = songs(harness, SONG_S)
    times = [sung_frames(song)[0] for song in originals]
    alone = ["lead_level=-60", "harmony_1_level=0", "harmony_1_pan=0", "harmony_humanize=0"]
    cases = {
        "half and half": (["copy_mix=50"], -3.0),
        "a harmony 4 semitones up": ([*alone, "harmony_1=4"], 0.0),
        "a harmony an octave down": ([*alone, "harmony_1=-12"], 0.0),
    }
    columns = {"p1": "Level error, dB: 1st percentile", "p5": "5th", "p50": "50th", "p99": "99th"}
    rows: dict[str, Scores] = {}
    for name, (settings, wanted_db) in cases.items():
        mixes = [
            (it.reshape(len(it), -1)[:, 0], rate)
            for it, rate in copied(harness, originals, *settings)
        ]
        gains = (
            levels_db(mix, at) - levels_db(it, at) for mix, it, at in zip(mixes, originals, times)
        )
        errors_db = np.percentile(np.concatenate(list(gains)) - wanted_db, (1, 5, 50, 99))
        rows[name] = {key: round(float(it), 1) for key, it in zip(columns, errors_db)}
    harness.table("Balance", columns, rows)


def f_measure(truth: Array, song: Path, reach_s: float) -> float:
    """Each true note, as its start and its key, takes the first found one within a semitone."""
    messages = list(mido.MidiFile(song))
    times_s = np.cumsum([message.time for message in messages])
    found = [(at, it.note) for at, it in zip(times_s, messages) if it.type == "note_on"]
    left = list(found)
    for start_s, key in truth:
        near = [it for it in left if abs(it[0] - start_s) <= reach_s and abs(it[1] - key) < 1]
        left = [it for it in left if it not in near[:1]]
    return round(2 * (len(found) - len(left)) / (len(found) + len(truth)), 3)


# Each is a preset, its lowest key, and settings.
OWN_SINGERS = {
    "tenor": ("Tenor", 52, []),
    "alto with vibrato": ("Alto", 60, ["vibrato_depth=70"]),
    "bass who slides": ("Bass", 43, ["glide=120"]),
    "soprano": ("Soprano", 67, ["vibrato_depth=40", "glide=80"]),
    "tenor with wide vibrato": ("Tenor", 55, ["vibrato_depth=110", "vibrato_delay=60", "glide=60"]),
    "alto who scoops": ("Alto", 58, ["human_scoop=300", "glide=150"]),
}


def own_melody(harness: Harness, seed: int, name: str, folder: Path) -> Array:
    """Has Klattice sing a random walk on a major scale, with words. Returns its notes."""
    (preset, lowest, settings), random = OWN_SINGERS[name], np.random.default_rng(100 + seed)
    track, notes, now_s, step = mido.MidiTrack(), [], 0.0, 3
    for index in range(36):
        step = int(np.clip(step + random.choice([-3, -2, -1, -1, 0, 0, 1, 1, 2, 3]), 0, 8))
        key = lowest + (0, 2, 4, 5, 7, 9, 11, 12, 14)[step]
        rest_s, length_s = 0.5 * (index % 8 == 0), random.choice([0.2, 0.25, 0.35, 0.5, 0.5, 0.9])
        track.append(mido.Message("note_on", note=key, velocity=95, time=round(960 * rest_s)))
        track.append(mido.Message("note_off", note=key, time=round(960 * length_s)))
        notes.append((now_s + rest_s, key))
        now_s += rest_s + length_s
    song = harness.new_folder() / "song.mid"
    mido.MidiFile(tracks=[track]).save(song)
    lines = (Path(__file__).parent / "lyrics/checking.txt").read_text(encoding="utf-8").splitlines()
    # The limits were set on unphrased lines.
    settings_at_rest = ["human_phrasing=0", "human_articulation=0", *settings]
    flags = [word for setting in settings_at_rest for word in ("--set", setting)]
    words = " ".join(lines[4 * seed :][:6])
    harness.quietly(
        "play", song, "-o", folder / f"{name}.wav", "--preset", preset, "--lyrics", words, *flags
    )
    return np.array(notes)


def notes(harness: Harness) -> None:
    own = harness.new_folder()
    truths = {(own, it): own_melody(harness, seed, it, own) for seed, it in enumerate(OWN_SINGERS)}
    for path in sorted(harness.voices.glob("melody/*.notes.csv")):
        starts_s, hz, _ = np.loadtxt(path, delimiter=",", skiprows=1).T
        keys = 69 + 12 * np.log2(hz / 440)
        truths[path.parent, path.name.split(".")[0]] = np.column_stack([starts_s, keys])
    rows: dict[str, Scores] = {name: {} for _, name in truths}
    # A live note leaves the plugin up to 15 ms after the frame that decides it.
    for column, flags, reach_s in ("offline", [], 0.08), ("live", ["--live"], 0.135):
        track = ["track", "--to", "midi", *flags]
        found = {folder: harness.run(track, folder)[0] for folder in {it[0] for it in truths}}
        for (folder, name), truth in truths.items():
            rows[name][column] = f_measure(truth, found[folder] / f"{name}.mid", reach_s)
    harness.table("Notes", {"offline": "F-measure, offline", "live": "Live"}, rows)
