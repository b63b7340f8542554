//! Pitches as notes, and the grid of them behind the pitch curve.

use egui::{Align2, Painter, Rect, pos2};

use super::axes::Axes;
use crate::editor::theme::{GRID, PANEL, WELL};
use crate::editor::widgets::plot::caption;

const NAMES: [&str; 12] = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];
/// The least height of a label.
const LABEL: f32 = 12.0;

/// The MIDI key of a pitch, with its fraction.
pub fn key_of(pitch_hz: f64) -> f64 {
    69.0 + 12.0 * (pitch_hz / 440.0).log2()
}

pub fn pitch_hz(key: f64) -> f64 {
    440.0 * ((key - 69.0) / 12.0).exp2()
}

fn name(key: i32) -> String {
    format!("{}{}", NAMES[key.rem_euclid(12) as usize], key.div_euclid(12) - 1)
}

/// Such as `A3 +12 ct`.
pub fn describe(pitch_hz: f64) -> String {
    let key = key_of(pitch_hz);
    format!("{} {:+.0} ct", name(key.round() as i32), (100.0 * (key - key.round())).round() + 0.0)
}

/// A row for each key, dark for the black ones, and as many names in the margin as fit.
pub fn draw_grid(painter: &Painter, axes: &Axes) {
    let (area, [low, high]) = (axes.area, axes.values.map(key_of));
    let (inside, row_height) = (painter.with_clip_rect(area), area.height() / (high - low) as f32);
    for key in low.floor() as i32..=high.ceil() as i32 {
        let y = |offset: f64| axes.y(pitch_hz(f64::from(key) + offset));
        let step = key.rem_euclid(12) as usize;
        let is_white = NAMES[step].len() == 1;
        if is_white {
            let row = Rect::from_x_y_ranges(area.x_range(), y(0.5)..=y(-0.5));
            inside.rect_filled(row, 0.0, WELL.lerp_to_gamma(PANEL, 0.8));
        }
        if step == 0 || step == 5 {
            inside.hline(area.x_range(), y(-0.5), (1.0, if step == 0 { GRID } else { WELL }));
        }
        let is_named = match (LABEL / row_height).ceil() as u32 {
            0..=1 => true,
            2 => [0, 2, 4, 7, 9].contains(&step),
            3 => [0, 4, 7].contains(&step),
            4..=5 => [0, 7].contains(&step),
            _ => step == 0,
        };
        if is_named && area.y_range().shrink(4.0).contains(y(0.0)) {
            caption(painter, pos2(area.left() - 6.0, y(0.0)), Align2::RIGHT_CENTER, name(key));
        }
    }
}
