"""Runs Klattice and its peers over a corpus, and holds the figures to their limits."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import soundfile
from score import Scores

HERE = Path(__file__).parent
# Windows limits the length of a command line.
FILES_PER_COMMAND = 200


@dataclass
class Harness:
    klattice: Path
    lanes: Path  # core/examples/lanes.rs
    corpus: Path
    voices: Path  # singers, rooms and noises
    scratch: Path
    check: bool  # skip the peers, and all else that has no limit
    failures: list[str] = field(default_factory=list)
    folders: int = 0

    def new_folder(self) -> Path:
        self.folders += 1
        folder = self.scratch / str(self.folders)
        folder.mkdir()
        return folder

    def run(self, arguments: Sequence[str], inputs: Path) -> tuple[Path, float]:
        """Runs klattice on a folder. Gives the outputs' folder, and the speed in times real time.

        The speed is by processor time, and includes reading and writing the files.
        """
        paths = sorted(inputs.glob("*.wav"))
        if not paths:
            raise ValueError(f"found no recordings in {inputs}")
        outputs = self.new_folder()
        before = os.times()
        for start in range(0, len(paths), FILES_PER_COMMAND):
            files = paths[start : start + FILES_PER_COMMAND]
            subprocess.run([self.klattice, *arguments, *files, "-o", outputs], check=True)
        after = os.times()
        cpu_s = sum(after[2:4]) - sum(before[2:4])
        audio_s = sum(soundfile.info(path).duration for path in paths)
        return outputs, audio_s / cpu_s if cpu_s else float("nan")

    def quietly(self, *arguments: str | Path) -> None:
        """Runs klattice once, and leaves out its remarks."""
        subprocess.run([self.klattice, *arguments], check=True, capture_output=True)

    def run_peer(self, peer: str, subfolder: str) -> tuple[Path, float]:
        """The same for one of peers.py's peers, whose speed leaves the files out."""
        outputs = self.new_folder()
        command = [
            sys.executable,
            HERE / "peers.py",
            peer,
            self.corpus,
            outputs,
            "--set",
            subfolder,
        ]
        printed = subprocess.check_output([str(word) for word in command], text=True)
        return outputs, json.loads(printed.splitlines()[-1])["x_real_time"]

    def table(self, title: str, columns: dict[str, str], rows: dict[str, Scores]) -> None:
        """Prints the rows, and notes each figure that breaks a limit in limits.toml."""
        lines = [[title, *columns.values()], ["---"] * (1 + len(columns))]
        for name, scores in rows.items():
            lines.append(
                [name, *("" if scores.get(c) is None else f"{scores[c]:g}" for c in columns)]
            )
        widths = [max(map(len, column)) for column in zip(*lines)]
        for line in lines:
            print("|", " | ".join(cell.ljust(width) for cell, width in zip(line, widths)), "|")
        print(flush=True)

        limits = tomllib.loads((HERE / "limits.toml").read_text(encoding="utf-8"))
        for name, bounds in limits.get(title, {}).items():
            for side, sign in ("max", 1), ("min", -1):
                for key, bound in bounds.get(side, {}).items():
                    value = rows.get(name, {}).get(key)
                    if value is None or not sign * value <= sign * bound:
                        self.failures.append(f"{title}, {name}: {key} is {value}; {side} {bound}")
