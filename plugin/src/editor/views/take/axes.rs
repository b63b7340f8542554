//! Where a tier's points lie on the screen.

use egui::{Align2, Painter, Pos2, Rect, pos2};
use klattice_core::grid::{Aspect, Bank, Point, Tier, TierId};
use klattice_core::params::Param;

use crate::editor::model::spectrum::TOP_HZ;
use crate::editor::theme::{ACCENT, DIM};
use crate::editor::widgets::plot::{Axis, tag, ticks};

const SHOWN_HZ: f64 = 5500.0;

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

#[derive(Clone, Copy)]
pub struct Axes {
    pub area: Rect,
    pub span_s: [f64; 2],
    id: TierId,
    values: [f64; 2],
}

impl Axes {
    /// Axes that have room for all of `tier`.
    pub fn new(area: Rect, span_s: [f64; 2], id: TierId, tier: &Tier) -> Self {
        let (_, limits, [low, high]) = scale(id);
        let values = tier.points().iter().map(|point| point.value.clamp(limits[0], limits[1]));
        let [low, high] = values.fold([low, high], |[low, high], it| [low.min(it), high.max(it)]);
        let margin = 0.03 * (high - low);
        let values = match is_frequency(id) {
            true if high <= SHOWN_HZ => [0.0, SHOWN_HZ],
            true => [0.0, (high + margin).max(TOP_HZ.into())],
            false => [low - margin, high + margin],
        };
        Self { area, span_s, id, values }
    }

    /// The same stretch of time, with the spectrogram's frequencies upright.
    pub fn spectral(&self) -> Self {
        match is_frequency(self.id) {
            true => *self,
            false => {
                Self { id: TierId::frequency(Bank::Oral, 1), values: [0.0, SHOWN_HZ], ..*self }
            }
        }
    }

    fn upright(&self) -> Axis {
        Axis::linear(self.values.map(|value| value as f32), [self.area.bottom(), self.area.top()])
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
        let value = f64::from(self.upright().value(place.y)).clamp(low, high);
        Point { time_s: self.time_s(place.x), value: (value * 1e3).round() / 1e3 }
    }

    pub fn describe(&self, point: Point) -> String {
        let (unit, decimals) = (scale(self.id).0, if self.values[1] > 20.0 { 0 } else { 2 });
        format!("{:.3} s    {} {:.decimals$} {unit}", point.time_s, tier_name(self.id), point.value)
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

    pub fn draw(&self, painter: &Painter) {
        let (area, unit) = (self.area, scale(self.id).0);
        let inner = area.shrink2(egui::vec2(30.0, 14.0));
        for time_s in ticks(self.span_s[0], self.span_s[1], area.width() / 80.0) {
            if inner.x_range().contains(self.x(time_s)) {
                tag(
                    painter,
                    pos2(self.x(time_s), area.bottom() - 3.0),
                    Align2::CENTER_BOTTOM,
                    format!("{time_s} s"),
                    DIM,
                );
            }
        }
        for value in ticks(self.values[0], self.values[1], area.height() / 40.0) {
            if inner.y_range().contains(self.y(value)) {
                let colour = if is_frequency(self.id) { DIM } else { ACCENT };
                tag(
                    painter,
                    pos2(area.left() + 6.0, self.y(value)),
                    Align2::LEFT_CENTER,
                    format!("{value} {unit}"),
                    colour,
                );
            }
        }
    }
}
