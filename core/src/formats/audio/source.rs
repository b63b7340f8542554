//! The bytes of an audio file, as the decoding library wants them.

use std::io::{self, Read, Seek, SeekFrom};

use symphonia::core::io::MediaSource;

use crate::formats::Error;

/// A program that writes a WAV to a pipe cannot know its size, and states 0 or at least this.
const PLACEHOLDER_SIZE: u32 = 0x7fff_0000;
const MAX_CHUNKS_BEFORE_DATA: usize = 64;
/// The library wants a loudspeaker for each channel of a WAV, and the format names this many.
const WAV_SPEAKERS: u16 = 18;

pub(super) struct Source<R> {
    reader: R,
    len: u64,
    position: u64,
    /// Bytes that stand in for the file's own, by offset.
    repairs: Vec<(u64, u8)>,
    /// How many channels each one that the library sees stands for.
    pub folded_channels: usize,
}

impl<R: Read + Seek> Source<R> {
    pub fn new(mut reader: R) -> Result<Self, Error> {
        let unreadable = |error| Error::new(format!("cannot be read as audio: {error}"));
        let len = reader.seek(SeekFrom::End(0)).map_err(unreadable)?;
        let mut source = Self { reader, len, position: 0, repairs: Vec::new(), folded_channels: 1 };
        let start = source.peek(0, 12).map_err(unreadable)?;
        check_kind(&start).map_err(Error::new)?;
        if start.starts_with(b"RIFF") {
            source.repair_wav().map_err(unreadable)?;
        }
        source.rewind().map_err(unreadable)?;
        Ok(source)
    }

    fn peek(&mut self, offset: u64, len: u64) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.seek(SeekFrom::Start(offset))?;
        self.take(len).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    /// Whether a `data` chunk's size of 0 is true: nothing follows, or another chunk does.
    fn is_really_empty(&mut self, data_start: u64) -> io::Result<bool> {
        let next = self.peek(data_start, 4)?;
        Ok(next.iter().all(|&byte| byte.is_ascii_alphanumeric() || byte == b' '))
    }

    /// Shows a WAV with very many channels as mono, which leaves its samples in the same order.
    fn fold_channels(&mut self, format_start: u64) -> io::Result<()> {
        let format = self.peek(format_start, 14)?;
        let &[_, _, a, b, _, _, _, _, _, _, _, _, c, d] = &format[..] else { return Ok(()) };
        let (channels, frame_bytes) = (u16::from_le_bytes([a, b]), u16::from_le_bytes([c, d]));
        if channels > WAV_SPEAKERS {
            self.folded_channels = channels.into();
            self.repairs.extend((format_start + 2..).zip(1u16.to_le_bytes()));
            self.repairs.extend((format_start + 12..).zip((frame_bytes / channels).to_le_bytes()));
        }
        Ok(())
    }

    fn repair_wav(&mut self) -> io::Result<()> {
        let mut offset = 12;
        for _ in 0..MAX_CHUNKS_BEFORE_DATA {
            let header = self.peek(offset, 8)?;
            let Some((name, &[a, b, c, d])) = header.split_first_chunk::<4>() else { break };
            let (size, start) = (u32::from_le_bytes([a, b, c, d]), offset + 8);
            if name == b"fmt " {
                self.fold_channels(start)?;
            } else if name == b"data" {
                let present = u32::try_from(self.len - start).unwrap_or(u32::MAX);
                let too_large = size >= PLACEHOLDER_SIZE && size > present;
                if too_large || size == 0 && !self.is_really_empty(start)? {
                    self.repairs.extend((offset + 4..).zip(present.to_le_bytes()));
                }
                // The size of the whole is often wrong, and nothing needs it: mark it unknown.
                self.repairs.extend((4..).zip(u32::MAX.to_le_bytes()));
                break;
            }
            offset = start + u64::from(size).next_multiple_of(2);
        }
        Ok(())
    }
}

/// The library would search any bytes for something like an MP3 frame, and often find one.
fn check_kind(start: &[u8]) -> Result<(), String> {
    const MARKS: [&[u8]; 6] = [b"RIFF", b"FORM", b"fLaC", b"OggS", b"ID3", &[0; 8]];
    let kind = match start {
        [] => return Err("the file is empty".into()),
        [0xff, 0xe0..=0xfd, ..] => return Ok(()),
        _ if MARKS.iter().any(|mark| start.starts_with(mark)) => return Ok(()),
        [_, _, _, _, b'f', b't', b'y', b'p', ..] => "this is an MP4 or M4A file",
        [b'R', b'F', b'6', b'4', ..] => "this is an RF64 file",
        [b'M', b'T', b'h', b'd', ..] => "this is a MIDI file",
        _ => "not a known kind of audio file",
    };
    Err(format!("{kind}; use WAV, AIFF, FLAC, MP3 or Ogg Vorbis"))
}

impl<R: Read> Read for Source<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.reader.read(buffer)?;
        let range = self.position..self.position + len as u64;
        for (offset, byte) in self.repairs.iter().filter(|(offset, _)| range.contains(offset)) {
            buffer[(offset - range.start) as usize] = *byte;
        }
        self.position = range.end;
        Ok(len)
    }
}

impl<R: Seek> Seek for Source<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = self.reader.seek(to)?;
        Ok(self.position)
    }
}

impl<R: Read + Seek + Send + Sync> MediaSource for Source<R> {
    fn is_seekable(&self) -> bool {
        true
    }

    fn byte_len(&self) -> Option<u64> {
        Some(self.len)
    }
}
