#!/usr/bin/env python3
"""Learn the table of segments: sing lines, and follow the slope of a recogniser's loss.

The recogniser hears the real instrument. Its slopes reach the postures through `spectrum.py`, and the
table through the instrument's own rules. Every cell is tied to its value in start.csv.
"""

from __future__ import annotations

import argparse
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import spectrum
import torch
from numpy.random import Generator
from singer import Array, Singer
from table import Table
from torch import Tensor
from transformers import WhisperForConditionalGeneration, WhisperProcessor

HERE = Path(__file__).parent
FRAMES, HOP = 3000, 160
# Each preset, and the range of a tune's lowest key.
VOICES = [("Tenor", 45, 55), ("Alto", 53, 61)] * 3 + [
    ("Bass", 40, 48),
    ("Soprano", 58, 65),
    ("Singer", 45, 57),
]
# Words in no order make the recogniser listen instead of guess.
SALAD_SHARE = 0.6
COMMON_TOKENS = 9000
# The cost of a cell that is one spread from its start, against the mean loss of a token.
TIE = 4e-4


@dataclass
class Sung:
    text: str
    sound: Array
    postures: Tensor
    voice: Tensor
    pitch_hz: float


class Teacher:
    def __init__(self, name: str) -> None:
        processor = WhisperProcessor.from_pretrained(name)
        self.tokenizer = processor.tokenizer
        self.tokenizer.set_prefix_tokens(language="en", task="transcribe")
        self.model = WhisperForConditionalGeneration.from_pretrained(name).requires_grad_(False)
        self.mel = torch.tensor(processor.feature_extractor.mel_filters, dtype=torch.float32)
        doubled = torch.eye(spectrum.BINS)[None]
        doubled = torch.nn.functional.interpolate(doubled, 201, mode="linear", align_corners=True)
        self.model_mel = doubled[0] @ self.mel

    def common_words(self, singer: Singer) -> list[str]:
        pieces = (self.tokenizer.decode([token]) for token in range(256, COMMON_TOKENS))
        words = [it[1:] for it in pieces if it[0] == " " and it[1:].isalpha() and it.islower()]
        # Shorter pieces are mostly the starts of words.
        return [it for it in words if len(it) > 3 and singer.ask(f"notes {it}")[1] == 0]

    def loss(self, lines: list[Sung], rng: Generator) -> Tensor:
        sound = torch.tensor(np.concatenate([line.sound for line in lines]))
        sound = torch.nn.functional.pad(sound, (0, FRAMES * HOP - len(sound)))
        sound = sound * 10 ** rng.uniform(-0.3, 0.4)
        heard = torch.stft(sound, 400, HOP, window=torch.hann_window(400), return_complex=True)
        heard = heard[:, :FRAMES].abs().T ** 2 @ self.mel

        model = torch.cat([spectrum.power(it.postures, it.voice, it.pitch_hz) for it in lines])
        model = torch.nn.functional.pad(model @ self.model_mel, (0, 0, 1, FRAMES + 1 - len(model)))
        model = 0.12 * model[:-2] + 0.76 * model[1:-1] + 0.12 * model[2:]
        model = (model + 1e-7 * model.max().detach()).log10()

        features = heard.clamp(min=1e-10).log10() + model - model.detach()
        features = (features.clamp(min=features.max().item() - 8) + 4) / 4
        tokens = torch.tensor(self.tokenizer("".join(f" {it.text}," for it in lines)).input_ids)
        logits = self.model(features.T[None], decoder_input_ids=tokens[None, :-1]).logits[0]
        losses = torch.nn.functional.cross_entropy(logits, tokens[1:], reduction="none")
        is_word = [self.tokenizer.decode([it]).strip().isalpha() for it in tokens[1:]]
        # A word that is far off says little about what is wrong with it.
        return (6 * torch.log1p(losses[torch.tensor(is_word)] / 6)).mean()


def sing_lines(singer: Singer, rng: Generator, texts: list[str], words: list[str]) -> list[Sung]:
    """As many lines as the recogniser hears at once."""
    lines: list[Sung] = []
    while True:
        text = str(rng.choice(texts))
        if rng.random() < SALAD_SHARE:
            fillers = " ".join(rng.choice(texts, 3)).split()
            picks = [rng.choice(words if rng.random() < 0.5 else fillers) for _ in range(7)]
            text = " ".join(picks)
        preset, lowest, highest = VOICES[rng.integers(len(VOICES))]
        keys = rng.integers(lowest, highest) + rng.choice([0, 2, 4, 5, 7], 8)
        lengths_s = rng.uniform(0.28, 0.48) * rng.choice([1, 1, 1, 1, 1, 0.7, 1.4], 8)
        sound = singer.sing(text, preset, list(keys), lengths_s)
        postures = torch.tensor(singer.postures(), requires_grad=True)
        if sum(len(line.postures) for line in lines) + len(postures) > FRAMES:
            return lines
        sound = np.resize(sound, len(postures) * HOP)
        pitch_hz = 440 * 2 ** ((keys.mean() - 69) / 12)
        lines.append(Sung(text, sound, postures, torch.tensor(singer.ask("voice")), pitch_hz))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("server", type=Path, help="the built lyrics_server")
    parser.add_argument("output", type=Path, help="the table to write")
    parser.add_argument("--teachers", nargs="+", default=["openai/whisper-tiny"])
    parser.add_argument("--resume", type=Path, default=HERE / "start.csv")
    parser.add_argument("--steps", type=int, default=460)
    parser.add_argument("--pace", type=float, default=0.12, help="the first step, in spreads")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()

    singer, rng = Singer(args.server), np.random.default_rng(args.seed)
    teachers = [Teacher(name) for name in args.teachers]
    texts, words = (HERE / "tuning.txt").read_text().splitlines(), teachers[0].common_words(singer)
    start = Table.read(HERE / "start.csv")
    spread, least, most = start.leeway()
    bounds = [torch.tensor(np.nan_to_num((it - start.cells) / spread)) for it in (least, most)]
    moved = torch.tensor(np.nan_to_num((Table.read(args.resume).cells - start.cells) / spread))
    optimiser = torch.optim.Adam([moved], args.pace, betas=(0.9, 0.99))
    losses = []
    with tempfile.TemporaryDirectory() as folder:
        for step in range(args.steps):
            start.write(Path(folder, "table.csv"), start.cells + spread * moved.numpy(), 3)
            singer.ask(f"table {Path(folder, 'table.csv')}")
            lines = sing_lines(singer, rng, texts, words)
            loss = teachers[step % len(teachers)].loss(lines, rng)
            slopes = torch.autograd.grad(loss, [line.postures for line in lines])
            # Steps of either sign, so that the differences have no bias.
            steps = np.nan_to_num(spread) * 0.15 * rng.choice([-1, 1], spread.shape)
            total = sum(singer.ask(f"slopes {n}", it.numpy(), steps) for n, it in enumerate(slopes))
            along = np.nan_to_num(np.reshape(total, spread.shape) * spread)
            moved.grad = torch.tensor(along) + 2 * TIE * moved
            optimiser.param_groups[0]["lr"] = args.pace * (1.03 - step / args.steps)
            optimiser.step()
            moved.clamp_(*bounds)
            losses.append(loss.item())
            if (step + 1) % 20 == 0:
                print(f"step {step + 1}: loss {np.mean(losses[-20:]):.3f}", flush=True)
                start.write(args.output, start.cells + spread * moved.numpy(), 1)


if __name__ == "__main__":
    main()
