"""Plays Klattice.vst3 in a third-party host, and checks what comes out.

play_vst3.py BUNDLE minihost|pedalboard|dawdreamer
"""

from __future__ import annotations

import ctypes
import sys
import time
from pathlib import Path

import numpy as np
from sound import RATE, Checks, Samples, pitch_and_formants

BLOCK = 480
KEY = 45
KEY_HZ = 110.0
DEFAULT_FORMANTS_HZ = [700.0, 1150.0, 2700.0]


def check_vowel(checks: Checks, what: str, sound: Samples, wanted_hz: list[float]) -> None:
    measured = pitch_and_formants(sound[RATE // 5 :])
    errors = [abs(got / wanted - 1) for got, wanted in zip(measured, wanted_hz, strict=True)]
    shown = ", ".join(f"{hz:.0f}" for hz in measured)
    checks.that(errors[0] < 0.01 and max(errors) < 0.07, f"{what}: F0 to F3 are {shown} Hz")


def check_stays_mapped(bundle: str, checks: Checks) -> None:
    library = str(next(Path(bundle).resolve().glob("Contents/*-linux/*.so")))
    ctypes.CDLL(None).dlclose(ctypes.c_void_p(ctypes.CDLL(library)._handle))
    is_mapped = library in Path("/proc/self/maps").read_text()
    checks.that(is_mapped, "the code stays mapped after an unload, for open dialogs")


def in_minihost(bundle: str, checks: Checks) -> None:
    import minihost

    if sys.platform == "linux":
        check_stays_mapped(bundle, checks)
    plugin = minihost.Plugin(bundle, RATE, BLOCK, 2, 2)
    checks.that(plugin.latency_samples == 0, "the instrument reports no latency")

    waiting: list[tuple[int, int, int, int]] = []

    def second(status: int = 0, first: int = 0, last: int = 0) -> Samples:
        blocks = np.zeros((RATE // BLOCK, 2, BLOCK), np.float32)
        for index, block in enumerate(blocks):
            events = [*waiting, (0, status, first, last)] if status and index == 0 else []
            waiting.clear()
            plugin.process_midi(np.zeros_like(block), block, events)
        return blocks[:, 0].ravel()

    check_vowel(checks, "a note", second(0x90, KEY, 100), [KEY_HZ, *DEFAULT_FORMANTS_HZ])
    typed_hz = [530.0, 1840.0, 2480.0]
    for number, hz in enumerate(typed_hz, start=1):
        index = plugin.find_param(f"F{number}")
        plugin.set_param(index, plugin.param_from_text(index, f"{hz} Hz"))
    check_vowel(checks, "typed formants", second(), [KEY_HZ, *typed_hz])
    check_vowel(checks, "full bend", second(0xE0, 127, 127), [KEY_HZ * 2 ** (2 / 12), *typed_hz])
    checks.that(not second(0x80, KEY, 0)[RATE // 2 :].any(), "silence after the release")

    for number, data in (101, 0), (100, 0), (6, 7), (38, 0), (101, 127), (100, 127):
        waiting.append((0, 0xB0, number, data))
    wide = second(0x90, KEY, 100)
    check_vowel(checks, "a bend range by RPN", wide, [KEY_HZ * 2 ** (7 / 12), *typed_hz])
    second(0xB0, 66, 127)
    checks.that(bool(second(0x80, KEY, 0)[RATE // 2 :].any()), "sostenuto holds a note")

    state = plugin.get_state()
    plugin = minihost.Plugin(bundle, RATE, BLOCK, 2, 2)
    plugin.set_state(state)
    voice = second(0x90, KEY, 100)
    check_vowel(checks, "a restored state", voice, [KEY_HZ, *typed_hz])

    plugin = minihost.Plugin(bundle, RATE, BLOCK, 2, 2)
    for name in "Notes Out", "Notes Bend", "Notes Vowel":
        plugin.set_param(plugin.find_param(name), 1)
    sent = []
    for block in np.pad(voice, (0, RATE // 5)).reshape(-1, BLOCK):
        output = np.zeros((2, BLOCK), np.float32)
        sent += plugin.process_midi(np.stack([block, block]), output, [])
    notes = [event[1:3] for event in sent if event[1] < 0xA0]
    checks.that(notes == [(0x90, KEY), (0x80, KEY)], f"the melody comes out as notes: {notes}")
    kinds = {event[1] for event in sent}
    checks.that(kinds >= {0xB0, 0xE0}, "with its vowel and its bend")


def in_pedalboard(bundle: str, checks: Checks) -> None:
    import mido
    import pedalboard

    def load(name: str) -> pedalboard.ExternalPlugin:
        started = time.monotonic()
        plugin = pedalboard.load_plugin(bundle, plugin_name=name)
        print(f"     {name} loaded in {time.monotonic() - started:.1f} s")
        return plugin

    note = [mido.Message("note_on", note=KEY, velocity=100)]
    sung = load("Klattice")(note, duration=1, sample_rate=RATE)
    check_vowel(checks, "a note", sung[0], [KEY_HZ, *DEFAULT_FORMANTS_HZ])
    effect = load("Klattice FX")
    voice, silence = sung[0], np.zeros_like(sung[0])
    for what, sides in ("it", sung), ("sides in opposite phase", np.stack([voice, -voice])):
        copy = effect(sides, RATE)[0]
        check_vowel(checks, f"the effect's copy of {what}", copy, [KEY_HZ, *DEFAULT_FORMANTS_HZ])

    hiss = np.random.default_rng(0).normal(0, 10 ** (-45 / 20), 3 * RATE).astype(np.float32)
    pause = effect(np.stack([hiss, hiss]), RATE)[0]
    checks.that(not pause[2 * RATE :].any(), "a background is silent after two seconds")
    for side, is_heard in ("Left", True), ("Right", False):
        effect.input_channel = side  # type: ignore[attr-defined]
        heard = np.abs(effect(np.stack([voice, silence]), RATE)).max() > 0.01
        checks.that(heard == is_heard, f"a voice on the left, with Input Channel on {side}")


def in_dawdreamer(bundle: str, checks: Checks) -> None:
    import dawdreamer

    engine = dawdreamer.RenderEngine(RATE, BLOCK)
    plugin = engine.make_plugin_processor("klattice", bundle)
    plugin.add_midi_note(KEY, 100, 0.0, 2.0)
    f2 = next(n for n in range(20) if plugin.get_parameter_name(n) == "F2")
    # The middle of F2's travel is 1400 Hz.
    lane = np.where(np.arange(2 * RATE) < RATE, plugin.get_parameter(f2), 0.5)
    plugin.set_automation(f2, lane.astype(np.float32))
    engine.load_graph([(plugin, [])])
    engine.render(2.0)
    sound = engine.get_audio()[0]
    check_vowel(checks, "a note", sound[:RATE], [KEY_HZ, *DEFAULT_FORMANTS_HZ])
    check_vowel(checks, "automated F2", sound[RATE:], [KEY_HZ, 700.0, 1400.0, 2700.0])


def main() -> None:
    hosts = {"minihost": in_minihost, "pedalboard": in_pedalboard, "dawdreamer": in_dawdreamer}
    if len(sys.argv) != 3 or sys.argv[2] not in hosts:
        sys.exit(__doc__)
    checks = Checks()
    hosts[sys.argv[2]](sys.argv[1], checks)
    checks.finish()


if __name__ == "__main__":
    main()
