#!/usr/bin/env python3
"""Print Klattice's figures on a corpus beside its peers'. `cargo xtask eval` runs this.

It fails if a figure breaks its limit in limits.toml.
"""

from __future__ import annotations

import argparse
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import copying
import editing
import gate
import melody
import rooms
import singers
import stops
import tracking
from harness import Harness

# Each section prints its tables through the harness.
SECTIONS: dict[str, Callable[[Harness], None]] = {
    "formants": tracking.formants,
    "pitch": tracking.pitch,
    "microphones": tracking.microphones,
    "copy": copying.copy,
    "lanes": editing.lanes,
    "edits": editing.vowels,
    "stops": stops.stops,
}
VOICE_SECTIONS: dict[str, Callable[[Harness], None]] = {
    "singers": singers.copies,
    "noise": rooms.pitch,
    "tracts": rooms.formants,
    "pauses": rooms.pauses,
    "gate": gate.gate,
    "shifts": melody.shifts,
    "tuning": melody.tuning,
    "balance": melody.balance,
    "notes": melody.notes,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("klattice", type=Path, help="the built command")
    parser.add_argument("lanes", type=Path, help="the built example core/examples/lanes.rs")
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--voices", type=Path, help="the folder of singers, rooms and noises")
    parser.add_argument("--check", action="store_true", help="skip the peers")
    sections = SECTIONS | VOICE_SECTIONS
    parser.add_argument("--only", action="append", choices=sections, help="a section to run")
    args = parser.parse_args()
    names = args.only or (sections if args.voices else SECTIONS)
    if not args.voices and (needy := VOICE_SECTIONS.keys() & names):
        parser.error(f"the section {min(needy)} needs --voices")
    with tempfile.TemporaryDirectory() as scratch:
        folders = (args.corpus, args.voices, Path(scratch))
        harness = Harness(args.klattice, args.lanes, *folders, args.check)
        try:
            for name in names:
                sections[name](harness)
        except (OSError, ValueError, subprocess.CalledProcessError) as error:
            sys.exit(f"error: {error}")
    if harness.failures:
        sys.exit("\n  ".join(["error: accuracy has regressed:", *harness.failures]))
    print("Every figure is within its limit.")


if __name__ == "__main__":
    main()
