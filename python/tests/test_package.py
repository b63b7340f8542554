"""The installed package against the command, whose path is in KLATTICE, and the manual's code."""

import copy
import csv
import os
import re
import subprocess
import threading
import time
from pathlib import Path

import klattice
import numpy as np
import pytest

MANUAL = Path(__file__).parents[2] / "docs/phonetics.md"
COMMAND = Path(os.environ["KLATTICE"]).resolve()
RATE = 16_000
SONG = b"MThd\0\0\0\6\0\0\0\1\0\x60MTrk\0\0\0\x0c\x60\x90\x39\x64\x60\x80\x39\0\0\xff\x2f\0"


def run(*words):
    subprocess.run([COMMAND, *words], check=True, capture_output=True)


def assert_same(samples, path):
    """To the last of a file's 24 bits."""
    np.testing.assert_allclose(samples, klattice.read_audio(path)[0], rtol=0, atol=2**-22)


def syllable(f1, f2, vot):
    voiced = 0.1 + vot
    grid = klattice.Grid(0, 0.5, pitch=[[0.1, 130], [0.5, 110]], f1=f1, f2=f2, f3=2600, f4=3500)
    grid.update(b1=80, b2=90, b3=150, b4=200, frication_bypass=0)
    grid["voicing_amplitude"] = [[voiced - 0.003, 0], [voiced, 90], [0.42, 90], [0.46, 0]]
    grid["frication_amplitude"] = [[0.0995, -50], [0.1, 75], [0.11, 60], [voiced + 0.005, 50], [0.25, -50]]  # fmt: skip
    return 0.5 * grid.render(RATE), voiced


@pytest.fixture(autouse=True)
def recordings(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    for name, label, f1, f2, vot in ("dee", "i", 300, 2200, 0.012), ("tee", "i", 300, 2250, 0.07), ("doo", "u", 330, 950, 0.012):  # fmt: skip
        sound, voiced = syllable(f1, f2, vot)
        klattice.write_audio(f"{name}.wav", sound, RATE)
        head = '"ooTextFile" "TextGrid" 0 0.5 <exists> 1 "IntervalTier" "phones" 0 0.5 3'
        intervals = f'0 {voiced} "{name[0]}" {voiced} 0.45 "{label}" 0.45 0.5 ""\n'
        Path(f"{name}.TextGrid").write_text(f"{head} {intervals}")


def test_the_manuals_code_runs_and_finds_the_vowels_and_the_steps():
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", MANUAL.read_text("utf-8"), re.DOTALL)), names)  # noqa: S102
    np.testing.assert_allclose(names["vowels"]["f2"], [2200, 950, 2250], rtol=0.05)
    np.testing.assert_allclose(names["steps"].table["vot_s"], np.arange(5) * 0.015)
    assert ">u</text>" in Path("vowels.svg").read_text()
    assert np.median(klattice.track(*klattice.read_audio("dah.wav"))["f1"][50:90]) > 600


def test_results_are_the_commands():
    sound = klattice.read_audio("dee.wav")
    for live in [], ["--live"]:
        run("track", "dee.wav", "-o", "a.csv", *live)
        rows = list(csv.DictReader(Path("a.csv").read_text().splitlines()))
        table = klattice.track(*sound, live=bool(live))
        assert list(table) == list(rows[0])
        for name, values in table.items():
            np.testing.assert_allclose(values, [float(it[name]) for it in rows], atol=0.0501)

    run("copy", "dee.wav", "-o", "copy.wav", "--grid")
    grid = klattice.copy(*sound)
    assert_same(grid.render(RATE), "copy.wav")
    assert klattice.read("copy.KlattGrid") == grid
    run("edit", "dee.wav", "-o", "edit.wav", "--from=0.2", "--pitch=-2", "--vowel=hod")
    assert_same(grid.edit(0.2, pitch=-2, vowel="hod").render(RATE), "edit.wav")
    run("morph", "dee.wav", "tee.wav", "--steps=3", "-o", "steps")
    assert_same(klattice.morph(sound, klattice.read_audio("tee.wav"), 3).sounds[1], "steps/step-02.wav")  # fmt: skip
    Path("a.mid").write_bytes(SONG)
    run("play", "a.mid", "-o", "a.wav", "--lyrics=sol", "--language=es", "--set=unison=1")
    assert_same(klattice.sing("a.mid", "sol", language="es", parameters={"unison": 1})[:, 0], "a.wav")  # fmt: skip


def test_a_tier_changes_in_place_and_a_deep_copy_keeps_its_own():
    grid = klattice.copy(*klattice.read_audio("doo.wav"))
    before = copy.deepcopy(grid)
    grid["f2"][:, 1] += 500
    f2 = [np.median(klattice.track(it.render(RATE), RATE)["f2"][50:90]) for it in (before, grid)]
    assert 400 < f2[1] - f2[0] < 600


def test_samples_come_in_any_usual_shape():
    whole = (klattice.read_audio("dee.wav")[0] * 32768).astype(np.int16)
    wanted = klattice.track(whole / 32768, float(RATE))["level_db"]
    for samples in whole, whole[None], np.stack([whole, 0 * whole], 1):
        np.testing.assert_array_equal(klattice.track(samples, RATE)["level_db"], wanted)


@pytest.mark.parametrize(
    ("error", "cause", "work"),
    [
        (ValueError, "no samples", lambda: klattice.copy([], RATE)),
        (ValueError, "NaN", lambda: klattice.track([0.0, np.nan], RATE)),
        (ValueError, "sample rate", lambda: klattice.track([0.0], 0)),
        (TypeError, "floats", lambda: klattice.track("a.wav", RATE)),
        (ValueError, "possible values", lambda: klattice.track([0.0], RATE, method="x")),
        (FileNotFoundError, "none.csv", lambda: klattice.read("none.csv")),
        (ValueError, "audio file", lambda: klattice.read("dee.wav")),
        (ValueError, "no tier", lambda: klattice.Grid(0, 1, f0=100)),
        (ValueError, "negative", lambda: klattice.Grid(0, 1, pitch=-1)),
        (ValueError, "impossible", lambda: klattice.Grid(0, 1, f1=np.nan)),
        (ValueError, "limit", lambda: klattice.Grid(0, 86_000, pitch=100).render(384_000)),
        (ValueError, "written as", lambda: klattice.Grid(0, 1, pitch=100).save("a.wav")),
    ],
)
def test_bad_input_raises_its_cause(error, cause, work):
    with pytest.raises(error, match=cause):
        work()


def test_other_threads_run_meanwhile():
    sound, turns = np.tile(klattice.read_audio("dee.wav")[0], 40), 0
    worker = threading.Thread(target=klattice.copy, args=(sound, RATE))
    worker.start()
    while worker.is_alive():
        turns += 1
        time.sleep(0.001)
    assert turns > 50
