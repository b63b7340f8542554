//! The scrolling spectrogram of the input, with its pitch and formants.

use std::collections::VecDeque;

use egui::{Align2, ColorImage, Rect, Stroke, TextureHandle, TextureOptions, Ui, pos2, vec2};
use klattice_core::analysis::Frame;

use crate::editor::model::Model;
use crate::editor::model::spectrum::{Analyser, ROWS, TOP_HZ};
use crate::editor::theme::{ACCENT, DIM, TEXT, WELL};
use crate::editor::widgets::plot::{Axis, palette, tag};
use crate::feed::RING_LENGTH;

const COLUMNS: usize = 640;
const HOP_S: f64 = 0.006;
const SHOWN_HZ: f32 = 5500.0;
const PITCH_HZ: [f32; 2] = [50.0, 800.0];
const TOP_DB: f32 = -22.0;
/// The most columns made for one frame, so that catching up cannot stall it.
const MAX_AT_ONCE: u64 = 48;

#[derive(Default)]
pub struct Scroll {
    analyser: Option<Analyser>,
    /// Written round and round, a column at a time.
    texture: Option<TextureHandle>,
    written: usize,
    /// The sample at the centre of the last column.
    position: u64,
    /// The voiced frames, each with the column that it describes.
    frames: VecDeque<(f32, usize, Frame)>,
}

impl Scroll {
    /// Takes in the input that has arrived since the last frame.
    pub fn advance(&mut self, ui: &Ui, model: &Model) {
        let Some(latest) = model.live.latest() else { return };
        self.analyser.take_if(|analyser| analyser.rate_hz != latest.rate_hz);
        let analyser = self.analyser.get_or_insert_with(|| Analyser::broadband(latest.rate_hz));
        let texture = self.texture.get_or_insert_with(|| {
            ui.ctx().load_texture(
                "input",
                ColorImage::filled([COLUMNS, ROWS], WELL),
                TextureOptions::LINEAR_REPEAT,
            )
        });
        let hop = ((HOP_S * latest.rate_hz) as u64).max(1);
        let newest = latest.position.saturating_sub(analyser.window_length() as u64);
        let oldest = newest.saturating_sub((MAX_AT_ONCE * hop).min(RING_LENGTH as u64 / 2));
        self.position = self.position.clamp(oldest, newest);
        let colours =
            palette(TOP_DB - model.knobs.patch()[klattice_core::params::Param::InputGain]);
        while self.position + hop <= newest {
            self.position += hop;
            let column = analyser.column(|offset| {
                model.feed.input.get(self.position.wrapping_add_signed(offset as i64))
            });
            let pixels = column.iter().rev().map(|&cell| colours[usize::from(cell)]).collect();
            texture.set_partial(
                [self.written % COLUMNS, 0],
                ColorImage::new([1, ROWS], pixels),
                TextureOptions::LINEAR_REPEAT,
            );
            self.written += 1;
        }
        for snapshot in model.live.recent.iter().skip(model.live.recent.len() - model.live.fresh) {
            if let Some(frame) = snapshot.frame.filter(|frame| frame.pitch_hz > 0.0) {
                let lead =
                    snapshot.position as f64 - snapshot.latency as f64 - self.position as f64;
                self.frames.push_back(((lead / hop as f64) as f32, self.written, frame));
            }
        }
        while self.frames.front().is_some_and(|frame| self.written - frame.1 > COLUMNS) {
            self.frames.pop_front();
        }
    }

    pub fn draw(&self, ui: &Ui, mut area: Rect) {
        let strip = area.with_min_y(area.bottom() - (area.height() * 0.24).round());
        area.max.y = strip.top();
        let (painter, below) = (ui.painter_at(area), ui.painter_at(strip));
        if let Some(texture) = &self.texture {
            let (left, inset) =
                ((self.written % COLUMNS) as f32 / COLUMNS as f32, 0.5 / COLUMNS as f32);
            let part = Rect::from_min_max(
                pos2(left + inset, 1.0 - SHOWN_HZ / TOP_HZ),
                pos2(left + 1.0 - inset, 1.0 - 0.5 / ROWS as f32),
            );
            painter.image(texture.id(), area, part, egui::Color32::WHITE);
        }
        let frequency = Axis::linear([0.0, SHOWN_HZ], [area.bottom(), area.top()]);
        let pitch = Axis::log(PITCH_HZ, 0.0, [strip.bottom(), strip.top()]);
        below.hline(strip.x_range(), strip.top() + 0.5, (1.0, crate::editor::theme::LINE));
        for hz in [100.0, 200.0, 400.0] {
            below.hline(strip.x_range(), pitch.place(hz), (1.0, crate::editor::theme::GRID));
            tag(
                &below,
                pos2(strip.left() + 8.0, pitch.place(hz)),
                Align2::LEFT_CENTER,
                format!("{hz} Hz"),
                DIM,
            );
        }

        let (mut last, mut dots) = (None::<egui::Pos2>, egui::Mesh::default());
        for (lead, written, frame) in &self.frames {
            let age = (self.written - written) as f32 - lead;
            let x = area.right() - area.width() * age / COLUMNS as f32;
            for formant in &frame.formants[..4] {
                let dot = Rect::from_center_size(
                    pos2(x, frequency.place(formant.frequency_hz)),
                    vec2(2.5, 2.5),
                );
                dots.add_colored_rect(dot, ACCENT);
            }
            let point = pos2(x, pitch.place(frame.pitch_hz));
            if let Some(from) =
                last.replace(point).filter(|from| point.x - from.x < area.width() / 80.0)
            {
                below.line_segment([from, point], Stroke::new(2.0, TEXT));
            }
        }
        painter.add(dots);
        for khz in 1..=5 {
            let at = pos2(area.left() + 8.0, frequency.place(khz as f32 * 1000.0));
            tag(&painter, at, Align2::LEFT_CENTER, format!("{khz} kHz"), DIM);
        }
        tag(&painter, area.right_top() + vec2(-10.0, 8.0), Align2::RIGHT_TOP, "Formants", ACCENT);
        tag(&below, strip.right_top() + vec2(-10.0, 8.0), Align2::RIGHT_TOP, "Pitch", TEXT);
    }
}
