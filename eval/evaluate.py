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
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("klattice", type=Path, help="the built command")
    parser.add_argument("lanes", type=Path, help="the built example core/examples/lanes.rs")
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--check", action="store_true", help="skip the peers")
    parser.add_argument("--only", action="append", choices=SECTIONS, help="a section to run")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        harness = Harness(args.klattice, args.lanes, args.corpus, Path(scratch), args.check)
        try:
            for name in args.only or SECTIONS:
                SECTIONS[name](harness)
        except (OSError, ValueError, subprocess.CalledProcessError) as error:
            sys.exit(f"error: {error}")
    if harness.failures:
        sys.exit("\n  ".join(["error: accuracy has regressed:", *harness.failures]))
    print("Every figure is within its limit.")


if __name__ == "__main__":
    main()
