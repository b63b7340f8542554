//! A file's coded packets, and what its header says of them.

use std::fmt::Display;
use std::io::{ErrorKind, Seek};
use std::ops::RangeInclusive;

use symphonia::core::codecs::audio::AudioDecoder;
use symphonia::core::codecs::audio::well_known::{CODEC_ID_MP3, CODEC_ID_OPUS};
use symphonia::core::errors::Error as Fault;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::MediaSourceStream;
use symphonia::core::packet::Packet;
use symphonia::core::units::{Duration, Timestamp};

use super::layout::{Blocks, Layout, aifc, au, caf, sphere, wave};
use super::mp3::Mp3;
use super::mp4;
use super::source::{ADVICE, Kind, Source};
use crate::formats::error::CUT_OFF;

const RATES_HZ: RangeInclusive<u64> = 1000..=1_536_000;
const CHANNELS: RangeInclusive<u64> = 1..=256;
/// Encoders differ on whether the count in their tag includes the packet that holds it.
const MP3_SLACK_FRAMES: u64 = 1152;

pub(super) enum Container<'a> {
    Blocks(Blocks<'a>),
    Library { format: Box<dyn FormatReader + 'a>, track_id: u32, mp3: Option<Mp3> },
}

pub(super) struct Header {
    pub rate_hz: u32,
    pub channels: usize,
    /// How many channels the decoder puts out.
    pub planes: usize,
    /// The length as stated or guessed.
    pub frames: Option<u64>,
    /// With fewer frames than this, the file is cut off.
    pub least_frames: u64,
    /// The decoded frames that are the recording.
    pub kept: std::ops::Range<u64>,
}

type Opened<'a> = (Container<'a>, Box<dyn AudioDecoder>, Header);

impl<'a> Container<'a> {
    pub fn open(mut source: Source<'a>) -> Result<Opened<'a>, String> {
        let start = source.peek(0, 12)?;
        // The library would search any bytes for something like an MP3 frame, and often find one.
        let layout = match Kind::of(&start) {
            None if start.is_empty() => return Err("the file is empty".into()),
            None if start.starts_with(b"MThd") => {
                return Err("this is a MIDI file, not audio".into());
            }
            None => return Err(format!("not a known kind of audio file; if it is one, {ADVICE}")),
            Some(Kind::Unread(name)) => return Err(unread(name)),
            Some(Kind::Wave) => Some(wave::read(&mut source)?),
            Some(Kind::Au) => Some(au::read(&mut source)?),
            Some(Kind::Sphere) => Some(sphere::read(&mut source)?),
            Some(Kind::Aiff) => aifc::read(&mut source)?,
            Some(Kind::Caf) => caf::read(&mut source)?,
            Some(Kind::Mp4) => {
                let edit = mp4::index(&mut source)?.as_deref().and_then(mp4::edit);
                return Self::in_library(source, edit);
            }
            Some(Kind::Other) => {
                // Some encoders leave a FLAC's least block size at 0, which the library refuses.
                if let [b'f', b'L', b'a', b'C', _, _, _, _, 0, ..16, high, low] = start[..] {
                    source.mended = Some((8, [high, low]));
                }
                None
            }
        };
        match layout {
            Some(layout) => Self::in_blocks(source, &layout),
            None => Self::in_library(source, None),
        }
    }

    fn in_blocks(source: Source<'a>, layout: &Layout) -> Result<Opened<'a>, String> {
        let rate_hz = within(layout.rate_hz, RATES_HZ, "sample rate")? as u32;
        let channels = within(layout.channels, CHANNELS, "channel count")? as usize;
        let (blocks, codec) = Blocks::new(source, layout)?;
        let decoder =
            symphonia::default::get_codecs().make_audio_decoder(&codec, &Default::default());
        let planes = codec.channels.map_or(0, |channels| channels.count());
        let frames = layout.frames.unwrap_or(blocks.frames_left());
        let header = Header {
            rate_hz,
            channels,
            planes,
            frames: Some(frames),
            least_frames: 0,
            kept: 0..frames,
        };
        Ok((Self::Blocks(blocks), decoder.map_err(describe)?, header))
    }

    fn in_library(mut source: Source<'a>, edit: Option<mp4::Edit>) -> Result<Opened<'a>, String> {
        source.rewind().map_err(|error| error.to_string())?;
        let stream = MediaSourceStream::new(Box::new(source), Default::default());
        let format = symphonia::default::get_probe()
            .probe(&Default::default(), stream, Default::default(), Default::default())
            .map_err(describe)?;
        let name = format.format_info().short_name;
        let track = format.default_track(TrackType::Audio);
        let codec = track.and_then(|track| track.codec_params.as_ref()?.audio());
        let (Some(track), Some(codec)) = (track, codec) else {
            return Err(format!(
                "the file holds no audio that Klattice reads; if it has some, {ADVICE}"
            ));
        };
        if codec.codec == CODEC_ID_OPUS {
            return Err(unread(if name == "matroska" { "Opus in WebM" } else { "Opus" }));
        }
        let decoder =
            symphonia::default::get_codecs().make_audio_decoder(codec, &Default::default());
        let decoder = decoder.map_err(describe)?;
        // A container's own word on these is often a placeholder.
        let (own, stated) = (decoder.last_decoded(), decoder.codec_params());
        let (rate_hz, planes) = match own.num_planes() {
            0 => (
                stated.sample_rate.unwrap_or(0),
                stated.channels.as_ref().map_or(0, |it| it.count()),
            ),
            planes => (own.spec().rate(), planes),
        };
        if planes == 0 && codec.codec == CODEC_ID_MP3 {
            return Err(unread("MP3 inside another kind of file"));
        }
        within(rate_hz.into(), RATES_HZ, "sample rate")?;
        within(planes as u64, CHANNELS, "channel count")?;

        let mp3 = (codec.codec == CODEC_ID_MP3).then(|| Mp3::new(track));
        // The other lengths are guesses, or come from the part of the file that is there.
        let least_frames = match (name, track.num_frames) {
            ("mp3", Some(frames)) if track.delay.is_some() => {
                frames.saturating_sub(MP3_SLACK_FRAMES)
            }
            ("wave" | "aiff" | "flac", Some(frames)) => frames,
            _ => 0,
        };
        let in_frames = |time_s: f64| (time_s * f64::from(rate_hz)).round() as u64;
        let first = edit.as_ref().map_or(0, |edit| in_frames(edit.start_s));
        let length = edit.and_then(|edit| edit.duration_s).map_or(u64::MAX, in_frames);
        let kept = first..first.saturating_add(length);
        let header = Header {
            rate_hz,
            channels: planes,
            planes,
            frames: track.num_frames,
            least_frames,
            kept,
        };
        let track_id = track.id;
        Ok((Self::Library { format, track_id, mp3 }, decoder, header))
    }

    pub fn is_mp3(&self) -> bool {
        matches!(self, Self::Library { mp3: Some(_), .. })
    }

    pub fn next(&mut self) -> Result<Option<Packet>, String> {
        let (format, track_id, mp3) = match self {
            Self::Library { format, track_id, mp3 } => (format, *track_id, mp3),
            Self::Blocks(blocks) => {
                let packet =
                    |(bytes, frames)| Packet::new(0, Timestamp::ZERO, Duration::new(frames), bytes);
                return Ok(blocks.next()?.map(packet));
            }
        };
        loop {
            let mut packet = match format.next_packet() {
                Ok(Some(packet)) => packet,
                Ok(None) => return Ok(None),
                // Many a whole MP3 ends in part of a frame or in a tag.
                Err(fault) if mp3.is_some() && is_end(&fault) => return Ok(None),
                Err(fault) => return Err(describe(fault)),
            };
            if packet.track_id == track_id
                && mp3.as_mut().map_or(Ok(true), |it| it.admit(&mut packet))?
            {
                return Ok(Some(packet));
            }
        }
    }
}

fn unread(name: &str) -> String {
    format!("this is {name}, which Klattice does not read; {ADVICE}")
}

fn is_end(fault: &Fault) -> bool {
    matches!(fault, Fault::IoError(error) if error.kind() == ErrorKind::UnexpectedEof)
}

pub(super) fn describe(fault: Fault) -> String {
    match fault {
        _ if is_end(&fault) => CUT_OFF.into(),
        Fault::DecodeError(detail) => format!("the file is damaged ({detail})"),
        // An MP4's index comes last, and a WebM's segment states its size.
        Fault::Unsupported(detail)
            if detail.contains("missing moov") || detail.contains("missing segment") =>
        {
            CUT_OFF.into()
        }
        Fault::Unsupported(detail) if detail.contains("aac too complex") => {
            unread("HE-AAC, or AAC with more than two channels")
        }
        Fault::Unsupported(detail) => format!("cannot decode this ({detail}); {ADVICE}"),
        Fault::ResetRequired => format!("a second recording is chained to the first; {ADVICE}"),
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
