#!/usr/bin/env python3
"""Print the word error rate of openai/whisper-base on folders of recordings or their copies.

It needs torch, transformers, jiwer, scipy and soundfile, and downloads the model on its first run.
"""

from __future__ import annotations

import argparse
import csv
from pathlib import Path

import jiwer
import soundfile
from scipy import signal
from transformers import WhisperForConditionalGeneration, WhisperProcessor

MODEL = "openai/whisper-base"
RATE = 16_000


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("transcripts", type=Path, help="a CSV file with the columns file and text")
    parser.add_argument("folders", type=Path, nargs="+")
    args = parser.parse_args()
    with args.transcripts.open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    processor = WhisperProcessor.from_pretrained(MODEL)
    model = WhisperForConditionalGeneration.from_pretrained(MODEL)

    def hear(path: Path) -> str:
        samples, rate = soundfile.read(path)
        samples = signal.resample_poly(samples, RATE, rate)
        features = processor(samples, sampling_rate=RATE, return_tensors="pt").input_features
        tokens = model.generate(features, language="en", task="transcribe", max_new_tokens=80)
        return str(processor.batch_decode(tokens, skip_special_tokens=True)[0])

    normalize = processor.tokenizer.normalize
    said = [normalize(row["text"]) for row in rows]
    for folder in args.folders:
        heard = [normalize(hear(folder / row["file"])) for row in rows]
        print(f"{folder}: {100 * jiwer.wer(said, heard):.1f} %", flush=True)


if __name__ == "__main__":
    main()
