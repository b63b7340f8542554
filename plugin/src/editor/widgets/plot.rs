//! What the plots have in common.

use egui::{Align2, Color32, Mesh, Painter, Pos2, Rangef, Rect, Ui, pos2, vec2};

use crate::editor::model::spectrum::cell_db;
use crate::editor::theme::{self, DIM, RADIUS, SIGNAL, TEXT, WELL};

/// The span of levels that a spectrogram shows.
const RANGE_DB: f32 = 60.0;

/// Maps values to screen coordinates, on a scale that is linear or `ln(value + knee)`.
#[derive(Clone, Copy)]
pub struct Axis {
    knee: Option<f32>,
    warped: [f32; 2],
    screen: [f32; 2],
}

impl Axis {
    pub fn linear(values: [f32; 2], screen: [f32; 2]) -> Self {
        Self { knee: None, warped: values, screen }
    }

    pub fn log(values: [f32; 2], knee: f32, screen: [f32; 2]) -> Self {
        Self { knee: Some(knee), warped: values.map(|value| (value + knee).ln()), screen }
    }

    pub fn place(&self, value: f32) -> f32 {
        let warped = self.knee.map_or(value, |knee| (value + knee).max(1e-3).ln());
        rescale(warped, self.warped, self.screen)
    }

    pub fn value(&self, place: f32) -> f32 {
        let warped = rescale(place, self.screen, self.warped);
        self.knee.map_or(warped, |knee| warped.exp() - knee)
    }
}

fn rescale(value: f32, from: [f32; 2], to: [f32; 2]) -> f32 {
    to[0] + (to[1] - to[0]) * (value - from[0]) / (from[1] - from[0])
}

/// Paints a plot's ground, and returns a painter that stays within it.
pub fn well(ui: &Ui, area: Rect) -> Painter {
    ui.painter().rect_filled(area, RADIUS, WELL);
    ui.painter_at(area)
}

pub fn caption(painter: &Painter, at: Pos2, anchor: Align2, text: impl ToString) -> Rect {
    painter.text(at, anchor, text, theme::font(10.5), DIM)
}

/// Text on a dark plate, to be read over a picture.
pub fn tag(painter: &Painter, at: Pos2, anchor: Align2, text: impl ToString, colour: Color32) {
    let text = painter.layout_no_wrap(text.to_string(), theme::font(10.5), colour);
    let place = anchor.anchor_size(at, text.size());
    painter.rect_filled(place.expand2(vec2(3.0, 1.0)), 3.0, WELL.gamma_multiply(0.8));
    painter.galley(place.min, text, colour);
}

/// What an empty plot says.
pub fn advice(ui: &mut Ui, area: Rect, title: &str, text: &str) {
    let room = Rect::from_center_size(area.center(), vec2(460.0, 110.0));
    super::layout::column(ui, room, "advice", |ui| {
        ui.vertical_centered(|ui| {
            ui.label(egui::RichText::new(title).font(theme::strong_font(16.0)));
            ui.weak(text);
        });
    });
}

/// Round values in a range, about `count` of them.
pub fn ticks(low: f64, high: f64, count: f32) -> impl Iterator<Item = f64> {
    let rough = ((high - low) / f64::from(count.max(1.0))).max(1e-6);
    let decade = 10f64.powf(rough.log10().floor());
    let step = [1.0, 2.0, 5.0].map(|n| n * decade).into_iter().find(|&step| step >= rough);
    let step = step.unwrap_or(10.0 * decade);
    let steps = (low / step).ceil() as i64..=(high / step).floor() as i64;
    steps.take(100).map(move |n| (n as f64 * step * 1e6).round() / 1e6)
}

/// Shades from a curve to the height `base`.
pub fn fill_under(painter: &Painter, curve: &[Pos2], base: f32, colour: Color32) {
    let mut mesh = Mesh::default();
    for (index, point) in (0..).zip(curve) {
        mesh.colored_vertex(*point, colour);
        mesh.colored_vertex(pos2(point.x, base), colour.gamma_multiply(0.3));
        if index > 0 {
            mesh.add_triangle(2 * index - 2, 2 * index - 1, 2 * index);
            mesh.add_triangle(2 * index - 1, 2 * index, 2 * index + 1);
        }
    }
    painter.add(mesh);
}

/// Places across a range, at most `step` apart.
pub fn across(range: Rangef, step: f32) -> impl Iterator<Item = f32> {
    let count = (range.span() / step).ceil().max(1.0) as usize;
    (0..=count).map(move |n| range.min + range.span() * n as f32 / count as f32)
}

/// The colour of each value of a spectrogram's cell: brighter is louder, up to `top_db`.
pub fn palette(top_db: f32) -> [Color32; 256] {
    let stops = [
        WELL,
        Color32::from_rgb(0x12, 0x24, 0x3a),
        Color32::from_rgb(0x1c, 0x58, 0x7a),
        SIGNAL.lerp_to_gamma(TEXT, 0.15),
    ];
    std::array::from_fn(|cell| {
        let place = 3.0 * (1.0 + (cell_db(cell as u8) - top_db) / RANGE_DB).clamp(0.0, 1.0);
        let below = (place as usize).min(2);
        stops[below].lerp_to_gamma(stops[below + 1], place - below as f32)
    })
}
