//! WAV, RIFX, RF64 and Wave64, with the slips that recorders make.

use symphonia::core::codecs::audio::well_known::{CODEC_ID_ADPCM_IMA_WAV, CODEC_ID_ADPCM_MS};

use super::{Coding, Layout, unread};
use crate::formats::audio::source::{Source, big_endian};
use crate::formats::error::CUT_OFF;

/// A program that writes to a pipe cannot know the size, and states 0 or at least this.
const PLACEHOLDER_SIZE: u64 = 0x7fff_0000;
const MAX_CHUNKS: usize = 1024;
/// Fewer bytes than this after the samples are padding, even if they are no chunk.
const MAX_PADDING: u64 = 4096;
const EXTENSIBLE: u64 = 0xfffe;

/// How the chunks are written.
#[derive(Clone, Copy)]
struct Form {
    is_big_endian: bool,
    /// Wave64, whose names are GUIDs and whose sizes count their own header.
    is_wide: bool,
}

impl Form {
    fn number(self, bytes: &[u8], at: usize, len: usize) -> u64 {
        let mut field = bytes.get(at..at + len).unwrap_or_default().to_vec();
        if !self.is_big_endian {
            field.reverse();
        }
        big_endian(&field)
    }

    /// The name of the chunk at an offset, the start of its body, and its size.
    fn chunk(
        self,
        source: &mut Source,
        offset: u64,
    ) -> Result<Option<([u8; 4], u64, u64)>, String> {
        let len = if self.is_wide { 24 } else { 8 };
        let header = source.peek(offset, len)?;
        let size = match self.is_wide {
            true => self.number(&header, 16, 8).saturating_sub(len),
            false => self.number(&header, 4, 4),
        };
        let name = header.first_chunk().filter(|_| header.len() as u64 == len);
        let name = name.filter(|name| name.iter().all(|byte| (b' '..=b'~').contains(byte)));
        Ok(name.map(|&name| (name, offset + len, size)))
    }

    /// Where the chunk after one that ends here starts. Some writers leave out the padding.
    fn after(self, source: &mut Source, end: u64) -> Result<u64, String> {
        let end = end.min(source.len);
        let padded = end.next_multiple_of(if self.is_wide { 8 } else { 2 });
        let is_unpadded =
            padded > end && !self.is_chunk(source, padded)? && self.is_chunk(source, end)?;
        Ok(if is_unpadded { end } else { padded })
    }

    fn is_chunk(self, source: &mut Source, offset: u64) -> Result<bool, String> {
        Ok(self.chunk(source, offset)?.is_some_and(|(_, start, size)| size <= source.len - start))
    }
}

pub fn read(source: &mut Source) -> Result<Layout, String> {
    let head = source.peek(0, 40)?;
    let form =
        Form { is_big_endian: head.starts_with(b"RIFX"), is_wide: head.starts_with(b"riff") };
    let (_, start, mut whole_size) = form.chunk(source, 0)?.ok_or(CUT_OFF)?;
    match head.get(start as usize..start as usize + 4).ok_or(CUT_OFF)? {
        b"WAVE" | b"wave" => {}
        b"RMID" => return Err("this is a MIDI file, not audio".into()),
        _ => return Err(unread("in a RIFF file that is no WAV")),
    }
    let mut offset = start + if form.is_wide { 16 } else { 4 };
    let (mut format, mut data, mut long_size, mut frames) = (None, None, None, None);
    for _ in 0..MAX_CHUNKS {
        let Some((name, body, mut size)) = form.chunk(source, offset)? else { break };
        let bytes = source.peek(body, size.min(40))?;
        match &name {
            b"fmt " if format.is_none() => format = Some(bytes),
            b"fact" => frames = Some(form.number(&bytes, 0, 4)),
            b"ds64" => {
                whole_size = form.number(&bytes, 0, 8);
                long_size = Some(form.number(&bytes, 8, 8));
            }
            b"data" if data.is_none() => {
                let stated = long_size.filter(|_| size == u64::from(u32::MAX)).unwrap_or(size);
                let is_whole = [start, 0].map(|header| source.len - header).contains(&whole_size);
                size = true_size(source, form, body, stated, is_whole, long_size.is_some())?;
                data = Some(body..body.saturating_add(size));
            }
            _ => {}
        }
        if format.is_some() && data.is_some() {
            break;
        }
        offset = form.after(source, body.saturating_add(size))?;
    }
    let (Some(format), Some(data)) = (format, data) else {
        let is_cut = offset + 24 > source.len;
        return Err(
            if is_cut { CUT_OFF } else { "the file is damaged (a chunk is missing)" }.into()
        );
    };
    let (channels, rate_hz) = (form.number(&format, 2, 2), form.number(&format, 4, 4));
    let coding = coding(form, &format, channels.max(1))?;
    let frames = match coding {
        // The last block is filled up. A count that would take away more is a slip.
        Coding::Adpcm { block_bytes, block_frames, .. } => {
            let blocks = (data.end - data.start).div_ceil(block_bytes.max(1));
            frames.filter(|&frames| frames.div_ceil(block_frames.max(1)) == blocks)
        }
        _ => None,
    };
    Ok(Layout { coding, rate_hz, channels, data, frames })
}

/// How many bytes of samples there should be. `is_whole` if the file is as long as it says.
fn true_size(
    source: &mut Source,
    form: Form,
    start: u64,
    stated: u64,
    is_whole: bool,
    is_rf64: bool,
) -> Result<u64, String> {
    let present = source.len - start;
    if stated > present {
        let least_placeholder = if is_rf64 || form.is_wide { 1 << 62 } else { PLACEHOLDER_SIZE };
        let counts_header = stated == source.len;
        let is_slip = is_whole || counts_header || stated >= least_placeholder;
        return Ok(if is_slip { present } else { stated });
    }
    // A recorder that was stopped by force, or that passed 4 GiB, leaves a size that is too small.
    let next = form.after(source, start + stated)?;
    let after = source.peek(next, 3)?;
    let is_tag = [b"ID3", b"TAG", b"APE", b"RIF"].iter().any(|mark| after == *mark);
    let goes_on = present - stated > if stated == 0 { 0 } else { MAX_PADDING };
    Ok(if goes_on && !is_tag && !form.is_chunk(source, next)? { present } else { stated })
}

fn coding(form: Form, format: &[u8], channels: u64) -> Result<Coding, String> {
    let field = |at| form.number(format, at, 2);
    let (block_bytes, is_big_endian) = (field(12), form.is_big_endian);
    // Samples may lie in wider slots than their bits need, but some block sizes are plain wrong.
    let least = field(14).div_ceil(8);
    let slot = Some(block_bytes / channels).filter(|&slot| slot > least && slot <= 4);
    let bytes = slot.filter(|_| least == 3 || least == 0).unwrap_or(least);
    // Each channel's block starts with a header that holds its first samples, and goes on in nibbles.
    let adpcm = |codec, header_bytes, first_frames| {
        let block_frames = (block_bytes / channels).saturating_sub(header_bytes) * 2 + first_frames;
        Coding::Adpcm { codec, block_bytes, block_frames }
    };
    Ok(match if field(0) == EXTENSIBLE { field(24) } else { field(0) } {
        1 if bytes == 1 => Coding::Unsigned8,
        1 => Coding::Signed { bytes, is_big_endian },
        2 => adpcm(CODEC_ID_ADPCM_MS, 7, 2),
        3 => Coding::Float { bytes, is_big_endian },
        6 => Coding::ALaw,
        7 => Coding::MuLaw,
        0x11 if field(14) == 4 => adpcm(CODEC_ID_ADPCM_IMA_WAV, 4, 1),
        0x31 => return Err(unread("GSM")),
        0x55 => return Err(unread("MP3 inside a WAV")),
        tag => return Err(unread(format_args!("in WAV format {tag:#06x}"))),
    })
}
