"""Records voices into automation lanes, replays the lanes with no input, and scores both.

round_trip.py clap BUNDLE HELPER VOICE...    HELPER is the clap-round-trip program
round_trip.py vst3 BUNDLE VOICE...           in minihost, at real-time pace
"""

from __future__ import annotations

import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from sound import RATE, Checks, Samples, delay_of, read, stoi

BLOCK = 256
# The STOI that each set may lose against the live copy, in each format.
ALLOWED_LOSS = {"clap": {"Full": 0.02, "Small": 0.04}, "vst3": {"Full": 0.05, "Small": 0.07}}


class Trip(NamedTuple):
    live: Samples
    replay: Samples
    points: int


def through_clap(bundle: str, helper: str, voice: Samples, lane_set: str) -> Trip:
    command = [helper, bundle, str(RATE), lane_set]
    done = subprocess.run(command, input=voice.tobytes(), capture_output=True, check=True)
    live, replay = np.frombuffer(done.stdout, np.float32).reshape(2, -1)
    return Trip(live, replay, int(done.stderr.split()[-1]))


def through_vst3(bundle: str, voice: Samples, lane_set: str) -> Trip:
    import minihost

    blocks = np.pad(voice, (0, RATE // 5 // BLOCK * BLOCK - len(voice) % BLOCK)).reshape(-1, BLOCK)
    recorder = minihost.Plugin(bundle, RATE, BLOCK, 2, 2)
    for name, text in ("Lane Set", lane_set), ("Copy", "On"), ("Write Automation", "On"):
        index = recorder.find_param(name)
        recorder.set_param(index, recorder.param_from_text(index, text))
    recorder.poll_callbacks()

    # As a DAW does, stamp each value with the buffer in which it arrived.
    lanes: list[list[tuple[int, int, float]]] = [[] for _ in blocks]
    gestures: list[tuple[int, bool]] = []
    live = np.zeros((len(blocks), 2, BLOCK), np.float32)
    now = 0
    recorder.set_param_value_callback(lambda index, value: lanes[now].append((0, index, value)))
    recorder.set_param_gesture_callback(lambda index, begin: gestures.append((index, begin)))
    started = time.monotonic()
    for now, block in enumerate(blocks):
        recorder.process_midi(np.tile(block, (2, 1)), live[now], [])
        time.sleep(max(0.0, started + (now + 1) * BLOCK / RATE - time.monotonic()))
        recorder.poll_callbacks()

    recorder.set_param_value_callback(lambda index, value: None)
    recorder.set_param(recorder.find_param("Write Automation"), 0.0)
    recorder.process_midi(np.zeros((2, BLOCK), np.float32), np.zeros((2, BLOCK), np.float32), [])
    time.sleep(0.5)
    recorder.poll_callbacks()
    begun, ended = (sorted(i for i, begin in gestures if begin == wanted) for wanted in (1, 0))
    if not begun or begun != ended or len(set(begun)) != len(begun):
        sys.exit(f"expected one gesture a lane, but {len(begun)} began and {len(ended)} ended")

    player = minihost.Plugin(bundle, RATE, BLOCK, 2, 2)
    replay = np.zeros_like(live)
    for block, changes in zip(replay, lanes, strict=True):
        player.process_auto(np.zeros_like(block), block, [], changes)
    aligned = [
        sound[delay_of(sound, voice) :] for sound in (live[:, 0].ravel(), replay[:, 0].ravel())
    ]
    return Trip(aligned[0], aligned[1], sum(map(len, lanes)))


def main() -> None:
    trip: Callable[[Samples, str], Trip]
    match sys.argv[1:]:
        case ["clap", bundle, helper, *paths] if paths:
            trip = partial(through_clap, bundle, helper)
        case ["vst3", bundle, *paths] if paths:
            trip = partial(through_vst3, bundle)
        case _:
            sys.exit(__doc__)
    voices = [read(Path(path)) for path in paths]
    checks = Checks()
    for lane_set in "Full", "Small":
        trips = [trip(voice, lane_set) for voice in voices]
        scores = [(stoi(v, t.live), stoi(v, t.replay)) for v, t in zip(voices, trips, strict=True)]
        live, replay = np.mean(scores, axis=0)
        per_second = sum(t.points for t in trips) * RATE / sum(map(len, voices))
        floor = live - ALLOWED_LOSS[sys.argv[1]][lane_set]
        figures = f"STOI {live:.3f} live, {replay:.3f} replayed; {per_second:.0f} points a second"
        checks.that(replay >= floor, f"{sys.argv[1]}, {lane_set} set: {figures}")
    checks.finish()


if __name__ == "__main__":
    main()
