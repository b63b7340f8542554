"""A smooth model of the spectrum of a posture. It only lends its slopes to the real sound."""

from __future__ import annotations

import torch
from singer import RATE
from torch import Tensor

BINS = 101
HZ = torch.linspace(0, RATE / 2, BINS).clamp(min=20)
# The harmonics and the analysis window blur each formant by about this much.
BLUR_HZ = 70
NASAL_HZ, NASAL_BANDWIDTH_HZ = 270, 100
# The power per hertz of uniform noise at 44.1 kHz.
WHITE = 1 / (3 * 22_050)


def resonance(frequency: Tensor, bandwidth: Tensor) -> Tensor:
    """The power gain of formants that pass 0 Hz whole, with a last axis of bins."""
    centre, width = frequency[..., None] ** 2, bandwidth[..., None] ** 2
    return (centre + width / 4) ** 2 / ((centre + width / 4 - HZ**2) ** 2 + width * HZ**2)


def noise(pole: float) -> Tensor:
    return WHITE / (1 + pole**2 - 2 * pole * torch.cos(2 * torch.pi * HZ / 44_100))


def power(postures: Tensor, voice: Tensor, pitch_hz: float) -> Tensor:
    """Frames by bins. `postures` and `voice` are as in core/src/lyrics/{posture,training}.rs."""
    scale, higher, widths, frication_hz, frication_widths = voice.split([1, 5, 8, 4, 6])
    formants, nasality, widening, tilt, voicing, aspiration, gains, bypass = postures.split(
        [3, 1, 3, 1, 1, 1, 5, 1], dim=1
    )
    formants = formants * scale
    tuned = torch.cat([formants[:, :1].clamp(min=1.12 * pitch_hz), formants[:, 1:]], dim=1)
    tract = resonance(tuned, widening * widths[:3] + BLUR_HZ).prod(dim=1)
    tract = tract * resonance(higher, widths[3:] + BLUR_HZ).prod(dim=0)
    width = torch.tensor(float(NASAL_BANDWIDTH_HZ + BLUR_HZ))
    tract = tract * resonance(torch.tensor(float(NASAL_HZ)), width)
    tract = tract / resonance(NASAL_HZ + nasality[:, 0], width)

    pulses = pitch_hz / (2 * torch.pi**2 * (HZ**2 + pitch_hz**2))
    pulses = pulses / (1 + (10 ** (tilt / 10) - 1) * (HZ / 3000) ** 2)
    source = voicing**2 * pulses + (1.75 * aspiration) ** 2 * noise(0.5625)

    fixed_hz = (frication_hz[:3] * (1 + scale) / 2).expand(len(postures), 3)
    centres, frication_widths = torch.cat([formants[:, 1:], fixed_hz], dim=1), frication_widths[:5]
    peaks = resonance(centres, frication_widths) * ((gains * frication_widths / centres) ** 2)[..., None]
    return source * tract + (peaks.sum(dim=1) + bypass**2) * noise(0.75)
