"""Track, measure, copy, edit, morph and synthesize voices. Results are the `klattice` command's.

Times are in seconds and frequencies in Hz. Samples are floats whose full scale is 1, or int16 or
int32; channels are mixed as those of a file are. Bad input raises ValueError, TypeError or OSError.
Other threads run while any of these works.
"""

from __future__ import annotations

import csv
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import flags, packed, settings, whole_rate
from ._grid import Grid

__all__ = [
    "Continuum",
    "Grid",
    "copy",
    "measure",
    "morph",
    "read",
    "read_audio",
    "sing",
    "track",
    "write_audio",
]

Path = str | PathLike[str]
Sound = NDArray[np.float32]
Table = dict[str, NDArray[Any]]
End = Grid | tuple[ArrayLike, float]


def read_audio(path: Path) -> tuple[Sound, int]:
    """The samples of a recording, as one channel, and their rate."""
    samples, rate = _native.read_audio(path)
    return np.frombuffer(samples, "<f4"), rate


def write_audio(path: Path, samples: ArrayLike, rate: float) -> None:
    """Writes a WAV file of 24 bits, or of floats if the samples pass full scale."""
    _native.write_audio(path, packed(samples, rate))


def read(path: Path) -> Grid:
    """Reads a KlattGrid, a table of tiers, or Praat's Formant, Pitch or another such object."""
    return Grid._of(_native.read(path))


def track(
    samples: ArrayLike,
    rate: float,
    *,
    live: bool = False,
    method: str = "auto",
    ceiling: float | None = None,
) -> Table:
    """Pitch, formants and more, every 4 ms, by the columns of `klattice track`: "time", "f0",
    "f1" and so on. "f0" is 0 where the sound is unvoiced."""
    words = flags(live=live, method=method, ceiling=ceiling)
    columns = _native.track(packed(samples, rate), words)
    return {name: np.frombuffer(values, "<f8") for name, values in columns}


def measure(
    recordings: Path | Iterable[Path],
    *,
    tier: str | None = None,
    labels: str | None = None,
    at: float | Sequence[float] = 0.5,
    chart: Path | None = None,
    spectrograms: Path | None = None,
) -> Table:
    """A row for each labelled interval and point of the TextGrids beside some recordings, by the
    columns of `klattice measure`. `labels` is a regular expression, and `at` are shares of each
    interval. `chart` is an SVG file to draw F1 and F2 in, and `spectrograms` a folder."""
    paths = [recordings] if isinstance(recordings, (str, PathLike)) else list(recordings)
    if not paths:
        raise ValueError("no recording is named")
    words = flags(tier=tier, labels=labels, at=at, chart=chart, spectrograms=spectrograms)
    return {name: np.array(cells) for name, cells in _native.measure(paths, words)}


def copy(samples: ArrayLike, rate: float, *, live: bool = False, **parameters: object) -> Grid:
    """A grid that sounds like a recording. Parameters are those that `klattice copy --set` takes
    for a grid, such as ``copy_transpose=-7``."""
    return Grid._of(_native.copy(packed(samples, rate), live, settings(parameters)))


@dataclass
class Continuum:
    """The sound and the grid of each step, and the columns of `klattice morph`'s table."""

    sounds: list[Sound]
    rate: int
    grids: list[Grid]
    table: Table


def morph(
    first: End,
    last: End,
    steps: int | None = None,
    *,
    vot: Sequence[float] | None = None,
    only: Sequence[str] | None = None,
    hold: Sequence[str] | None = None,
    hold_at: float | None = None,
    rate: float | None = None,
) -> Continuum:
    """Even steps from one sound to another, as by `klattice morph`. Each end is a grid, or samples
    and their rate. Between two stops, `vot` can give each step's voice onset time in ms."""
    ends = [it._joined() if isinstance(it, Grid) else packed(*it) for it in (first, last)]
    words = flags(steps=steps, vot=vot, only=only, hold=hold, hold_at=hold_at)
    words += flags(rate=None if rate is None else whole_rate(rate))
    made, own_rate, text = _native.morph(ends[0], ends[1], words)
    columns = zip(*csv.reader(text.splitlines()))
    table = {it[0]: np.array([float(c or "nan") for c in it[1:]]) for it in list(columns)[1:]}
    sounds = [np.frombuffer(sound, "<f4") for sound, _ in made]
    return Continuum(sounds, own_rate, [Grid._of(grid) for _, grid in made], table)


def sing(
    song: Path,
    lyrics: str | None = None,
    *,
    preset: Path | None = None,
    rate: float = 44_100,
    parameters: Mapping[str, object] | None = None,
    **options: object,
) -> Sound:
    """A MIDI file or a MusicXML score as `klattice play` sings it, with a column for each side.
    That command's other options work too, such as ``language="la"`` or ``verse=2``."""
    words = flags(lyrics=lyrics, preset=preset, rate=whole_rate(rate), set=parameters, **options)
    return np.frombuffer(_native.sing(song, words), "<f4").reshape(-1, 2)
