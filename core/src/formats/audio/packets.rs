//! Checked, interleaved samples from the decoding library.

use std::fmt::Display;
use std::io::{ErrorKind, Read, Seek};
use std::ops::RangeInclusive;
use std::panic::{AssertUnwindSafe, catch_unwind};

use symphonia::core::codecs::audio::AudioDecoder;
use symphonia::core::codecs::audio::well_known::CODEC_ID_MP3;
use symphonia::core::errors::Error as Fault;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::MediaSourceStream;

use super::source::Source;
use crate::formats::Error;
use crate::formats::error::CUT_OFF;
use crate::grid::MAX_DURATION_S;

const RATES_HZ: RangeInclusive<u32> = 1000..=1_536_000;
const CHANNELS: RangeInclusive<usize> = 1..=256;
/// Encoders differ on whether the count in their tag includes the packet that holds it.
const MP3_SLACK_FRAMES: u64 = 1152;

pub(super) struct Packets<'a> {
    format: Box<dyn FormatReader + 'a>,
    decoder: Box<dyn AudioDecoder>,
    track_id: u32,
    is_mp3: bool,
    length_is_exact: bool,
    planes: usize,
    interleaved: Vec<f32>,
    pub rate_hz: u32,
    pub channels: usize,
    pub stated_frames: Option<u64>,
    pub frames_read: u64,
}

impl<'a> Packets<'a> {
    pub fn open(reader: impl Read + Seek + Send + Sync + 'a) -> Result<Self, Error> {
        let source = Source::new(reader)?;
        let folded_channels = source.folded_channels;
        let stream = MediaSourceStream::new(Box::new(source), Default::default());
        guarded(|| Self::probe(stream, folded_channels)).map_err(|cause| Error::at("header", cause))
    }

    fn probe(stream: MediaSourceStream<'a>, folded_channels: usize) -> Result<Self, String> {
        let format = symphonia::default::get_probe()
            .probe(&Default::default(), stream, Default::default(), Default::default())
            .map_err(describe)?;
        let track = format.default_track(TrackType::Audio).ok_or("the file holds no audio")?;
        let codec = track.codec_params.as_ref().and_then(|codec| codec.audio());
        let codec = codec.ok_or("the file holds no audio")?;
        let rate_hz = within(codec.sample_rate.unwrap_or(0), RATES_HZ, "sample rate")?;
        let planes = codec.channels.as_ref().map_or(0, |channels| channels.count());
        let channels = within(planes * folded_channels, CHANNELS, "channel count")?;
        let stated_frames = track.num_frames.map(|frames| frames / folded_channels as u64);
        if stated_frames.is_some_and(|frames| is_too_long(frames, rate_hz)) {
            return Err(too_long());
        }
        let decoder = symphonia::default::get_codecs()
            .make_audio_decoder(codec, &Default::default())
            .map_err(describe)?;
        let is_mp3 = codec.codec == CODEC_ID_MP3;
        // An MP3 without an encoder's tag has only an estimated length. Ogg's is not a header's
        // claim: it comes from the last page that is there.
        let length_is_exact =
            if is_mp3 { track.delay.is_some() } else { format.format_info().short_name != "ogg" };
        let track_id = track.id;
        Ok(Self {
            format,
            decoder,
            track_id,
            is_mp3,
            length_is_exact,
            planes,
            interleaved: Vec::new(),
            rate_hz,
            channels,
            stated_frames,
            frames_read: 0,
        })
    }

    /// One or more whole frames of finite samples, or `None` at the end.
    pub fn next(&mut self) -> Result<Option<&[f32]>, Error> {
        match guarded(|| self.advance()) {
            Ok(more) => Ok(more.then_some(&self.interleaved)),
            Err(cause) => {
                let time_s = self.frames_read as f64 / f64::from(self.rate_hz);
                Err(Error::at(format!("at {time_s:.3} s"), cause))
            }
        }
    }

    /// At the end of the file: `false` for "no more", or an error if there should be more.
    fn check_length(&self) -> Result<bool, String> {
        let slack = if self.is_mp3 { MP3_SLACK_FRAMES } else { 0 };
        let is_short = self.stated_frames.is_some_and(|stated| self.frames_read + slack < stated);
        if is_short && self.length_is_exact { Err(CUT_OFF.into()) } else { Ok(false) }
    }

    fn advance(&mut self) -> Result<bool, String> {
        self.interleaved.clear();
        while self.interleaved.is_empty() || !self.interleaved.len().is_multiple_of(self.channels) {
            let packet = match self.format.next_packet() {
                Ok(Some(packet)) => packet,
                Ok(None) => return self.check_length(),
                // Many a whole MP3 ends in part of a frame or in a tag.
                Err(fault) if self.is_mp3 && is_end(&fault) => return self.check_length(),
                Err(fault) => return Err(describe(fault)),
            };
            if packet.track_id != self.track_id {
                continue;
            }
            match self.decoder.decode(&packet) {
                Ok(block) => {
                    if (block.spec().rate(), block.num_planes()) != (self.rate_hz, self.planes) {
                        return Err("the sample rate or the channel count changes".into());
                    }
                    let held = self.interleaved.len();
                    self.interleaved.resize(held + block.samples_interleaved(), 0.0);
                    block.copy_to_slice_interleaved(&mut self.interleaved[held..]);
                }
                // Edited MP3s have frames that lean on ones cut away. Players mute those.
                Err(Fault::DecodeError(_)) if self.is_mp3 => {
                    self.interleaved.resize(packet.dur.get() as usize * self.channels, 0.0);
                }
                Err(fault) => return Err(describe(fault)),
            }
        }
        let bad = self.interleaved.iter().position(|sample| !sample.is_finite());
        self.frames_read += (bad.unwrap_or(self.interleaved.len()) / self.channels) as u64;
        match bad {
            Some(index) => Err(format!("a sample is {}", self.interleaved[index])),
            None if is_too_long(self.frames_read, self.rate_hz) => Err(too_long()),
            None => Ok(true),
        }
    }
}

/// A damaged file can make the library panic, which must not take a host or a batch with it.
fn guarded<T>(work: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err("the file is damaged".into()))
}

fn is_end(fault: &Fault) -> bool {
    matches!(fault, Fault::IoError(error) if error.kind() == ErrorKind::UnexpectedEof)
}

fn describe(fault: Fault) -> String {
    match fault {
        _ if is_end(&fault) => CUT_OFF.into(),
        Fault::DecodeError(detail) => format!("the file is damaged ({detail})"),
        Fault::Unsupported(detail) => {
            format!(
                "cannot decode this ({detail}); use PCM or float WAV, AIFF, FLAC, MP3 or Ogg Vorbis"
            )
        }
        Fault::ResetRequired => "a second recording is chained to the first".into(),
        other => other.to_string(),
    }
}

fn within<T: PartialOrd + Display>(
    value: T,
    range: RangeInclusive<T>,
    name: &str,
) -> Result<T, String> {
    if range.contains(&value) {
        return Ok(value);
    }
    Err(format!("a {name} of {value} is outside {} to {}", range.start(), range.end()))
}

fn is_too_long(frames: u64, rate_hz: u32) -> bool {
    frames as f64 > MAX_DURATION_S * f64::from(rate_hz)
}

fn too_long() -> String {
    format!("the duration is past the limit of {MAX_DURATION_S} s")
}
