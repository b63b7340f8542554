//! The whole synthesizer: its diagram, its pulse and response, and the controls of one part.

use egui::{Align2, Rect, Stroke, Ui, pos2, vec2};
use klattice_core::grid::{Aspect, Bank, TierId};
use klattice_core::params::FormantParams;
use klattice_core::params::Param::{self, *};
use klattice_core::params::Patch;
use klattice_core::voices::glottal_pulse;

use super::diagram::{self, Part};
use super::response::ResponsePlot;
use crate::editor::model::Model;
use crate::editor::model::knobs::Knobs;
use crate::editor::theme::{ACCENT, GRID, TEXT};
use crate::editor::widgets::layout::{Cut, panel};
use crate::editor::widgets::plot::{across, caption, fill_under, well};
use crate::editor::widgets::{CELL, Cells, controls, value_bar};

const PHONATION: &Cells = &[
    (Pitch, "Pitch"),
    (VoicingAmplitude, "Voicing"),
    (OpenPhase, "Open phase"),
    (CollisionPhase, "Collision"),
    (Power1, "Power 1"),
    (Power2, "Power 2"),
    (SpectralTilt, "Tilt"),
    (Flutter, "Flutter"),
    (DoublePulsing, "Double pulse"),
    (BreathinessAmplitude, "Breathiness"),
    (AspirationAmplitude, "Aspiration"),
];

#[derive(Default)]
pub struct GridView {
    part: Part,
    response: ResponsePlot,
}

impl GridView {
    pub fn show(&mut self, ui: &mut Ui, mut area: Rect, model: &mut Model) {
        diagram::show(ui, area.cut_top(diagram::HEIGHT), &mut model.knobs, &mut self.part);
        let (cells, banks): (&Cells, &[Bank]) = match self.part {
            Part::Phonation => (PHONATION, &[]),
            Part::Coupling => (&[], &[Bank::Tracheal, Bank::TrachealAnti, Bank::Delta]),
            Part::Nasal => (&[], &[Bank::Nasal, Bank::NasalAnti]),
            Part::Oral => (&[(OralFormants, "Formants"), (TractSize, "Tract size")], &[Bank::Oral]),
            Part::Frication => {
                (&[(FricationAmplitude, "Level"), (FricationBypass, "Bypass")], &[Bank::Frication])
            }
        };
        let mut room = panel(ui, area.cut_bottom(136.0), self.part.name());
        if !cells.is_empty() {
            let strip = room.cut_left(cells.len() as f32 * CELL.x);
            controls(ui, strip.translate(vec2(0.0, 12.0)), &mut model.knobs, cells);
        }
        table(ui, room, &mut model.knobs, banks);

        // While the input drives the voice, the plots show what it makes of the knobs.
        let is_copying = model.knobs.patch().is_on(Copy) && model.live.voices().next().is_some();
        let copy = model.live.latest().filter(|_| is_copying).map(|latest| latest.patch.clone());
        pulse(ui, area.cut_left(242.0), copy.as_ref().unwrap_or(model.knobs.patch()));
        let handles = if banks.is_empty() { &[Bank::Oral] } else { banks };
        self.response.show(ui, area, model, copy, handles);
    }
}

/// A column for each formant, and a row for each of its tiers.
fn table(ui: &mut Ui, mut area: Rect, knobs: &mut Knobs, banks: &[Bank]) {
    let columns: Vec<_> = banks.iter().copied().flat_map(FormantParams::in_bank).collect();
    if columns.is_empty() {
        return;
    }
    let names = area.cut_left(72.0);
    let width = (area.width() / columns.len() as f32).min(120.0).floor();
    let top = |row: usize| area.top() + 14.0 + 28.0 * row as f32;
    for (row, name) in ["Frequency", "Bandwidth", "Amplitude"].into_iter().enumerate() {
        caption(ui.painter(), pos2(names.right(), top(row) + 12.0), Align2::RIGHT_CENTER, name);
    }
    for (index, formant) in columns.into_iter().enumerate() {
        let left = area.left() + width * index as f32;
        let title = formant.frequency.spec().name;
        caption(
            ui.painter(),
            pos2(left + width / 2.0 - 2.0, top(0) - 4.0),
            Align2::CENTER_BOTTOM,
            title,
        );
        for (row, aspect) in Aspect::ALL.into_iter().enumerate() {
            let Some(param) =
                Param::for_tier(TierId::Formant(formant.bank, aspect, formant.number))
            else {
                continue;
            };
            let patch = knobs.patch();
            let is_heard = formant.sounds(patch)
                && (aspect != Aspect::Amplitude || formant.is_parallel(patch));
            ui.set_opacity(if is_heard { 1.0 } else { 0.45 });
            value_bar(
                ui,
                Rect::from_min_size(pos2(left, top(row)), vec2(width - 4.0, 24.0)),
                knobs,
                param,
            );
            ui.set_opacity(1.0);
        }
    }
}

/// Two periods of the glottal flow, over its derivative.
fn pulse(ui: &Ui, area: Rect, patch: &Patch) {
    let (painter, mut room) = (well(ui, area), area.shrink(12.0));
    let (shape, doubling) = (glottal_pulse(patch), f64::from(patch[DoublePulsing]));
    let delay = doubling * (1.0 - f64::from(patch[OpenPhase]));
    let at = |x: f32| {
        let periods = 2.1 * f64::from((x - room.left()) / room.width()) - 0.05;
        let (first, second) = (shape(periods), shape(periods - 1.0 - delay));
        let weight = 1.0 - doubling;
        (x, [first.0 + weight * second.0, first.1 + weight * second.1].map(|value| value as f32))
    };
    let samples: Vec<_> = across(room.x_range(), 0.75).map(at).collect();
    let halves = [room.cut_top(room.height() * 0.45), room];
    for (row, (name, colour)) in
        [("Glottal flow", ACCENT), ("Its derivative", TEXT)].into_iter().enumerate()
    {
        caption(&painter, halves[row].min, Align2::LEFT_TOP, name);
        let band = halves[row].with_min_y(halves[row].top() + 20.0);
        let values = samples.iter().map(|sample| sample.1[row]);
        let (low, high) = (values.clone().fold(0.0, f32::min), values.fold(1e-6, f32::max));
        let y = |value: f32| band.bottom() - band.height() * (value - low) / (high - low);
        let curve: Vec<_> = samples.iter().map(|(x, values)| pos2(*x, y(values[row]))).collect();
        painter.hline(band.x_range(), y(0.0), (1.0, GRID));
        fill_under(&painter, &curve, y(0.0), colour.gamma_multiply(0.12));
        painter.line(curve, Stroke::new(1.5, colour));
    }
}
