//! The times, notes and frequencies that are in view.

use std::sync::Arc;

use egui::{Response, Ui, Vec2};
use klattice_core::edit::Span;

use super::axes::SHOWN_HZ;
use crate::editor::model::spectrum::TOP_HZ;
use crate::editor::model::take::picture::Picture;
use crate::editor::views::notes::key_of;

const SHORTEST_S: f64 = 0.02;
/// The fewest and the most semitones in view, and the keys that can be.
const SEMITONES: [f64; 2] = [3.0, 72.0];
const KEYS: [f64; 2] = [15.0, 112.0];
/// The room that is left above and below the pitch curve, and the least that is shown by itself.
const MARGIN_SEMITONES: f64 = 2.5;
const USUAL_SEMITONES: f64 = 13.0;
const LOWEST_TOP_HZ: f64 = 1000.0;

pub struct Viewport {
    /// `None` is the whole clip.
    span_s: Option<[f64; 2]>,
    /// The keys that the user has chosen, and those that hold the pitch curve.
    keys: Option<[f64; 2]>,
    fitted_keys: Option<[f64; 2]>,
    fitted_to: Option<Arc<Picture>>,
    pub top_hz: f64,
}

impl Default for Viewport {
    fn default() -> Self {
        Self { span_s: None, keys: None, fitted_keys: None, fitted_to: None, top_hz: SHOWN_HZ }
    }
}

/// A range times `factor` about the place at `share` of it, and then moved by `shift` of its length.
fn zoomed(
    [low, high]: [f64; 2],
    share: f32,
    factor: f64,
    shift: f32,
    lengths: [f64; 2],
    within: [f64; 2],
) -> [f64; 2] {
    let length = ((high - low) * factor).max(lengths[0]).min(lengths[1]).min(within[1] - within[0]);
    let start = low + (high - low - length) * f64::from(share) + length * f64::from(shift);
    let start = start.min(within[1] - length).max(within[0]);
    [start, start + length]
}

/// How the wheel and a pinch scale what is in view, and how far the wheel goes sideways.
fn wheel(ui: &Ui) -> Option<(f64, f32)> {
    let (wheel, pinch) = ui.input(|input| (input.smooth_scroll_delta, input.zoom_delta()));
    (wheel != Vec2::ZERO || pinch != 1.0)
        .then(|| (f64::from(pinch * (wheel.y / 200.0).exp()).recip(), wheel.x))
}

impl Viewport {
    pub fn span_s(&self, whole: &Span) -> [f64; 2] {
        let (whole, lengths) = ([whole.start, whole.end], [SHORTEST_S, f64::MAX]);
        self.span_s.map_or(whole, |span_s| zoomed(span_s, 0.0, 1.0, 0.0, lengths, whole))
    }

    pub fn keys(&self) -> [f64; 2] {
        self.keys.or(self.fitted_keys).unwrap_or([40.0, 64.0])
    }

    /// Makes room for the pitch of a new picture. The room never shrinks, so that the curve is seen
    /// to move.
    pub fn fit(&mut self, picture: &Arc<Picture>) {
        if self.fitted_to.replace(Arc::clone(picture)).is_some_and(|old| Arc::ptr_eq(&old, picture))
        {
            return;
        }
        let pitches_hz = picture.pitches_hz(&(picture.grid.start_s..picture.grid.end_s));
        let stray = pitches_hz.len() / 50;
        let [lowest_hz, .., highest_hz] = pitches_hz[stray..pitches_hz.len() - stray] else {
            return;
        };
        let [low, high] = [lowest_hz, highest_hz].map(key_of);
        let margin = MARGIN_SEMITONES.max((USUAL_SEMITONES - high + low) / 2.0);
        self.fitted_keys = Some(match self.fitted_keys {
            Some([old_low, old_high]) => [old_low.min(low - 1.0), old_high.max(high + 1.0)],
            None => [low - margin, high + margin],
        });
    }

    /// Zooms about the mouse, and moves along.
    pub fn scroll_time(&mut self, ui: &Ui, strip: &Response, whole: &Span) {
        let (Some(pointer), Some((factor, sideways))) = (strip.hover_pos(), wheel(ui)) else {
            return;
        };
        let share = (pointer.x - strip.rect.left()) / strip.rect.width();
        let (lengths, within) = ([SHORTEST_S, f64::MAX], [whole.start, whole.end]);
        let [start_s, end_s] =
            zoomed(self.span_s(whole), share, factor, -sideways / 600.0, lengths, within);
        self.span_s = (end_s - start_s < whole.end - whole.start).then_some([start_s, end_s]);
    }

    /// On the margin with the names of the notes, the wheel zooms and a drag moves.
    pub fn scroll_keys(&mut self, ui: &Ui, margin: &Response) {
        let (height, factor) = (margin.rect.height(), wheel(ui).filter(|_| margin.hovered()));
        if margin.double_clicked() {
            self.keys = None;
        } else if factor.is_some() || margin.dragged() {
            let share = margin.hover_pos().map_or(0.5, |it| (margin.rect.bottom() - it.y) / height);
            let (factor, shift) = (factor.map_or(1.0, |it| it.0), margin.drag_delta().y / height);
            self.keys = Some(zoomed(self.keys(), share, factor, shift, SEMITONES, KEYS));
        }
    }

    pub fn scroll_frequency(&mut self, ui: &Ui, margin: &Response) {
        if margin.double_clicked() {
            self.top_hz = SHOWN_HZ;
        } else if let Some((factor, _)) = wheel(ui).filter(|_| margin.hovered()) {
            self.top_hz = (self.top_hz * factor).clamp(LOWEST_TOP_HZ, TOP_HZ.into());
        }
    }
}
