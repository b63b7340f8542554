//! Sun and NeXT's AU.

use super::{Coding, Layout, unread};
use crate::formats::audio::source::Source;
use crate::formats::error::CUT_OFF;

const HEADER_BYTES: u64 = 24;
const UNKNOWN_SIZE: u64 = u32::MAX as u64;

pub fn read(source: &mut Source) -> Result<Layout, String> {
    let header = source.peek(0, HEADER_BYTES)?;
    let is_big_endian = header.starts_with(b".snd");
    let number = if is_big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
    let fields: &[_; 6] = header.as_chunks().0.try_into().map_err(|_| CUT_OFF)?;
    let [_, start, size, encoding, rate_hz, channels] =
        fields.map(|field| u64::from(number(field)));
    let coding = match encoding {
        1 => Coding::MuLaw,
        2..=5 => Coding::Signed { bytes: encoding - 1, is_big_endian },
        6 | 7 => Coding::Float { bytes: 4 * (encoding - 5), is_big_endian },
        27 => Coding::ALaw,
        _ => return Err(unread(format_args!("in AU encoding {encoding}"))),
    };
    let start = start.max(HEADER_BYTES);
    let end = if size == UNKNOWN_SIZE || size == 0 { source.len } else { start + size };
    Ok(Layout { coding, rate_hz, channels, data: start..end, frames: None })
}
