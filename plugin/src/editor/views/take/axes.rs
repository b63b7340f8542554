//! Where a tier's points lie on the screen.

use egui::{Align2, Painter, Pos2, Rect, pos2};
use klattice_core::grid::{Aspect, Bank, Point, Tier, TierId};
use klattice_core::params::{KEY_NAMES, Param};

use crate::editor::theme::{GRID, PANEL, WELL};
use crate::editor::views::notes::{self, key_of, name, pitch_hz};
use crate::editor::widgets::plot::{Axis, caption, ticks};

pub const SHOWN_HZ: f64 = 5500.0;
/// The least height of a key's name.
const LABEL: f32 = 12.0;

/// Whether a tier is a frequency that can be seen in a spectrogram.
pub fn is_frequency(id: TierId) -> bool {
    matches!(id, TierId::Formant(bank, Aspect::Frequency, _) if bank != Bank::Delta)
}

pub fn tier_name(id: TierId) -> String {
    Param::for_tier(id).map_or_else(|| id.to_string(), |param| param.spec().name.to_owned())
}

/// A tier's unit, the values that it can be given, and the ones that its axis always shows.
fn scale(id: TierId) -> (&'static str, [f64; 2], [f64; 2]) {
    match id {
        TierId::Pitch => ("Hz", [20.0, 5000.0], [0.0, 400.0]),
        TierId::Formant(Bank::Delta, ..) => ("Hz", [-5000.0, 5000.0], [-500.0, 500.0]),
        TierId::Formant(_, Aspect::Frequency, _) => ("Hz", [20.0, 22_000.0], [0.0, SHOWN_HZ]),
        TierId::Formant(_, Aspect::Bandwidth, _) => ("Hz", [10.0, 10_000.0], [0.0, 600.0]),
        TierId::Formant(..) | TierId::Gain => ("dB", [-200.0, 200.0], [-60.0, 60.0]),
        _ => {
            let spec = Param::for_tier(id).unwrap_or(Param::Flutter).spec();
            let range = [spec.min, spec.max].map(f64::from);
            (
                spec.unit,
                if spec.unit == "dB" && id != TierId::SpectralTilt {
                    [-200.0, 200.0]
                } else {
                    range
                },
                range,
            )
        }
    }
}

pub fn unit(id: TierId) -> &'static str {
    scale(id).0
}

pub fn limits(id: TierId) -> [f64; 2] {
    scale(id).1
}

#[derive(Clone, Copy)]
pub struct Axes {
    pub area: Rect,
    pub span_s: [f64; 2],
    pub id: TierId,
    /// At the bottom and at the top.
    pub values: [f64; 2],
}

impl Axes {
    pub fn new(area: Rect, span_s: [f64; 2], id: TierId, values: [f64; 2]) -> Self {
        Self { area, span_s, id, values }
    }

    pub fn moved_to(&self, area: Rect) -> Self {
        Self { area, ..*self }
    }

    /// From the spectrogram's axes, those of a tier over it: the same for a frequency that lies
    /// within the spectrogram, and otherwise with room for all of the tier.
    pub fn of(&self, id: TierId, tier: &Tier) -> Self {
        let (_, limits, [low, high]) = scale(id);
        let values = tier.points().iter().map(|point| point.value.clamp(limits[0], limits[1]));
        let mean = values.clone().sum::<f64>() / tier.points().len().max(1) as f64;
        let [low, high] = values.fold([low, high], |[low, high], it| [low.min(it), high.max(it)]);
        let margin = 0.03 * (high - low);
        let values = match is_frequency(id) {
            true if mean < SHOWN_HZ => self.values,
            true => [0.0, high + margin],
            false => [low - margin, high + margin],
        };
        Self { id, values, ..*self }
    }

    fn upright(&self) -> Axis {
        let (values, screen) =
            (self.values.map(|it| it as f32), [self.area.bottom(), self.area.top()]);
        if self.id == TierId::Pitch {
            Axis::log(values, 0.0, screen)
        } else {
            Axis::linear(values, screen)
        }
    }

    pub fn value(&self, y: f32) -> f64 {
        self.upright().value(y).into()
    }

    pub fn y(&self, value: f64) -> f32 {
        self.upright().place(value as f32).clamp(-1e5, 1e5)
    }

    pub fn x(&self, time_s: f64) -> f32 {
        let share = (time_s - self.span_s[0]) / (self.span_s[1] - self.span_s[0]);
        self.area.left() + self.area.width() * share as f32
    }

    pub fn time_s(&self, x: f32) -> f64 {
        let share = f64::from((x - self.area.left()) / self.area.width());
        self.span_s[0] + (self.span_s[1] - self.span_s[0]) * share
    }

    pub fn place(&self, point: &Point) -> Pos2 {
        pos2(self.x(point.time_s), self.y(point.value))
    }

    /// The nearest point to `place` that is in view and that the tier can have.
    pub fn point(&self, place: Pos2) -> Point {
        let (place, (_, [low, high], _)) = (self.area.clamp(place), scale(self.id));
        let value = self.value(place.y).clamp(low, high);
        Point { time_s: self.time_s(place.x), value: (value * 1e3).round() / 1e3 }
    }

    pub fn decimals(&self) -> usize {
        if self.values[1] > 20.0 { 0 } else { 2 }
    }

    pub fn describe(&self, Point { time_s, value }: Point) -> String {
        let name = match self.id {
            TierId::Pitch => notes::describe(value) + "   ",
            id if is_frequency(id) => String::new(),
            id => tier_name(id),
        };
        format!("{time_s:.3} s    {name} {value:.*} {}", self.decimals(), unit(self.id))
    }

    pub fn in_view<'a>(&self, tier: &'a Tier) -> &'a [Point] {
        let first = tier.points().partition_point(|point| point.time_s < self.span_s[0]);
        &tier.points()[first..tier.points().partition_point(|point| point.time_s <= self.span_s[1])]
    }

    /// The tier from edge to edge, in no more steps than the screen can show.
    pub fn curve(&self, tier: &Tier) -> Vec<Pos2> {
        let edge = |time_s| Some(self.place(&Point { time_s, value: tier.value_at(time_s)? }));
        let points = self.in_view(tier);
        let inner = points.iter().step_by(1 + points.len() / self.area.width() as usize);
        let inner = inner.map(|point| self.place(point));
        let mut curve: Vec<Pos2> =
            edge(self.span_s[0]).into_iter().chain(inner).chain(edge(self.span_s[1])).collect();
        curve.dedup_by(|next, kept| next.distance(*kept) < 0.5);
        curve
    }

    /// Labels the upright axis, in the margin to its left.
    pub fn draw_values(&self, painter: &Painter) {
        for value in ticks(self.values[0], self.values[1], self.area.height() / 26.0) {
            if self.area.y_range().shrink(5.0).contains(self.y(value)) {
                let at = pos2(self.area.left() - 6.0, self.y(value));
                caption(painter, at, Align2::RIGHT_CENTER, format!("{value} {}", unit(self.id)));
            }
        }
    }
}

/// A row for each key, dark for the black ones, and as many names in the margin as fit.
pub fn draw_keys(painter: &Painter, axes: &Axes) {
    let (area, [low, high]) = (axes.area, axes.values.map(key_of));
    let (inside, row_height) = (painter.with_clip_rect(area), area.height() / (high - low) as f32);
    for key in low.floor() as i32..=high.ceil() as i32 {
        let y = |offset: f64| axes.y(pitch_hz(f64::from(key) + offset));
        let step = key.rem_euclid(12) as usize;
        let is_white = KEY_NAMES[step].len() == 1;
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
