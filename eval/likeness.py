"""How like a recording its copy is, over the whole band."""

from __future__ import annotations

from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from pesq import pesq
from pystoi import stoi
from scipy import fft, ndimage, signal

Array = NDArray[np.float64]

NARROW_RATE = 16_000
MEL_BANDS = 64
SPAN_HZ = (50, 16_000)
WINDOW_S, STEP_S = 0.032, 0.01
# Frames further below the loudest than the first are left out, and levels end at the second.
ACTIVE_DB, RANGE_DB = 35, 70
COMB_EDGES_HZ = (800, 1600, 2600, 3800, 5400, 7500)
COMB_FRAMES = 9


def spectrogram(samples: Array, rate: int) -> tuple[Array, Array]:
    """The frequency of each bin, and a row of powers for each frame."""
    size = int(WINDOW_S * rate)
    step = size - int((WINDOW_S - STEP_S) * rate)
    frames = np.lib.stride_tricks.sliding_window_view(samples, size)[::step]
    frames = (frames - frames.mean(axis=1, keepdims=True)) * signal.get_window("hann", size)
    return fft.rfftfreq(size, 1 / rate), np.abs(fft.rfft(frames)) ** 2 + 1e-20


def log_mel_db(bins_hz: Array, powers: Array) -> Array:
    ends = np.log(700 + np.array([SPAN_HZ[0], min(SPAN_HZ[1], 0.95 * bins_hz[-1])]))
    corners_hz = np.exp(np.linspace(ends[0], ends[1], MEL_BANDS + 2)) - 700
    triangles = [np.interp(bins_hz, corners_hz, peak) for peak in np.eye(MEL_BANDS + 2)[1:-1]]
    return 10 * np.log10(powers @ np.transpose(triangles))


def comb_db(bins_hz: Array, powers: Array) -> Array:
    """How far the mean level lies below the mean power of the 600 Hz around it, in five bands.

    That is 2.5 dB in noise, and more as harmonics stand out of it.
    """
    powers = powers[:, bins_hz < COMB_EDGES_HZ[-1] + 300]
    around = ndimage.uniform_filter1d(powers, int(600 / bins_hz[1]))
    depths_db = 10 * np.log10(np.maximum(around, 1e-20) / powers)
    edges = np.searchsorted(bins_hz, COMB_EDGES_HZ)
    bands = np.column_stack([depths_db[:, low:high].mean(axis=1) for low, high in pairwise(edges)])
    return ndimage.uniform_filter1d(bands, COMB_FRAMES, axis=0)


class Original:
    def __init__(self, samples: Array, rate: int) -> None:
        self.samples, self.rate = samples, rate

    @cached_property
    def narrow(self) -> Array:
        return signal.resample_poly(self.samples, NARROW_RATE, self.rate)

    @cached_property
    def levels_and_comb_db(self) -> tuple[Array, Array]:
        spectra = spectrogram(self.samples, self.rate)
        return log_mel_db(*spectra), comb_db(*spectra)

    def scores(self, copy: Array) -> Array:
        """ESTOI, wide-band PESQ, and the mean errors in dB of the log-mel spectra and of the comb."""
        copy = copy * self.samples.std() / copy.std()
        narrow = signal.resample_poly(copy, NARROW_RATE, self.rate)
        (levels_db, depths_db), spectra = self.levels_and_comb_db, spectrogram(copy, self.rate)
        active = levels_db.max(axis=1) > levels_db.max() - ACTIVE_DB
        floor_db = levels_db.max() - RANGE_DB
        errors_db = (
            np.maximum(levels_db, floor_db) - np.maximum(log_mel_db(*spectra), floor_db),
            depths_db - comb_db(*spectra),
        )
        estoi = stoi(self.narrow, narrow, NARROW_RATE, extended=True)
        quality = pesq(NARROW_RATE, self.narrow, narrow, "wb")
        return np.array([estoi, quality, *(np.abs(error[active]).mean() for error in errors_db)])
