//! Keeps an MP3 going to its real end.
//!
//! The decoding library trims all that lies past the length in the first tag, or past its own guess
//! where there is none. That loses the end of a variable-bitrate file, and all but the first of
//! several that were joined.

use symphonia::core::formats::Track;
use symphonia::core::packet::Packet;
use symphonia::core::units::Duration;

use super::source::ADVICE;

/// So many strange frames in a row are another recording, and not a picture in a tag.
const MAX_STRANGE_FRAMES: usize = 8;

pub(super) struct Mp3 {
    /// How many more frames the first tag speaks for.
    tagged_frames: u64,
    /// The version, layer and rate, and whether it is mono.
    kind: Option<(u8, u8, bool)>,
    strange: Option<((u8, u8, bool), usize)>,
}

impl Mp3 {
    pub fn new(track: &Track) -> Self {
        let filler = track.delay.map(|delay| u64::from(delay + track.padding.unwrap_or(0)));
        let tagged_frames = filler.zip(track.num_frames).map_or(0, |(filler, all)| filler + all);
        Self { tagged_frames, kind: None, strange: None }
    }

    /// Corrects a packet's trim. Returns whether it is a part of the sound.
    pub fn admit(&mut self, packet: &mut Packet) -> Result<bool, String> {
        let Some(&[_, version, rate, mode]) = packet.data.first_chunk() else { return Ok(false) };
        let kind = (version & 0x1e, rate & 0x0c, mode >> 6 == 3);
        if *self.kind.get_or_insert(kind) != kind {
            let count = 1 + self.strange.filter(|last| last.0 == kind).map_or(0, |last| last.1);
            self.strange = Some((kind, count));
            return match count < MAX_STRANGE_FRAMES {
                true => Ok(false),
                false => Err(format!("the sample rate or the channel count changes; {ADVICE}")),
            };
        }
        self.strange = None;
        let is_mpeg_1 = version & 0x18 == 0x18;
        let frames = if is_mpeg_1 { 1152 } else { 576 };
        if self.tagged_frames == 0 {
            packet.trim_end = Duration::ZERO;
            packet.dur = Duration::new(frames - packet.trim_start.get().min(frames));
        }
        self.tagged_frames = self.tagged_frames.saturating_sub(frames);
        Ok(true)
    }
}
