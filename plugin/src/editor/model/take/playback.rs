//! Plays the selection, as it is or as it was, and keeps up with edits meanwhile.

use std::ops::Range;
use std::sync::Arc;

use klattice_core::edit::Span;

use super::picture::Picture;
use crate::editor::model::{Model, Notice};
use crate::feed::Excerpt;

/// The original peaks here, as a clip does when a note plays it. Edits keep that gain, so that
/// louder is heard as louder, unless they would pass the second figure.
const ORIGINAL_PEAK: f32 = 0.35;
const HIGHEST_PEAK: f32 = 0.95;

#[derive(Default)]
pub struct Playback {
    pub loops: bool,
    /// Whether the clip is heard and shown as it arrived.
    pub is_original: bool,
    is_on: bool,
    serial: u32,
    /// What the audio thread was last given.
    sent: Option<(Arc<Picture>, Range<usize>, bool)>,
}

impl Playback {
    pub fn is_on(&self) -> bool {
        self.is_on
    }
}

impl Model {
    pub fn play(&mut self) {
        self.playback.is_on = true;
        self.playback.sent = None;
        self.playback.serial += 1;
    }

    pub fn stop(&mut self) {
        if std::mem::take(&mut self.playback.is_on) {
            self.playback.sent = None;
            self.feed.previews.play(None);
        }
    }

    pub fn play_or_stop(&mut self) {
        if self.playback.is_on { self.stop() } else { self.play() }
    }

    /// The selection, or from the cursor on, or all.
    fn span_to_play(&self) -> Option<Span> {
        let grid = &self.clip.current()?.grid;
        let cursor_s = self.selection.as_ref().map(|it| it.start).filter(|&it| it < grid.end_s);
        Some(self.selected().unwrap_or(cursor_s.unwrap_or(grid.start_s)..grid.end_s))
    }

    /// Gives the audio thread what is to be heard now, if that has changed and is ready.
    pub fn follow_playback(&mut self) {
        let Playback { loops, is_original, is_on, serial, .. } = self.playback;
        let (Some(document), Some(mut span)) = (self.clip.current(), self.span_to_play()) else {
            return self.stop();
        };
        if !is_on || self.feed.previews.has_finished(serial) {
            return self.stop();
        }
        let Some(original) = self.original_picture() else { return };
        let Some(picture) = (if is_original { Some(original) } else { self.picture() }) else {
            return;
        };
        if is_original {
            // Just outside, so that what was deleted at an end is heard too.
            span = document.original_time_s(span.start - 1e-6)
                ..document.original_time_s(span.end + 1e-6);
        }
        let [start, end] = [span.start, span.end].map(|time_s| {
            let sample = (time_s - picture.grid.start_s) * f64::from(picture.rendering.rate_hz);
            (sample as usize).min(picture.samples.len())
        });
        if end <= start + 1 {
            self.notice = Some(Notice::Refused(match is_original {
                true => "The original has nothing there.".into(),
                false => "There is nothing to play there.".into(),
            }));
            return self.stop();
        }
        let is_sent = |sent: &(_, _, _)| {
            Arc::ptr_eq(&sent.0, picture) && sent.1 == (start..end) && sent.2 == loops
        };
        if !self.playback.sent.as_ref().is_some_and(is_sent) {
            let gain = (ORIGINAL_PEAK / original.peak.max(1e-6))
                .min(HIGHEST_PEAK / picture.peak.max(1e-6));
            let samples = Arc::clone(&picture.samples);
            self.feed.previews.play(Some(Excerpt {
                samples,
                range: start..end,
                gain,
                loops,
                serial,
            }));
            self.playback.sent = Some((Arc::clone(picture), start..end, loops));
        }
    }

    /// The time that is being heard. The original's is spread over the selection.
    pub fn playhead_s(&self) -> Option<f64> {
        let ((_, range, _), span) = (self.playback.sent.as_ref()?, self.span_to_play()?);
        let done = self.feed.previews.position(self.playback.serial)?.saturating_sub(range.start);
        Some(span.start + (span.end - span.start) * (done as f64 / range.len() as f64).min(1.0))
    }
}
