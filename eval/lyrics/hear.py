#!/usr/bin/env python3
"""Print how many sung words a recogniser mishears. Each line is sung a syllable to 0.4 s."""

from __future__ import annotations

import argparse
from pathlib import Path

import jiwer
import torch
from singer import RATE, Singer
from transformers import WhisperForConditionalGeneration, WhisperProcessor

HERE = Path(__file__).parent
TUNE = (0, 2, 4, 7, 4, 2, 5, 4)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("server", type=Path, help="the built lyrics_server")
    parser.add_argument("voices", nargs="+", help="presets and lowest keys, such as Tenor:48")
    parser.add_argument("--table", type=Path, default=HERE / "../../core/src/lyrics/segments.csv")
    parser.add_argument("--lines", type=Path, default=HERE / "checking.txt")
    parser.add_argument("--model", default="openai/whisper-base")
    parser.add_argument("--note", type=float, default=0.4, help="the length of a note, in seconds")
    parser.add_argument("--live", action="store_true", help="without Lyrics Lead")
    args = parser.parse_args()

    singer = Singer(args.server)
    singer.ask(f"table {args.table}")
    processor = WhisperProcessor.from_pretrained(args.model)
    model = WhisperForConditionalGeneration.from_pretrained(args.model)
    lines = args.lines.read_text().replace("-", "").splitlines()
    for preset, lowest in (voice.split(":") for voice in args.voices):
        errors = total = 0
        keys = [int(lowest) + step for step in TUNE]
        for batch in (lines[first : first + 10] for first in range(0, len(lines), 10)):
            sounds = [singer.sing(line, preset, keys, [args.note], not args.live) for line in batch]
            features = processor(sounds, sampling_rate=RATE, return_tensors="pt").input_features
            with torch.inference_mode():
                tokens = model.generate(features, language="en", task="transcribe", max_new_tokens=30)
            for texts in zip(batch, processor.batch_decode(tokens, skip_special_tokens=True)):
                said, heard = map(processor.tokenizer.normalize, texts)
                errors += round(min(1.0, jiwer.wer(said, heard or "nothing")) * len(said.split()))
                total += len(said.split())
                if said != heard:
                    print(f"  {said}  ->  {heard}")
        print(f"{preset} from key {lowest}: {100 * errors / total:.1f} % of {total} words", flush=True)


if __name__ == "__main__":
    main()
