#!/usr/bin/env python3
"""How many sung letters does whisper-base mishear, when it is told the language?

Each line is sung to one tune, a syllable to each note of 0.35 s. The hyphens only count the notes:
the singer gets plain words. Japanese is compared as kana. A line counts for at most as many errors
as it has letters.
"""

from __future__ import annotations

import argparse
import subprocess
import tempfile
import unicodedata
from pathlib import Path

import fugashi
import jiwer
import mido
import numpy as np
import soundfile
import torch
from scipy import signal
from transformers import WhisperForConditionalGeneration, WhisperProcessor

MODEL = "openai/whisper-base"
RATE = 16_000
TUNE = (0, 2, 4, 7, 4, 2, 5, 4)
TAGGER = fugashi.Tagger()
AS_KATAKANA = {code: code + 0x60 for code in range(ord("ぁ"), ord("ゖ") + 1)}


def sing(args: argparse.Namespace, language: str, line: str, out: Path) -> np.ndarray:
    words = line.replace("-", "")
    if args.program == "espeak-ng":
        subprocess.run([args.program, "-v", language, "-w", out, words], check=True)
    else:
        track = mido.MidiTrack()
        for index in range(len(line.replace("-", " ").split())):
            key = args.key + TUNE[index % len(TUNE)]
            track.append(mido.Message("note_on", note=key, velocity=90, time=0 if index else 480))
            track.append(mido.Message("note_off", note=key, time=336))
        mido.MidiFile(tracks=[track]).save(out.with_suffix(".mid"))
        options = ["--preset", args.preset, "--language", language, "--lyrics", words]
        play = [args.program, "play", out.with_suffix(".mid"), "-o", out]
        subprocess.run([*play, *options], check=True)
    samples, rate = soundfile.read(out, always_2d=True)
    return np.asarray(signal.resample_poly(samples.mean(1), RATE, rate))


def letters(text: str, language: str) -> str:
    if language == "ja":
        words = ((it.surface, it.feature.kana) for it in TAGGER(text))
        kana = "".join(own if max(own) < "一" else reading or own for own, reading in words)
        return "".join(filter(str.isalpha, kana.translate(AS_KATAKANA)))
    return "".join(filter(str.isalpha, unicodedata.normalize("NFD", text.lower())))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help="klattice, or espeak-ng to compare with speech")
    parser.add_argument("preset")
    parser.add_argument("key", type=int, help="the tune's lowest MIDI key")
    parser.add_argument("lines", type=Path, nargs="+", help="files named as es_kept_apart.txt")
    args = parser.parse_args()

    processor = WhisperProcessor.from_pretrained(MODEL)
    model = WhisperForConditionalGeneration.from_pretrained(MODEL)
    for path in args.lines:
        language, lines = path.stem.split("_")[0], path.read_text().splitlines()
        with tempfile.TemporaryDirectory() as folder:
            sounds = [sing(args, language, line, Path(folder, "line.wav")) for line in lines]
        features = processor(sounds, sampling_rate=RATE, return_tensors="pt").input_features
        with torch.inference_mode():
            tokens = model.generate(features, language=language, max_new_tokens=32)
        errors = total = 0
        for line, text in zip(lines, processor.batch_decode(tokens, skip_special_tokens=True)):
            said, heard = letters(line.replace("-", ""), language), letters(text, language)
            errors += round(min(1.0, jiwer.cer(said, heard or "?")) * len(said))
            total += len(said)
            if said != heard:
                print(f"  {line.replace('-', '')}  ->  {text}")
        print(f"{path.name}: {100 * errors / total:.1f} % of {total} letters", flush=True)


if __name__ == "__main__":
    main()
