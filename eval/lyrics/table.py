"""The table of segments, as core/src/lyrics/segments.csv has it."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from singer import Array

HEADING = "# Made by eval/lyrics/learn.py. docs/dev/lyrics.md explains the columns.\n"


@dataclass
class Table:
    columns: list[str]
    names: list[str]
    # NaN where a cell is empty.
    cells: Array

    @staticmethod
    def read(path: Path) -> Table:
        lines = path.read_text().splitlines()
        header, *rows = (line.split(",") for line in lines if not line.startswith("#"))
        cells = np.array([[float(cell or "nan") for cell in row[1:]] for row in rows], np.float32)
        return Table(header[1:], [row[0] for row in rows], cells)

    def write(self, path: Path, cells: Array, decimals: int) -> None:
        def text(cell: float) -> str:
            return "" if np.isnan(cell) else f"{round(float(cell), decimals) + 0:g}"

        rows = [[name, *map(text, row)] for name, row in zip(self.names, cells)]
        lines = (",".join(row) + "\n" for row in [["name", *self.columns], *rows])
        partial = path.with_suffix(".part")
        partial.write_text(HEADING + "".join(lines))
        partial.replace(path)

    def leeway(self) -> tuple[Array, Array, Array]:
        """How far each cell is expected to move, and the least and the most that it may be."""
        spread, least, most = (np.zeros_like(self.cells) for _ in range(3))
        for index, column in enumerate(self.columns):
            value = self.cells[:, index]
            if column.endswith("ms"):
                own = 0.25 * value + 1, 0.4 * value, 2.2 * value
            elif column.startswith("k"):
                own = 0 * value + 10, 0 * value, 0 * value + 100
            elif column.startswith("f"):
                own = 0.05 * value + 15, 0.75 * value, 1.25 * value
            elif column == "nasal":
                own = 0 * value + 40, 0 * value, 2 * value
            elif column in ("b1", "b2", "b3"):
                own = 0.25 * value, np.maximum(0.4 * value, 55), 2.5 * value
            elif column == "tilt":
                own = 0 * value + 3, 0 * value, value + 15
            elif column == "voicing":
                # A word must not come out much louder than the vowel of the patch.
                own = 0.5 - 0.2 * np.minimum(value, 0), value - 12, np.minimum(value + 8, 2)
            else:
                own = 0 * value + 4, value - 20, np.minimum(value + 10, -8)
            spread[:, index], least[:, index], most[:, index] = own
        # Releases are too short for the slopes along their times to be trusted.
        is_release = [it.endswith(("burst", "aspiration")) for it in self.names]
        fixed = np.outer(is_release, [column.endswith("ms") for column in self.columns])
        return spread, np.where(fixed, self.cells, least), np.where(fixed, self.cells, most)
