"""Formant and pitch tracking, beside the peers and under bad conditions."""

from __future__ import annotations

import csv
import shutil
from pathlib import Path

from conditions import CONDITIONS, degrade
from harness import Harness
from score import Scores, read_table, score_formants, score_pitch
from speakers import held_out

FORMANT_COLUMNS = {
    "f1_mae_hz": "F1, Hz",
    "f2_mae_hz": "F2, Hz",
    "f3_mae_hz": "F3, Hz",
    "gross_pct": "Gross, %",
}
PITCH_COLUMNS = {"gpe_pct": "Gross, %", "ffe_pct": "Frame errors, %"}
PITCH_DETAILS = {"vde_pct": "Voicing errors, %", "fine_cents": "Fine error, cents"}
OURS = {"live": ["--live"], "offline": []}
PAPERS = {name: ["--method", name] for name in ("burg", "robust", "cepstrum", "curves")}
FORMANT_PEERS = {
    "Praat Burg": "burg-default",
    "Praat robust": "robust-default",
    "Praat robust, told the group": "robust-tuned",
    "FastTrack, told the group": "fasttrack-by-group",
}
PITCH_PEERS = {"Praat": "praat-ac", "WORLD DIO": "dio"}


def held_out_part(harness: Harness, subfolder: str) -> Path:
    """A copy of a folder of the corpus with only the speakers that training never saw."""
    source, part = harness.corpus / subfolder, harness.new_folder()
    for path in source.iterdir():
        if held_out(path.name):
            shutil.copy(path, part)
    if (source / "reference.csv").exists():
        rows = read_table(source / "reference.csv", ["file"])
        with (part / "reference.csv").open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, list(rows[0]))
            writer.writeheader()
            writer.writerows(row for row in rows if held_out(row["file"]))
    return part


def systems(
    harness: Harness, subfolder: str, ours: dict[str, list[str]], peers: dict[str, str]
) -> dict[str, tuple[Path, float]]:
    inputs = harness.corpus / subfolder
    runs = {name: harness.run(["track", *flags], inputs) for name, flags in ours.items()}
    if not harness.check:
        runs |= {name: harness.run_peer(peer, subfolder) for name, peer in peers.items()}
    return runs


def formants(harness: Harness) -> None:
    runs = systems(harness, "vowels", OURS | PAPERS, FORMANT_PEERS)
    unseen = held_out_part(harness, "vowels")
    rows = {name: score_formants(unseen, out, 0)["all"] for name, (out, _) in runs.items()}
    harness.table("Formants, held-out speakers", FORMANT_COLUMNS, rows)
    rows = {
        name: score_formants(harness.corpus / "vowels", out, 0)["all"] | {"speed": round(speed, 1)}
        for name, (out, speed) in runs.items()
    }
    harness.table("Formants, all speakers", FORMANT_COLUMNS | {"speed": "Times real time"}, rows)
    if not harness.check:
        ratio = runs["live"][1] / runs["Praat robust"][1]
        print(f"Live tracking is {ratio:.0f} times as fast as Praat robust.\n")


def pitch(harness: Harness) -> None:
    columns = PITCH_COLUMNS | PITCH_DETAILS
    runs = systems(harness, "pitch", OURS | {"cepstrum": PAPERS["cepstrum"]}, PITCH_PEERS)
    for title, labels in (
        ("Pitch, held-out speaker", held_out_part(harness, "pitch")),
        ("Pitch, all speakers", harness.corpus / "pitch"),
    ):
        rows = {name: score_pitch(labels, out, 0)["all"] for name, (out, _) in runs.items()}
        harness.table(title, columns, rows)
    runs = systems(harness, "singing", OURS, PITCH_PEERS)
    labels = harness.corpus / "singing"
    rows = {name: score_pitch(labels, out, 0)["all"] for name, (out, _) in runs.items()}
    harness.table("Pitch, singing", columns, rows)


def microphones(harness: Harness) -> None:
    parts = [(held_out_part(harness, "vowels"), score_formants)]
    parts += [(held_out_part(harness, "pitch"), score_pitch)]
    rows: dict[str, Scores] = {name: {} for name in CONDITIONS}
    for name, condition in CONDITIONS.items():
        for part, score in parts:
            inputs = degrade(condition, sorted(part.glob("*.wav")), harness.new_folder())
            outputs, _ = harness.run(["track", "--live"], inputs)
            rows[name] |= score(part, outputs, 0)["all"]
            shutil.rmtree(inputs)
    columns = FORMANT_COLUMNS | PITCH_COLUMNS | {"gpe_pct": "Pitch gross, %"}
    harness.table("Live, held-out speakers", columns, rows)
