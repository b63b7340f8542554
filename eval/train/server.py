"""The link to core/examples/training_server.rs, so that training sees what the tracker sees."""

from __future__ import annotations

import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.floating]
Tiers = dict[str, tuple[Array, Array]]

RATE = 16_000
HOP_S = 0.004
FORMANTS = 5
CANDIDATES = 6
PITCH_FEATURES = 66
COARSE_FEATURES = 294
FINE_FEATURES = 95
WIDTHS = (
    CANDIDATES,
    CANDIDATES * PITCH_FEATURES,
    COARSE_FEATURES,
    FORMANTS,
    FORMANTS * FINE_FEATURES,
)


@dataclass
class Inputs:
    """One row for each frame."""

    periods: Array
    pitch: Array
    coarse: Array
    rough_hz: Array
    fine: Array


class Server:
    def __init__(self, program: Path, models: Path) -> None:
        self.models = models
        self.process = subprocess.Popen([program], stdin=subprocess.PIPE, stdout=subprocess.PIPE)

    def ask(self, request: str, arrays: list[Array]) -> Array:
        send, receive = self.process.stdin, self.process.stdout
        assert send and receive
        send.write(f"{request}\n".encode())
        for array in arrays:
            send.write(array.size.to_bytes(4, "little") + array.astype("<f4").tobytes())
        send.flush()
        count = receive.read(4)
        if not count:
            raise RuntimeError(f"the training server failed on: {request}")
        return np.frombuffer(receive.read(4 * int.from_bytes(count, "little")), "<f4")

    def render(self, tiers: Tiers, duration_s: float, rate: int) -> Array:
        points: list[Array] = [np.column_stack(tier) for tier in tiers.values()]
        return self.ask(f"render {rate} {duration_s} {' '.join(tiers)}", points)

    def inputs(self, samples: Array, rate: int) -> Inputs:
        rows = self.ask(f"inputs {rate} {self.models}", [samples]).reshape(-1, sum(WIDTHS))
        periods, pitch, coarse, rough_hz, fine = np.split(rows, np.cumsum(WIDTHS)[:-1], axis=1)
        pitch = pitch.reshape(-1, CANDIDATES, PITCH_FEATURES)
        return Inputs(periods, pitch, coarse, rough_hz, fine.reshape(-1, FORMANTS, FINE_FEATURES))
