//! The kinds of AIFC that the decoding library lacks: little-endian above 16 bits, and ADPCM.

use symphonia::core::codecs::audio::well_known::CODEC_ID_ADPCM_IMA_QT;

use super::{Coding, Layout};
use crate::formats::audio::source::{Source, big_endian};

const MAX_CHUNKS: usize = 1024;

/// `None` for any other AIFF.
pub fn read(source: &mut Source) -> Result<Option<Layout>, String> {
    let (mut offset, mut common, mut data) = (12, Vec::new(), None);
    for _ in 0..MAX_CHUNKS {
        let header = source.peek(offset, 12)?;
        let Some(size) = header.get(4..8).map(big_endian) else { break };
        let body = offset + 8;
        match &header[..4] {
            b"COMM" => common = source.peek(body, size.min(22))?,
            b"SSND" => data = Some(body + 8 + big_endian(&header[8..])..body + size),
            _ => {}
        }
        offset = body + size.next_multiple_of(2);
    }
    let (Some(compression), Some(data)) = (common.get(18..22), data) else { return Ok(None) };
    let (channels, bytes) = (big_endian(&common[..2]), big_endian(&common[6..8]).div_ceil(8));
    let coding = match &compression.to_ascii_lowercase()[..] {
        b"sowt" if bytes > 2 => Coding::Signed { bytes, is_big_endian: false },
        b"42ni" | b"42n1" => Coding::Signed { bytes: 3, is_big_endian: false },
        b"ima4" => Coding::Adpcm {
            codec: CODEC_ID_ADPCM_IMA_QT,
            block_bytes: 34 * channels,
            block_frames: 64,
        },
        _ => return Ok(None),
    };
    // An 80-bit float.
    let exponent = big_endian(&common[8..10]) as i32 - 16_383 - 63;
    let rate_hz = (big_endian(&common[10..18]) as f64 * 2f64.powi(exponent)).round() as u64;
    Ok(Some(Layout { coding, rate_hz, channels, data, frames: None }))
}
