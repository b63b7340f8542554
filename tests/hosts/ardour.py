"""Records a voice into Ardour's automation lanes, and plays the lanes back without the voice.

Needs Debian's ardour (version 7), xvfb and xdotool, and imagemagick for the screenshot.
"""

from __future__ import annotations

import argparse
import csv
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import soundfile
from ardour_session import LEAD_IN_S, Session, configure
from sound import RATE, Checks, Samples, delay_of, read, stoi

# Each lane's column in the track.
LANES = {"Pitch": "f0", "F1": "f1", "F2": "f2", "F3": "f3"}
# The copy fits its formants to the spectrum, and may leave the track by twice this.
MOST_MEDIAN_ERROR = 0.08
F2_EDIT = 0.8
# An export is read from this long before the voice, since lanes may be early too.
MARGIN_S = 0.04
SCREEN = "1600x1000x24"


@contextmanager
def running(*command: str | Path, **options: object) -> Iterator[subprocess.Popen[bytes]]:
    process = subprocess.Popen(command, **options)  # type: ignore[call-overload]
    try:
        yield process
    finally:
        process.kill()
        process.wait()


@contextmanager
def ardour_window(
    session: Session, size: str = SCREEN, window_manager: str = "true"
) -> Iterator[None]:
    """Ardour's editor on a screen of its own."""
    xvfb = ("Xvfb", "-displayfd", "1", "-screen", "0", size, "-nolisten", "tcp")
    with running(*xvfb, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as screen:
        assert screen.stdout
        os.environ["DISPLAY"] = f":{int(screen.stdout.readline())}"
        log = (session.folder / "ardour.log").open("wb")
        with (
            log,
            running(window_manager, stdout=log, stderr=log),
            running("ardour", "-a", "-n", session.file, stdout=log, stderr=log),
        ):
            xdotool("search", "--sync", "--onlyvisible", "--name", "voice.*Ardour")
            # Nothing tells when the windows have been drawn.
            time.sleep(12)
            yield


def xdotool(*words: str) -> None:
    subprocess.run(["xdotool", *words], check=True, timeout=180, stdout=subprocess.DEVNULL)


def record(session: Session, duration_s: float) -> None:
    """Rolls the transport over the voice. Ardour 7 takes a VST3's edits only with its editor open."""
    session.open_plugin_editor()
    before = session.file.stat().st_mtime
    with ardour_window(session):
        xdotool("mousemove", "157", "44", "click", "1")
        time.sleep(1.5 * duration_s + 2)
        xdotool("mousemove", "182", "44", "click", "1", "sleep", "2")
        xdotool("mousemove", "28", "12", "click", "1", "sleep", "1", "key", "Escape")
        xdotool("mousemove", "900", "200", "key", "ctrl+s", "sleep", "4")
    if session.file.stat().st_mtime == before:
        sys.exit("Ardour did not save the session:\n" + (session.folder / "ardour.log").read_text())


def voiced_track(session: Session, klattice: str, sound: Samples) -> list[dict[str, str]]:
    sound_path, track_path = session.folder / "tracked.wav", session.folder / "track.csv"
    soundfile.write(sound_path, sound, RATE, "FLOAT")
    subprocess.run([klattice, "track", "--live", sound_path, "-o", track_path], check=True)
    with track_path.open() as file:
        return [row for row in csv.DictReader(file) if float(row["f0"]) > 0]


def check_lanes(checks: Checks, session: Session, klattice: str, voice: Samples) -> None:
    voiced = voiced_track(session, klattice, voice)
    times = np.array([float(row["time"]) for row in voiced]) + LEAD_IN_S
    for name, column in LANES.items():
        lane_times, hz = session.lane(name)
        if len(hz) < 10:
            checks.that(False, f"{name}: only {len(hz)} points were recorded")
            continue
        wanted = np.array([float(row[column]) for row in voiced])
        errors = {
            lag: float(
                np.median(np.abs(np.interp(times + lag / 1000, lane_times, hz) / wanted - 1))
            )
            for lag in range(-20, 100, 2)
        }
        lag_ms = min(errors, key=errors.__getitem__)
        found = f"{len(hz)} points, {lag_ms} ms late, a median {errors[lag_ms]:.1%} from the track"
        checks.that(errors[lag_ms] < MOST_MEDIAN_ERROR, f"{name}: {found}")


def export(session: Session) -> Samples:
    out = session.folder / "export.wav"
    command = ["ardour7-export", "-b", "float", "-o", str(out), str(session.folder), "voice"]
    subprocess.run(command, check=True, capture_output=True, timeout=300)
    return read(out)[int((LEAD_IN_S - MARGIN_S) * RATE) :]


def check_edit(checks: Checks, session: Session, klattice: str, before: Samples) -> None:
    """Lowers the F2 lane, and measures the formants and the level of what Ardour plays."""
    session.scale_lane("F2", F2_EDIT)
    after = export(session)
    old, new = (
        {row["time"]: row for row in voiced_track(session, klattice, sound)}
        for sound in (before, after)
    )
    f1, f2, f3 = (
        np.median([float(new[time][name]) / float(old[time][name]) for time in old.keys() & new])
        for name in ("f1", "f2", "f3")
    )
    level_db = 20 * np.log10(after.std() / before.std())
    moved = abs(f2 - F2_EDIT) < 0.02 and max(abs(f1 - 1), abs(f3 - 1)) < 0.03 and abs(level_db) < 1
    found = f"F1 by {f1:.3f}, F2 by {f2:.3f}, F3 by {f3:.3f} and the level by {level_db:.1f} dB"
    checks.that(bool(moved), f"the F2 lane times {F2_EDIT} moves {found}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bundle", type=Path, help="Klattice.vst3")
    parser.add_argument("klattice", help="the klattice command")
    parser.add_argument("voice", type=Path, help="a recording of a sentence")
    parser.add_argument("--screenshot", type=Path, help="a PNG file for a picture of the lanes")
    parser.add_argument("--coarse", action="store_true", help="keep Ardour's default thinning")
    parser.add_argument("--small", action="store_true", help="write the Small set")
    parser.add_argument("--plugin", choices=["Klattice", "Klattice FX"], default="Klattice FX")
    args = parser.parse_args()
    voice, checks = read(args.voice), Checks()
    with tempfile.TemporaryDirectory() as home:
        configure(Path(home), args.bundle.resolve(), args.coarse)
        session = Session(Path(home) / "session", args.small, args.plugin)
        session.add_voice(voice)
        record(session, LEAD_IN_S + len(voice) / RATE)
        check_lanes(checks, session, args.klattice, voice)
        level = "Lane Loudness" if args.small else "Voicing Amplitude"
        points = len(session.lane(level)[1])
        checks.that(points >= 10, f"{level}, which only this set writes: {points} points")
        if args.screenshot:
            session.show_lanes([level, *LANES], len(voice) / RATE)
            with ardour_window(session):
                xdotool(
                    "search", "--name", "voice.*Ardour", "windowsize", "1348", "790", "sleep", "4"
                )
                subprocess.run(["import", "-window", "root", "-trim", args.screenshot], check=True)

        session.remove_voice()
        playback = export(session)
        delay = delay_of(playback, voice)
        score, late_ms = stoi(voice, playback[delay:]), 1000 * (delay / RATE - MARGIN_S)
        found = f"at STOI {score:.3f}, {late_ms:.0f} ms late"
        checks.that(score >= 0.8, f"reopened without the audio, the lanes play {found}")
        check_edit(checks, session, args.klattice, playback)
    checks.finish()


if __name__ == "__main__":
    main()
