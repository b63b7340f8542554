//! Apple's CAF. The decoding library lacks several of its plain codings, and its unknown size.

use symphonia::core::codecs::audio::well_known::CODEC_ID_ADPCM_IMA_QT;

use super::{Coding, Layout};
use crate::formats::audio::source::{Source, big_endian};
use crate::formats::error::CUT_OFF;

const MAX_CHUNKS: usize = 1024;
const MAX_TABLE_BYTES: u64 = 1 << 26;
const UNKNOWN_SIZE: u64 = u64::MAX;
const IS_FLOAT: u64 = 1;
const IS_LITTLE_ENDIAN: u64 = 2;

/// `None` if the packets vary in size, as ALAC's and AAC's do.
pub fn read(source: &mut Source) -> Result<Option<Layout>, String> {
    let (mut offset, mut format, mut data) = (8, Vec::new(), None);
    let mut padding = 0..0;
    for _ in 0..MAX_CHUNKS {
        let header = source.peek(offset, 12)?;
        let Some(size) = header.get(4..12).map(big_endian) else { break };
        let body = offset + 12;
        let size = if size == UNKNOWN_SIZE { source.len - body } else { size };
        if size > source.len - body {
            return Err(CUT_OFF.into());
        }
        match &header[..4] {
            b"desc" => format = source.peek(body, 32)?,
            b"pakt" if size <= MAX_TABLE_BYTES => {
                padding = body + table_len(&source.peek(body, size)?)..body + size;
            }
            // After a count of edits.
            b"data" => data = Some(body + 4..body + size),
            _ => {}
        }
        offset = body + size;
    }
    let (32, Some(data)) = (format.len(), data) else { return Err(CUT_OFF.into()) };
    let [flags, block_bytes, _, channels] =
        [12, 16, 20, 24].map(|at| big_endian(&format[at..at + 4]));
    let (bytes, is_big_endian) = (block_bytes / channels.max(1), flags & IS_LITTLE_ENDIAN == 0);
    let coding = match &format[8..12] {
        b"lpcm" if flags & IS_FLOAT != 0 => Coding::Float { bytes, is_big_endian },
        b"lpcm" => Coding::Signed { bytes, is_big_endian },
        b"ulaw" => Coding::MuLaw,
        b"alaw" => Coding::ALaw,
        b"ima4" => Coding::Adpcm {
            codec: CODEC_ID_ADPCM_IMA_QT,
            block_bytes: 34 * channels,
            block_frames: 64,
        },
        _ => {
            // Some writers pad the table and the last chunk. The library would take either for a chunk.
            source.len = offset - (padding.end - padding.start);
            source.hidden = padding;
            return Ok(None);
        }
    };
    let rate_hz = f64::from_bits(big_endian(&format[..8])).round() as u64;
    Ok(Some(Layout { coding, rate_hz, channels, data, frames: None }))
}

/// The bytes of a packet table, if only zeros follow: a header, and a number for each packet.
fn table_len(table: &[u8]) -> u64 {
    const HEADER_BYTES: usize = 24;
    let count = table.get(..8).map_or(0, big_endian) as usize;
    let mut ends = (1..).zip(table).skip(HEADER_BYTES).filter(|&(_, &byte)| byte < 0x80);
    let end = ends.nth(count.saturating_sub(1)).map(|(end, _)| end);
    end.filter(|&end| table[end..].iter().all(|&byte| byte == 0)).unwrap_or(table.len()) as u64
}
