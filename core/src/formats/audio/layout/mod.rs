//! Files that are a header and then blocks of one size, where the decoding library does not know
//! the header or is too strict with it. The samples are still the library's to decode.

pub(super) mod aifc;
pub(super) mod au;
pub(super) mod caf;
pub(super) mod sphere;
pub(super) mod wave;

use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::well_known::*;
use symphonia::core::codecs::audio::{AudioCodecId, AudioCodecParameters};

use super::source::{ADVICE, Source};
use crate::formats::error::CUT_OFF;

const PACKET_BYTES: u64 = 1 << 14;

#[derive(Clone, Copy)]
pub(super) enum Coding {
    Signed {
        bytes: u64,
        is_big_endian: bool,
    },
    Float {
        bytes: u64,
        is_big_endian: bool,
    },
    Unsigned8,
    ALaw,
    MuLaw,
    /// All channels are in each block.
    Adpcm {
        codec: AudioCodecId,
        block_bytes: u64,
        block_frames: u64,
    },
}

pub(super) struct Layout {
    pub coding: Coding,
    pub rate_hz: u64,
    pub channels: u64,
    /// Where the samples are, by the header. The file may end sooner.
    pub data: std::ops::Range<u64>,
    /// The length, if it is less than the blocks hold.
    pub frames: Option<u64>,
}

pub(super) fn unread(what: impl std::fmt::Display) -> String {
    format!("its samples are {what}, which Klattice does not read; {ADVICE}")
}

impl Coding {
    /// The codec, and the bytes of one sample where they are not in blocks.
    fn codec(self) -> Result<(AudioCodecId, u64), String> {
        let either = |is_big: bool, little, big| if is_big { big } else { little };
        Ok(match self {
            Self::Signed { bytes: 1, .. } => (CODEC_ID_PCM_S8, 1),
            Self::Signed { bytes: 2, is_big_endian: big } => {
                (either(big, CODEC_ID_PCM_S16LE, CODEC_ID_PCM_S16BE), 2)
            }
            Self::Signed { bytes: 3, is_big_endian: big } => {
                (either(big, CODEC_ID_PCM_S24LE, CODEC_ID_PCM_S24BE), 3)
            }
            Self::Signed { bytes: 4, is_big_endian: big } => {
                (either(big, CODEC_ID_PCM_S32LE, CODEC_ID_PCM_S32BE), 4)
            }
            Self::Float { bytes: 4, is_big_endian: big } => {
                (either(big, CODEC_ID_PCM_F32LE, CODEC_ID_PCM_F32BE), 4)
            }
            Self::Float { bytes: 8, is_big_endian: big } => {
                (either(big, CODEC_ID_PCM_F64LE, CODEC_ID_PCM_F64BE), 8)
            }
            Self::Signed { bytes, .. } | Self::Float { bytes, .. } => {
                return Err(unread(format_args!("{bytes} bytes wide")));
            }
            Self::Unsigned8 => (CODEC_ID_PCM_U8, 1),
            Self::ALaw => (CODEC_ID_PCM_ALAW, 1),
            Self::MuLaw => (CODEC_ID_PCM_MULAW, 1),
            Self::Adpcm { codec, .. } => (codec, 0),
        })
    }
}

/// Reads a layout's blocks, many at a time.
pub(super) struct Blocks<'a> {
    source: Source<'a>,
    left: std::ops::Range<u64>,
    block_bytes: u64,
    block_frames: u64,
    /// How many of the decoder's frames make one of the file's.
    folded_channels: u64,
}

impl<'a> Blocks<'a> {
    /// The layout's rate and channel count must be in range. The decoder sees plain samples as one
    /// channel, which leaves them in order however many there are.
    pub fn new(
        source: Source<'a>,
        layout: &Layout,
    ) -> Result<(Self, AudioCodecParameters), String> {
        let (codec, sample_bytes) = layout.coding.codec()?;
        let mut parameters = AudioCodecParameters::new();
        let (block_bytes, block_frames, planes) = match layout.coding {
            Coding::Adpcm { block_bytes, block_frames, .. } => {
                parameters.with_frames_per_block(block_frames);
                (block_bytes, block_frames, layout.channels)
            }
            Coding::ALaw | Coding::MuLaw => (layout.channels, 1, 1),
            _ => {
                parameters.with_bits_per_coded_sample(8 * sample_bytes as u32);
                parameters.with_bits_per_sample(8 * sample_bytes as u32);
                (sample_bytes * layout.channels, 1, 1)
            }
        };
        if block_bytes == 0 || block_frames == 0 {
            return Err("the file is damaged (its blocks are empty)".into());
        }
        let (left, folded_channels) = (layout.data.clone(), layout.channels / planes);
        let blocks = Self { source, left, block_bytes, block_frames, folded_channels };
        parameters
            .for_codec(codec)
            .with_sample_rate(layout.rate_hz as u32)
            .with_channels(Channels::Discrete(planes as u16))
            .with_max_frames_per_packet(blocks.in_a_packet() * block_frames * folded_channels);
        Ok((blocks, parameters))
    }

    fn in_a_packet(&self) -> u64 {
        PACKET_BYTES.div_ceil(self.block_bytes)
    }

    /// Only a block of several frames is of use in part.
    fn count(&self) -> u64 {
        let bytes = self.left.end.saturating_sub(self.left.start);
        if self.block_frames > 1 {
            bytes.div_ceil(self.block_bytes)
        } else {
            bytes / self.block_bytes
        }
    }

    pub fn frames_left(&self) -> u64 {
        self.count().saturating_mul(self.block_frames)
    }

    /// The next bytes, and how many of the decoder's frames they hold.
    pub fn next(&mut self) -> Result<Option<(Vec<u8>, u64)>, String> {
        let count = self.count().min(self.in_a_packet());
        if count == 0 {
            return Ok(None);
        }
        let len = (count * self.block_bytes).min(self.left.end - self.left.start);
        let mut bytes = self.source.peek(self.left.start, len)?;
        // What is there comes first, so that the error has the right time.
        let count =
            if bytes.len() as u64 == len { count } else { bytes.len() as u64 / self.block_bytes };
        if count == 0 {
            return Err(CUT_OFF.into());
        }
        bytes.resize((count * self.block_bytes) as usize, 0);
        self.left.start += count * self.block_bytes;
        Ok(Some((bytes, count * self.block_frames * self.folded_channels)))
    }
}
