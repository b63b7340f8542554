//! Checked, interleaved samples from the decoding library.

use std::panic::{AssertUnwindSafe, catch_unwind};

use symphonia::core::codecs::audio::AudioDecoder;
use symphonia::core::errors::Error as Fault;

use super::container::{Container, Header, describe};
use super::source::{Bytes, Source};
use crate::formats::Error;
use crate::formats::error::CUT_OFF;
use crate::grid::MAX_DURATION_S;

pub(super) struct Packets<'a> {
    container: Container<'a>,
    decoder: Box<dyn AudioDecoder>,
    interleaved: Vec<f32>,
    pub header: Header,
    /// Those that are trimmed away count too.
    pub frames_read: u64,
    /// No packet is read once more than this has been given.
    wanted_s: f64,
}

impl<'a> Packets<'a> {
    pub fn open(reader: impl Bytes + 'a, wanted_s: f64) -> Result<Self, Error> {
        let unreadable = |error| Error::new(format!("cannot be read as audio: {error}"));
        let source = Source::new(reader).map_err(unreadable)?;
        let (container, decoder, header) =
            guarded(|| Container::open(source)).map_err(Error::new)?;
        if header.frames.is_some_and(|frames| is_too_long(frames, header.rate_hz)) {
            return Err(Error::at("header", too_long()));
        }
        Ok(Self { container, decoder, interleaved: Vec::new(), header, frames_read: 0, wanted_s })
    }

    /// One or more whole frames of finite samples, or `None` at the end.
    pub fn next(&mut self) -> Result<Option<&[f32]>, Error> {
        match guarded(|| self.advance()) {
            Ok(more) => Ok(more.then_some(&self.interleaved)),
            Err(cause) => {
                let time_s = self.frames_read as f64 / f64::from(self.header.rate_hz);
                Err(Error::at(format!("at {time_s:.3} s"), cause))
            }
        }
    }

    fn advance(&mut self) -> Result<bool, String> {
        let Header { rate_hz, channels, .. } = self.header;
        self.interleaved.clear();
        let given = self.frames_read.saturating_sub(self.header.kept.start);
        if given as f64 > self.wanted_s * f64::from(rate_hz) {
            return Ok(false);
        }
        while self.interleaved.is_empty() {
            if !self.decode()? {
                let is_short = self.frames_read < self.header.least_frames;
                return if is_short { Err(CUT_OFF.into()) } else { Ok(false) };
            }
            let (first, frames) = (self.frames_read, self.interleaved.len() / channels);
            let bad = self.interleaved.iter().position(|sample| !sample.is_finite());
            self.frames_read += bad.map_or(frames, |index| index / channels) as u64;
            match bad {
                Some(index) => return Err(format!("a sample is {}", self.interleaved[index])),
                None if is_too_long(self.frames_read, rate_hz) => return Err(too_long()),
                None => {}
            }
            let index =
                |frame: u64| frame.saturating_sub(first).min(frames as u64) as usize * channels;
            self.interleaved.truncate(index(self.header.kept.end));
            self.interleaved.drain(..index(self.header.kept.start));
        }
        Ok(true)
    }

    /// Fills `interleaved` from the next packet, if there is one.
    fn decode(&mut self) -> Result<bool, String> {
        let Some(packet) = self.container.next()? else { return Ok(false) };
        match self.decoder.decode(&packet) {
            Ok(block) => {
                if (block.spec().rate(), block.num_planes())
                    != (self.header.rate_hz, self.header.planes)
                {
                    return Err("the sample rate or the channel count changes".into());
                }
                self.interleaved.resize(block.samples_interleaved(), 0.0);
                block.copy_to_slice_interleaved(&mut self.interleaved);
            }
            // Edited MP3s have frames that lean on ones cut away. Players mute those.
            Err(Fault::DecodeError(_)) if self.container.is_mp3() => {
                self.interleaved
                    .resize(packet.dur.get().min(1152) as usize * self.header.channels, 0.0);
            }
            Err(fault) => return Err(describe(fault)),
        }
        Ok(true)
    }
}

/// A damaged file can make the library panic, which must not take a host or a batch with it.
fn guarded<T>(work: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err("the file is damaged".into()))
}

fn is_too_long(frames: u64, rate_hz: u32) -> bool {
    frames as f64 > MAX_DURATION_S * f64::from(rate_hz)
}

fn too_long() -> String {
    format!("the duration is past the limit of {MAX_DURATION_S} s")
}
