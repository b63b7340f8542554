"""Copy synthesis, beside the peers and as Praat renders its grids."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import parselmouth
import soundfile
from harness import Harness
from parselmouth.praat import call
from score import Scores, read_audio, score_copy

COLUMNS = {
    "stoi": "STOI",
    "estoi": "ESTOI",
    "pesq_wb": "PESQ",
    "delay_ms": "Delay, ms",
    "level_db": "Worst level, dB",
    "speed": "Times real time",
}
PEERS = {"Praat LPC": "lpc", "WORLD": "world"}
FULL_SCALE_PA = 10


def render_in_praat(harness: Harness, grids: Path) -> Path:
    """Praat's own parallel render of each grid, unscaled and with every part on."""
    outputs = harness.new_folder()
    for path in sorted(grids.glob("*.KlattGrid")):
        source = ["yes"] * 5 + ["Powers in tiers"] + ["yes"] * 3
        ranges = [1, 8] * 8
        settings = [0, 0, 44100, "no", *source, "Parallel", *ranges, "yes"]
        sound = call(parselmouth.read(str(path)), "To Sound (special)", *settings)
        samples = sound.values[0] / FULL_SCALE_PA
        soundfile.write(outputs / f"{path.stem}.wav", samples, 44100, "FLOAT")
    return outputs


def worst_level_db(inputs: Path, outputs: Path) -> float:
    """The largest difference in level between a recording and its copy."""
    ratios = [
        np.std(read_audio(outputs / path.name)) / np.std(read_audio(path))
        for path in inputs.glob("*.wav")
    ]
    return round(float(np.abs(20 * np.log10(ratios)).max()), 2)


def copy(harness: Harness) -> None:
    inputs = harness.corpus / "sentences"

    def scores(outputs: Path) -> Scores:
        return score_copy(inputs, outputs)["all"] | {"level_db": worst_level_db(inputs, outputs)}

    live, live_speed = harness.run(["copy", "--live"], inputs)
    offline, offline_speed = harness.run(["copy", "--grid"], inputs)
    rows = {
        "live": scores(live) | {"speed": round(live_speed, 1)},
        "offline": scores(offline) | {"speed": round(offline_speed, 1)},
    }
    if not harness.check:
        rows["offline grid in Praat"] = scores(render_in_praat(harness, offline))
        for name, peer in PEERS.items():
            outputs, speed = harness.run_peer(peer, "sentences")
            rows[name] = score_copy(inputs, outputs)["all"] | {"speed": speed}
    harness.table("Copy", COLUMNS, rows)
