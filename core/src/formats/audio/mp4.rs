//! Which part of an MP4's sound is the recording. An AAC encoder puts samples before and after it,
//! which the decoding library leaves in.

use super::source::{Source, big_endian};
use crate::formats::error::CUT_OFF;

/// The index of an hour of video is a few megabytes.
const MAX_INDEX_BYTES: u64 = 1 << 26;
const MAX_TOP_BOXES: usize = 1 << 20;

pub(super) struct Edit {
    pub start_s: f64,
    pub duration_s: Option<f64>,
}

/// The size of a box's header, and of all of it.
fn sizes(header: &[u8], room: u64) -> Option<(u64, u64)> {
    let (head, size) = match big_endian(header.get(..4)?) {
        0 => (8, room),
        1 => (16, big_endian(header.get(8..16)?)),
        size => (8, size),
    };
    (head..=room).contains(&size).then_some((head, size))
}

/// The bodies of the boxes with this name.
fn boxes<'a>(mut bytes: &'a [u8], name: &'a [u8; 4]) -> impl Iterator<Item = &'a [u8]> {
    let next = move || {
        let (head, size) = sizes(bytes, bytes.len() as u64)?;
        let whole = bytes.split_off(..size as usize)?;
        Some((whole[4..8] == *name).then_some(&whole[head as usize..]))
    };
    std::iter::from_fn(next).flatten()
}

fn inside<'a>(bytes: &'a [u8], path: &[&'a [u8; 4]]) -> Option<&'a [u8]> {
    path.iter().try_fold(bytes, |bytes, name| boxes(bytes, name).next())
}

/// The ticks in a second, from a movie's or a track's header.
fn timescale(header: &[u8]) -> Option<f64> {
    let at = if *header.first()? == 1 { 20 } else { 12 };
    Some(big_endian(header.get(at..at + 4)?) as f64).filter(|&ticks| ticks > 0.0)
}

/// The body of the movie box. The library would end a cut-off file of fragments without a word.
pub(super) fn index(source: &mut Source) -> Result<Option<Vec<u8>>, String> {
    let (mut offset, mut movie) = (0, None);
    for _ in 0..MAX_TOP_BOXES {
        let header = source.peek(offset, 16)?;
        let name = header.get(4..8).unwrap_or_default();
        let Some((head, size)) = sizes(&header, source.len - offset) else {
            let is_needed = matches!(name, b"ftyp" | b"moov" | b"moof" | b"mdat");
            return if is_needed { Err(CUT_OFF.into()) } else { Ok(movie) };
        };
        if name == b"moov" && size <= MAX_INDEX_BYTES {
            movie = Some(source.peek(offset + head, size - head)?);
        }
        offset += size;
    }
    Ok(movie)
}

pub(super) fn edit(movie: &[u8]) -> Option<Edit> {
    let is_sound = |track: &&[u8]| {
        inside(track, &[b"mdia", b"hdlr"]).and_then(|it| it.get(8..12)) == Some(b"soun")
    };
    let track = boxes(movie, b"trak").find(is_sound)?;
    let rate = timescale(inside(track, &[b"mdia", b"mdhd"])?)?;
    itunes_tag(movie, rate).or_else(|| edit_list(movie, track, rate))
}

/// Apple's way: hexadecimal counts of 0, the delay, the padding and the recording.
fn itunes_tag(movie: &[u8], rate: f64) -> Option<Edit> {
    let tags = inside(movie, &[b"udta"])?;
    let name = tags.windows(8).position(|bytes| bytes == b"iTunSMPB")?;
    let text = std::str::from_utf8(inside(&tags[name + 8..], &[b"data"])?.get(8..)?).ok()?;
    let seconds = |index| {
        Some(u64::from_str_radix(text.split_whitespace().nth(index)?, 16).ok()? as f64 / rate)
    };
    Some(Edit { start_s: seconds(1)?, duration_s: seconds(3).filter(|&it| it > 0.0) })
}

/// A list of several cuts is left alone, so that nothing is lost.
fn edit_list(movie: &[u8], track: &[u8], rate: f64) -> Option<Edit> {
    let list = inside(track, &[b"edts", b"elst"])?;
    let width = if *list.first()? == 1 { 8 } else { 4 };
    let mut cuts = list.get(8..)?.chunks_exact(2 * width + 4).filter(|cut| cut[width] < 0x80);
    let (Some(cut), None) = (cuts.next(), cuts.next()) else { return None };
    let duration_s = big_endian(&cut[..width]) as f64 / timescale(inside(movie, &[b"mvhd"])?)?;
    // In a fragmented file the list knows only the first fragment.
    let is_known = duration_s > 0.0 && inside(movie, &[b"mvex"]).is_none();
    let start_s = big_endian(&cut[width..2 * width]) as f64 / rate;
    Some(Edit { start_s, duration_s: is_known.then_some(duration_s) })
}
