"""The link to core/examples/lyrics_server.rs, which sings lines with the real instrument."""

from __future__ import annotations

import subprocess
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import signal

Array = NDArray[np.float32]

RATE = 16_000
POSTURE_TIERS = 16


class Singer:
    def __init__(self, program: Path) -> None:
        self.process = subprocess.Popen([program], stdin=subprocess.PIPE, stdout=subprocess.PIPE)

    def ask(self, request: str, *arrays: ArrayLike) -> Array:
        send, receive = self.process.stdin, self.process.stdout
        assert send and receive
        send.write(f"{request}\n".encode())
        for array in (np.asarray(array, "<f4") for array in arrays):
            send.write(array.size.to_bytes(4, "little") + array.tobytes())
        send.flush()
        count = receive.read(4)
        if not count:
            raise RuntimeError(f"the lyrics server failed on: {request}")
        return np.frombuffer(receive.read(4 * int.from_bytes(count, "little")), "<f4")

    def sing(
        self, text: str, preset: str, keys: Sequence[int], lengths_s: ArrayLike, lead: bool = True
    ) -> Array:
        sound = self.ask(f"sing {preset}|{int(lead)}|{text}", keys, lengths_s)
        return signal.resample_poly(sound, 1, 2).astype(np.float32)

    def postures(self) -> Array:
        return self.ask("postures").reshape(-1, POSTURE_TIERS)
