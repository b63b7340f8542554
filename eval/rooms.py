"""Tracking in noise and in rooms, and what the copy makes of a pause."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import parselmouth
import soundfile
from agreement import agreed_formants, first_three_hz, robust_formants
from editing import HOST_RATE, record
from harness import Harness
from scipy import signal
from score import Array, Scores, formant_scores, numbers, read_audio, read_table, sample_track
from speakers import held_out
from tracking import FORMANT_COLUMNS

RATE = 16_000
FORMANTS = ("f1", "f2", "f3")
PITCH_COLUMNS = {
    "gross_pct": "Gross errors, %",
    "missed_pct": "Voice missed, %",
    "gaps_pct": "Gaps voiced, %",
    "phantom_pct": "Voiced with no voice, %",
}
PAUSE_COLUMNS = {
    "off_points_per_s": "Points a second, gate off",
    "points_per_s": "Gate on",
    "lost_pct": "Speech shut out, %",
}
SINGER_RMS = 0.04
LEAD_S, SONG_S = 2, 5
BACKGROUND_DB = -45


def recordings(folder: Path) -> dict[str, Array]:
    return {path.stem: read_audio(path) for path in sorted(folder.glob("*.wav"))}


def written(harness: Harness, sounds: Iterable[Array]) -> Path:
    folder = harness.new_folder()
    for index, sound in enumerate(sounds):
        soundfile.write(folder / f"{index:03}.wav", sound, RATE, "FLOAT")
    return folder


def tracked(harness: Harness, sounds: Iterable[Array], is_live: bool = True) -> list[Path]:
    arguments = ["track", "--live"] if is_live else ["track"]
    return sorted(harness.run(arguments, written(harness, sounds))[0].iterdir())


def sung_pitch(song: Array) -> tuple[Array, Array]:
    """The times of Praat's frames, and its pitch or 0."""
    track = parselmouth.Sound(song, RATE).to_pitch_ac(0.01, 75, pitch_ceiling=1200)
    return track.xs(), track.selected_array["frequency"]


def in_room(sound: Array, response: Array) -> Array:
    """From the direct sound on, at the level that it had."""
    direct = np.argmax(np.abs(response) > 0.3 * np.abs(response).max())
    heard = signal.fftconvolve(sound, response)[direct:][: len(sound)]
    return heard * sound.std() / heard.std()


def percent(flags: Iterable[np.ndarray]) -> float:
    return round(100 * float(np.concatenate(list(flags)).mean()), 1)


def pitch(harness: Harness) -> None:
    """Against Praat's pitch of the dry singer."""
    songs = [song[: SONG_S * RATE] for song in recordings(harness.voices / "singing").values()]
    times, truths = zip(*map(sung_pitch, songs))
    truth_hz = np.concatenate(truths)
    songs = [np.pad(song * SINGER_RMS / song.std(), (LEAD_S * RATE, 0)) for song in songs]

    def scores(sounds: Iterator[Array], is_live: bool = True) -> Scores:
        tracks = tracked(harness, sounds, is_live)
        found = [sample_track(it, ["f0"], LEAD_S + at) for it, at in zip(tracks, times)]
        found_hz, before_s = np.concatenate(found).ravel(), np.arange(1, LEAD_S - 0.05, 0.004)
        both = (truth_hz > 0) & (found_hz > 0)
        return {
            "gross_pct": percent([np.abs(found_hz[both] / truth_hz[both] - 1) > 0.2]),
            "missed_pct": percent([~both[truth_hz > 0]]),
            "gaps_pct": percent([found_hz[truth_hz == 0] > 0]),
            "phantom_pct": percent(sample_track(it, ["f0"], before_s) > 0 for it in tracks),
        }

    rows = {"dry": scores(iter(songs))}
    for name, noise in recordings(harness.voices / "noise").items():
        noise = noise * SINGER_RMS / noise.std() / np.sqrt(10)
        mixes = [song + np.resize(noise, len(song)) for song in songs]
        rows[name] = scores(iter(mixes))
        rows[f"{name}, offline"] = scores(iter(mixes), is_live=False)
    for name, response in recordings(harness.voices / "rooms").items():
        rows[name] = scores(in_room(song, response) for song in songs)
    whispers = [it for name, it in recordings(harness.voices / "speech").items() if "whisp" in name]
    tracks = [numbers(read_table(path, ()), ["f0"]) for path in tracked(harness, whispers)]
    rows["whisper"] = {"phantom_pct": percent(track > 0 for track in tracks)}
    harness.table("Singers' pitch", PITCH_COLUMNS, rows)


def scored(truth_hz: Array, found_hz: Array) -> Scores:
    """Rows of F1 to F3."""
    return formant_scores(*(np.pad(np.nan_to_num(hz), ((0, 0), (1, 0))) for hz in (truth_hz, found_hz)))


def formants(harness: Harness) -> None:
    rows = {}
    tracks, _ = harness.run(["track", "--live"], harness.voices / "tracts")
    for name, sound in recordings(harness.voices / "tracts").items():
        table = read_table(harness.voices / "tracts" / f"{name}.ref.csv", ())
        times_s, truth_hz = numbers(table, ["sec"]).ravel(), numbers(table, ["F1", "F2", "F3"])
        found_hz = sample_track(tracks / f"{name}.csv", FORMANTS, times_s)
        rows[name] = scored(truth_hz, found_hz)
        if not harness.check:
            ceiling_hz = 5000 if "_man" in name else 6500 if "child" in name else 5500
            peer = robust_formants(parselmouth.Sound(sound, RATE), ceiling_hz)
            rows[f"{name}, Praat robust"] = scored(truth_hz, first_three_hz(peer, times_s))

    paths = [*harness.corpus.glob("sentences/*.wav"), *harness.corpus.glob("pitch/*.wav")]
    sentences = [read_audio(path) for path in sorted(paths) if held_out(path.name)]
    times = [np.arange(0, len(sound) / RATE - 0.02, 0.012) for sound in sentences]
    truth_hz = np.concatenate([agreed_formants(it, RATE, at) for it, at in zip(sentences, times)])
    places = {"sentences": sentences}
    for name, response in recordings(harness.voices / "rooms").items():
        places[f"sentences, {name}"] = [in_room(sound, response) for sound in sentences]
    for name, sounds in places.items():
        found = [sample_track(it, FORMANTS, at) for it, at in zip(tracked(harness, sounds), times)]
        rows[name] = scored(truth_hz, np.concatenate(found))
    harness.table("Formants in running speech", FORMANT_COLUMNS, rows)


def pauses(harness: Harness) -> None:
    """Each background alone, from two seconds on, and then what is left of speech 20 dB over it."""
    sentences = list(recordings(harness.corpus / "sentences").values())
    backgrounds = recordings(harness.voices / "noise")
    for name, response in recordings(harness.voices / "rooms").items():
        talk = np.concatenate([it / it.std() for it in sentences[::6]])[: 10 * RATE]
        backgrounds[f"one talker, {name}"] = in_room(talk, response)
    rows: dict[str, Scores] = {}
    for name, noise in backgrounds.items():
        noise = noise * 10 ** (BACKGROUND_DB / 20) / noise.std()
        rows[name] = {}
        for key, settings in ("off_points_per_s", ["background_gate=off"]), ("points_per_s", []):
            times_s = record(harness, "Full", noise, settings)[:, 0] / HOST_RATE
            span_s = (LEAD_S, len(noise) / RATE - 0.1)
            rows[name][key] = round(np.histogram(times_s, span_s)[0][0] / (span_s[1] - span_s[0]))
        voices = [np.pad(it * 10 * noise.std() / it.std(), (3 * RATE, 0)) for it in sentences[1::4]]
        mixes = written(harness, (it + np.resize(noise, len(it)) for it in voices))
        copies = recordings(harness.run(["copy", "--live"], mixes)[0]).values()
        lost = []
        for voice, copy in zip(voices, copies):
            frames = (it[: len(it) // 160 * 160].reshape(-1, 160) for it in (voice, copy))
            spoken, sung = (frame.std(axis=1) for frame in frames)
            lost.append(sung[spoken > noise.std()] < 0.1 * noise.std())
        rows[name]["lost_pct"] = percent(lost)
    harness.table("Pauses", PAUSE_COLUMNS, rows)
