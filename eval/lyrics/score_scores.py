#!/usr/bin/env python3
"""How many MusicXML scores does Klattice read as music21 does?

    score_scores.py SONG_NOTES SCORE...    with the built example song_notes

A score is right if, with its repeats played out, every note of its parts that have words is sung at
its beat and key, and every note that has a syllable in all of its verses starts one, whose word is
one of those that are written there.
"""

from __future__ import annotations

import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import music21

Place = tuple[float, int]


def letters(text: str) -> str:
    return "".join(filter(str.isalpha, text.lower()))


def written(path: Path) -> dict[Place, list[tuple[int, str]]]:
    """Each note that is struck, with the verse and the letters of each syllable under it."""
    score = music21.converter.parse(path, forceSource=True).toSoundingPitch(inPlace=False)
    notes: dict[Place, list[tuple[int, str]]] = defaultdict(list)
    for part in score.parts:
        if not any(note.lyric for note in part.recurse().notes):
            continue
        has_repeats = part.recurse().getElementsByClass("RepeatMark").first() is not None
        tied: set[int] = set()
        for note in (part.expandRepeats() if has_repeats else part).flatten().notes:
            words = [(it.number, letters(it.text or "")) for it in note.lyrics]
            words = [it for it in words if it[1]]
            for head in getattr(note, "notes", [note]):
                if note.quarterLength == 0 or not hasattr(head, "pitch"):
                    continue
                key, tie = head.pitch.midi, head.tie.type if head.tie else None
                if words or (key not in tied and tie in (None, "start")):
                    notes[round(float(note.offset), 2), key] += words
                tied = tied - {key} if tie in (None, "stop") else tied | {key}
    return notes


def faults(program: str, path: Path) -> list[str]:
    rows = subprocess.run([program, path], capture_output=True, text=True, check=True).stdout
    sung: dict[Place, list[tuple[str, str]]] = defaultdict(list)
    cells = [row.split("\t") for row in rows.splitlines()]
    chords = {(track, beats): (it, letters(word)) for track, beats, _, it, word in cells if it}
    for track, start, number, _, _ in cells:
        sung[round(float(start), 2), int(number)].append(chords.get((track, start), ("", "")))
    notes = written(path)
    verses = {verse for words in notes.values() for verse, _ in words}
    found = []
    for (beats, key), words in sorted(notes.items()):
        own = [it for near in (0, 0.01, -0.01) for it in sung[round(beats + near, 2), key]]
        if not own:
            found.append(f"no key {key} at beat {beats}")
        elif {verse for verse, _ in words} == verses:
            texts = [text for _, text in words]
            starts = [word for sounds, word in own if sounds and not sounds.startswith("_")]
            if not any(not it or any(it[0] in text for text in texts) for it in starts):
                found.append(f"{own} for {texts} at beat {beats}")
    return found


def main() -> None:
    program, *names = sys.argv[1:]
    right = 0
    for path in map(Path, names):
        try:
            found = faults(program, path)
        except music21.Music21Exception as error:
            found = [f"music21 cannot read it: {error}"]
        right += not found
        if found:
            print(f"{path.name}: {len(found)} faults: {'; '.join(found[:3])}", flush=True)
    print(f"{right} of {len(names)} scores are right")


if __name__ == "__main__":
    main()
