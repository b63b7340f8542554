"""Makes a verse in Ardour, and checks each syllable and each take's time from the sound.

Needs Debian's ardour (version 7). Loops and takes run in real time, for about a minute in all.
"""

from __future__ import annotations

import argparse
import base64
import json
import struct
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import SubElement

import numpy as np
import parselmouth
from ardour_session import configure, find, ticks
from sound import RATE, Checks, Samples, read

VOWELS = ["iauiua", "aiauui", "uaiiau", "iuiaia"]
WORDS = {"i": "tea", "a": "pa", "u": "coo"}
KEYS = [48, 50, 52, 53, 52, 50]
# The verse fills bars 2 to 9, at two seconds a bar.
START_S, LENGTH_S = 2.0, 16.0
MAX_LATENESS_MS = 10


class Note(NamedTuple):
    start_s: float
    key: int
    vowel: str


VERSE = [
    Note(START_S + 4 * line + index / 2, key, vowel)
    for line, vowels in enumerate(VOWELS)
    for index, (key, vowel) in enumerate(zip(KEYS, vowels))
]


def midi_file() -> bytes:
    """The verse from its first note on, at 40 ticks a beat."""
    track, last = b"", 0
    for note in VERSE:
        start = round((note.start_s - START_S) * 80)
        track += bytes([start - last, 0x90, note.key, 100, 40, 0x80, note.key, 0])
        last = start + 40
    track += b"\0\xff\x2f\0"
    return (
        b"MThd"
        + struct.pack(">IHHH", 6, 0, 1, 40)
        + b"MTrk"
        + struct.pack(">I", len(track))
        + track
    )


def with_words(preset: bytes, has_lead: bool) -> bytes:
    """A VST3 preset, with the verse typed into the component's state."""
    head, (list_at,) = preset[:40], struct.unpack_from("<q", preset, 40)
    count = struct.unpack_from("<i", preset, list_at + 4)[0]
    data, entries = b"", b""
    for index in range(count):
        name, start, size = struct.unpack_from("<4sqq", preset, list_at + 8 + 20 * index)
        chunk = preset[start : start + size]
        if name == b"Comp":
            state = json.loads(chunk)
            state["fields"]["lyrics"] = "\n".join(
                " ".join(map(WORDS.__getitem__, it)) for it in VOWELS
            )
            state["params"]["lyrics_lead"] = {"bool": has_lead}
            chunk = json.dumps(state).encode()
        entries += struct.pack("<4sqq", name, 48 + len(data), len(chunk))
        data += chunk
    return (
        head
        + struct.pack("<q", 48 + len(data))
        + data
        + b"List"
        + struct.pack("<i", count)
        + entries
    )


class Song:
    def __init__(self, folder: Path, has_lead: bool) -> None:
        self.folder, self.results = folder, list[tuple[bool, str]]()
        self.name = "Lead on" if has_lead else "Lead off"
        self.run("create()")
        (next(folder.glob("interchange/*/midifiles")) / "verse.mid").write_bytes(midi_file())
        tree = ElementTree.parse(folder / "voice.ardour")
        root = tree.getroot()
        source = {"name": "verse.mid", "type": "midi", "flags": "Writable", "id": "900001"}
        SubElement(find(root, "Sources"), "Source", source, origin="")
        region = {"name": "verse", "type": "midi", "id": "900002", "start": "b0"}
        region |= {"source-0": "900001", "master-source-0": "900001"}
        span = f"b{round(3840 * LENGTH_S)}@b{round(3840 * START_S)}"
        SubElement(find(root, "Playlists/Playlist[@type='midi']"), "Region", region, length=span)
        for number, (name, flags) in enumerate(
            [("session", "IsSessionRange"), ("Loop", "IsAutoLoop")]
        ):
            place = {"id": str(900003 + number), "name": name, "flags": flags, "start": "a0"}
            SubElement(find(root, "Locations"), "Location", place, end=ticks(40), locked="0")
        chunk = find(root, ".//Processor[@type='vst3']//chunk")
        chunk.text = base64.b64encode(
            with_words(base64.b64decode(chunk.text or ""), has_lead)
        ).decode()
        tree.write(folder / "voice.ardour")
        self.run(f"open() set('Lyrics Lead', {int(has_lead)})")

    def run(self, steps: str) -> None:
        """Opens or creates the session, takes the steps, and saves it."""
        command = ["ardour7-lua", str(Path(__file__).with_suffix(".lua")), str(self.folder), steps]
        done = subprocess.run(command, capture_output=True, text=True, timeout=300, check=False)
        if done.returncode or "Error" in done.stderr:
            raise RuntimeError(f"{steps} failed:\n{done.stdout}{done.stderr}")

    def exported(self, name: str) -> Samples:
        return read(next(self.folder.glob(f"*{name}*.wav")))

    def check(self, what: str, sound: Samples, from_s: float, notes: list[Note]) -> None:
        notes = [it for it in notes if 0 <= it.start_s - from_s < len(sound) / RATE - 0.4]
        heard = [sung(sound, it.start_s - from_s) for it in notes]
        wrong = [f"{it.start_s} s: {got}" for it, got in zip(notes, heard) if got != it[1:]]
        found = f"{len(notes) - len(wrong)} of {len(notes)} syllables {' '.join(wrong)}"
        self.results.append((bool(notes) and not wrong, f"{self.name}, {what}: {found}"))

    def check_time(
        self, what: str, sound: Samples, live: Samples, span_s: tuple[float, float]
    ) -> None:
        late_ms = lateness_ms(
            *(it[round(span_s[0] * RATE) : round(span_s[1] * RATE)] for it in (sound, live))
        )
        self.results.append(
            (abs(late_ms) <= MAX_LATENESS_MS, f"{self.name}, {what}: {late_ms} ms late")
        )


def sung(sound: Samples, start_s: float) -> tuple[int, str]:
    """The key and the vowel of the note that starts at a time, as Praat measures them."""
    part = sound[round((start_s + 0.17) * RATE) : round((start_s + 0.29) * RATE)]
    praat_sound = parselmouth.Sound(part.astype(np.float64), RATE)
    pitch_hz = praat_sound.to_pitch_ac().get_value_at_time(0.06)
    if not pitch_hz > 0:
        return 0, "-"
    formant = praat_sound.to_formant_burg(maximum_formant=5000)
    f1, f2 = (formant.get_value_at_time(number, 0.06) for number in (1, 2))
    return round(69 + 12 * np.log2(pitch_hz / 440)), "a" if f1 > 520 else "i" if f2 > 1750 else "u"


def lateness_ms(sound: Samples, live: Samples) -> int:
    """The lag at which two sounds' levels agree best."""
    step = RATE // 1000
    late, early = (
        np.log(np.convolve(it[::4] ** 2, np.hanning(5 * step), "same") + 1e-4)[:: step // 4]
        for it in (sound, live)
    )
    return min(range(-450, 451), key=lambda lag: np.std(np.roll(late, -lag) - early))


def make(folder: Path, has_lead: bool) -> list[tuple[bool, str]]:
    song = Song(folder, has_lead)
    loops = {"line 2 looped": (6.0, 10.0), "looped from mid-bar": (7.25, 11.25)}
    steps = "open() export('straight', 0, 18) export('middle', 10.5, 18) "
    steps += " ".join(f"loop({start}, {end}, 3)" for start, end in loops.values())
    song.run(steps + " export('looped', 0, 18)")
    live = song.exported("straight")
    song.check("straight", live, 0, VERSE)
    song.check("from the middle", song.exported("middle"), 10.5, VERSE)
    captures = sorted(
        folder.glob("interchange/*/audiofiles/*.wav"), key=lambda it: it.stat().st_mtime
    )
    for (what, (start_s, end_s)), capture in zip(loops.items(), captures, strict=True):
        inside = [it for it in VERSE if start_s <= it.start_s < end_s - 0.4]
        passes = [
            it._replace(start_s=it.start_s + count * (end_s - start_s))
            for count in range(3)
            for it in inside
        ]
        song.check(what, read(capture), start_s, passes)
    song.check("straight after the loops", song.exported("looped"), 0, VERSE)

    # A note after line 1, and none for the second syllable of line 4.
    edited = sorted([it for it in VERSE if it.start_s != 14.5] + [Note(5.0, 55, "a")])
    twice = edited + [it._replace(start_s=it.start_s + LENGTH_S) for it in edited]
    steps = "open() edit(6, 55, 25) export('early', 9, 18) export('edited', 0, 18)"
    song.run(steps + " duplicate(18) export('twice', 0, 34)")
    song.check("a note added and one deleted, from the middle", song.exported("early"), 9, edited)
    song.check("the same, straight", song.exported("edited"), 0, edited)
    song.check("the region duplicated", song.exported("twice"), 0, twice)

    # Each take is sung higher, so that the sound tells which is heard.
    take = "transpose({}) set('Keep Take', 1) roll({}) reach({}) stop() set('Keep Take', 0) "
    steps = "open() " + take.format(2, 5.6, 9.6) + take.format(2, 9.6, 13.6)
    steps += "transpose(3) roll(9.6) reach(11) set('Keep Take', 1) reach(12) set('Keep Take', 0) reach(13) stop()"
    song.run(steps + " transpose(-7) export('takes', 0, 18)")
    song.run("open() export('reopened', 0, 34)")
    raised = {6.0: 2, 10.0: 4, 11.0: 7, 12.0: 4, 14.0: 0}
    comped = [
        it._replace(
            key=it.key + next((by for at, by in reversed(raised.items()) if at <= it.start_s), 0)
        )
        for it in twice
    ]
    for what, name in [("two takes and a punch-in", "takes"), ("saved and reopened", "reopened")]:
        song.check(what, song.exported(name), 0, comped)
        for take_name, span_s in [
            ("take 1", (5.6, 9.6)),
            ("take 2", (9.5, 11)),
            ("the punch-in", (11, 12)),
        ]:
            song.check_time(f"{what}, {take_name}", song.exported(name), live, span_s)
    return song.results


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bundle", type=Path, help="Klattice.vst3")
    parser.add_argument("--keep", type=Path, help="a new folder for the sessions and their sound")
    args, checks = parser.parse_args(), Checks()
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor() as pool:
        home = args.keep or Path(scratch)
        configure(home, args.bundle.resolve(), coarse=True)
        for results in pool.map(make, [home / "live", home / "lead"], [False, True]):
            for passed, what in results:
                checks.that(passed, what)
    checks.finish()


if __name__ == "__main__":
    main()
