"""A KlattGrid, whose tiers are arrays."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, MutableMapping, Sequence
from os import PathLike

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import flags, whole_rate

Points = NDArray[np.float64]


class Grid(MutableMapping[str, Points]):
    """Tiers over a span of time, by the names that tables use: "pitch", "f1", "b1" and so on.

    A tier is an array with a row of time and value for each point. Change it in place, as in
    ``grid["f2"][:, 1] += 200``, or assign new points or one number. In the copy of a voice, the
    other tiers follow changes of the pitch and of F1 to F3.
    """

    def __init__(self, start: float, end: float, **tiers: ArrayLike) -> None:
        self.start, self.end = start, end
        self._base: _native.Grid | None = None
        self._tiers: dict[str, Points] = {}
        self.update(tiers)  # type: ignore[arg-type]
        self._joined()

    @classmethod
    def _of(cls, native: _native.Grid) -> Grid:
        grid = cls(*native.span())
        grid._base = native
        grid._tiers = {name: np.frombuffer(it, "<f8").reshape(-1, 2) for name, it in native.tiers()}
        return grid

    def _joined(self) -> _native.Grid:
        tiers = [(name, points.astype("<f8").tobytes()) for name, points in self._tiers.items()]
        return _native.Grid(self._base, (self.start, self.end), tiers)

    def __getitem__(self, name: str) -> Points:
        if name not in self._tiers or len(self._tiers[name]) == 0:
            raise KeyError(name)
        return self._tiers[name]

    def __setitem__(self, name: str, points: ArrayLike) -> None:
        array = np.array(points, np.float64)
        if array.ndim == 0:
            array = np.array([[self.start, array]])
        if array.ndim != 2 or array.shape[1] != 2:
            raise ValueError(f"{name} needs rows of time and value, not the shape {array.shape}")
        _native.Grid(None, (0, 1), [(name, array.astype("<f8").tobytes())])
        self._tiers[name] = array

    def __delitem__(self, name: str) -> None:
        self._tiers[name] = self[name][:0]

    def __iter__(self) -> Iterator[str]:
        return iter([name for name, points in self._tiers.items() if len(points)])

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Grid)
            and (self.start, self.end, set(self)) == (other.start, other.end, set(other))
            and all(np.array_equal(self[name], other[name]) for name in self)
        )

    def __repr__(self) -> str:
        return f"<klattice.Grid from {self.start:g} to {self.end:g} s, with {len(self)} tiers>"

    def __reduce__(self) -> tuple[object, ...]:
        return Grid, (self.start, self.end), None, None, iter(self.items())

    def render(self, rate: float = 44_100, **options: object) -> NDArray[np.float32]:
        """The sound, as `klattice render` makes it: a copy at its recording's level, and any other
        grid with a peak of 0.99. Options are that command's, such as ``model="parallel"``."""
        sound = self._joined().render(flags(rate=whole_rate(rate), **options))
        return np.frombuffer(sound, "<f4")

    def edit(
        self,
        start: float | None = None,
        end: float | None = None,
        *,
        vowel: str | Sequence[float] | None = None,
        pitch: float | None = None,
        gain: float | None = None,
        duration: float | None = None,
        shift: Mapping[str, float] | None = None,
        **options: object,
    ) -> Grid:
        """A new grid in which a stretch is changed, as by `klattice edit`.

        `vowel` is a word such as "hod", or F1 and F2. `pitch` is in semitones, `gain` in dB and
        `duration` in seconds, and `shift` adds to tiers. The command's other options work too:
        ``textgrid="a.TextGrid", tier="words", labels="^cat$"`` choose intervals.
        """
        words = flags(**{"from": start}, to=end, vowel=vowel, pitch=pitch, gain=gain, **options)
        return Grid._of(self._joined().edit(words + flags(duration=duration, shift=shift)))

    def for_cascade(self) -> Grid:
        """A copy of a voice, refitted so that Praat's plain "To Sound" plays it."""
        return Grid._of(self._joined().for_cascade())

    def save(self, path: str | PathLike[str]) -> None:
        """Writes a KlattGrid, a table or MIDI lanes, as the extension says."""
        self._joined().save(path)
