//! The bytes of an audio file, and what kind of file they are.

use std::io::{self, Read, Seek, SeekFrom};

use symphonia::core::io::MediaSource;

/// What to do with a file that cannot be decoded.
pub(super) const ADVICE: &str = "convert it with: ffmpeg -i FILE converted.wav";

pub(super) trait Bytes: Read + Seek + Send + Sync {}

impl<R: Read + Seek + Send + Sync> Bytes for R {}

pub(super) struct Source<'a> {
    reader: Box<dyn Bytes + 'a>,
    pub len: u64,
    /// Bytes that the decoding library is not to see.
    pub hidden: std::ops::Range<u64>,
    /// The offset of two bytes that it is to read otherwise, and what it reads there.
    pub mended: Option<(u64, [u8; 2])>,
    /// Counted without the hidden bytes.
    position: u64,
}

impl<'a> Source<'a> {
    pub fn new(mut reader: impl Bytes + 'a) -> io::Result<Self> {
        Ok(Self {
            len: reader.seek(SeekFrom::End(0))?,
            reader: Box::new(reader),
            hidden: 0..0,
            mended: None,
            position: 0,
        })
    }

    /// Up to `len` bytes from an offset.
    pub fn peek(&mut self, offset: u64, len: u64) -> Result<Vec<u8>, String> {
        let mut bytes = Vec::new();
        let sought = self.seek(SeekFrom::Start(offset.min(self.len)));
        let read = sought.and_then(|_| self.take(len).read_to_end(&mut bytes));
        read.map(|_| bytes).map_err(|error| error.to_string())
    }
}

/// The whole number in some bytes.
pub(super) fn big_endian(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// WAV, with its big-endian and 64-bit forms.
    Wave,
    Aiff,
    Au,
    Caf,
    Sphere,
    Mp4,
    /// Another that the decoding library reads.
    Other,
    /// One that only has a name here.
    Unread(&'static str),
}

impl Kind {
    pub fn of(start: &[u8]) -> Option<Self> {
        let starts = |marks: &[&[u8]]| marks.iter().any(|mark| start.starts_with(mark));
        Some(match start {
            _ if starts(&[b"RIFF", b"RIFX", b"RF64", b"BW64", b"riff\x2e\x91"]) => Self::Wave,
            _ if starts(&[b"FORM"]) => Self::Aiff,
            _ if starts(&[b".snd", b"dns."]) => Self::Au,
            _ if starts(&[b"caff\0"]) => Self::Caf,
            _ if starts(&[b"NIST_1A"]) => Self::Sphere,
            [_, _, _, _, b'f', b't', b'y', b'p', ..] => Self::Mp4,
            [b'I', b'D', b'3', 2..=4, ..] | [0xff, 0xe0..=0xfd, ..] => Self::Other,
            _ if starts(&[b"fLaC", b"OggS", b"\x1a\x45\xdf\xa3", &[0; 8]]) => Self::Other,
            _ if starts(&[b"#!AMR"]) => Self::Unread("AMR"),
            _ if starts(&[b"\x30\x26\xb2\x75"]) => Self::Unread("WMA"),
            _ if starts(&[b"wvpk"]) => Self::Unread("WavPack"),
            _ => return None,
        })
    }
}

impl Read for Source<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let room = self.hidden.start.saturating_sub(self.position);
        let len = if room > 0 { buffer.len().min(room as usize) } else { buffer.len() };
        let len = self.reader.read(&mut buffer[..len])?;
        for (offset, byte) in
            self.mended.into_iter().flat_map(|(offset, bytes)| (offset..).zip(bytes))
        {
            let own =
                offset.checked_sub(self.position).and_then(|at| buffer[..len].get_mut(at as usize));
            own.into_iter().for_each(|own| *own = byte);
        }
        self.position += len as u64;
        if room > 0 && self.position == self.hidden.start {
            self.seek(SeekFrom::Start(self.position))?;
        }
        Ok(len)
    }
}

impl Seek for Source<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(step) => self.position.checked_add_signed(step),
            SeekFrom::End(step) => self.len.checked_add_signed(step),
        };
        let position = position.ok_or(io::ErrorKind::InvalidInput)?;
        let gap =
            if position < self.hidden.start { 0 } else { self.hidden.end - self.hidden.start };
        self.reader.seek(SeekFrom::Start(position.saturating_add(gap)))?;
        self.position = position;
        Ok(position)
    }
}

impl MediaSource for Source<'_> {
    fn is_seekable(&self) -> bool {
        true
    }

    fn byte_len(&self) -> Option<u64> {
        Some(self.len)
    }
}
