//! How notes are sung: envelope, pitch, expression, unison and tuning.

use egui::{Align2, Rect, Stroke, Ui, pos2, vec2};
use klattice_core::params::Param::*;
use klattice_core::params::Patch;

use crate::editor::model::Model;
use crate::editor::model::files::Request;
use crate::editor::model::history::Memento;
use crate::editor::theme::{ACCENT, GAP, GRID};
use crate::editor::widgets::layout::{Cut, column, panel};
use crate::editor::widgets::plot::{across, caption, fill_under, well};
use crate::editor::widgets::{CELL, Cells, action, action_if, control_panel, controls, panel_size};

const ENVELOPE: &Cells =
    &[(Attack, "Attack"), (Decay, "Decay"), (Sustain, "Sustain"), (Release, "Release")];
const VIBRATO: &Cells = &[
    (VibratoDepth, "Depth"),
    (VibratoRate, "Rate"),
    (VibratoDelay, "Delay"),
    (WheelVibrato, "Mod wheel"),
];
const UNISON: &Cells = &[
    (Unison, "Singers"),
    (UnisonDetune, "Detune"),
    (UnisonSpread, "Spread"),
    (UnisonTract, "Tracts"),
];
const KEYS: &Cells = &[
    (VoiceMode, "Voice mode"),
    (Glide, "Glide"),
    (BendRange, "Bend range"),
    (PitchSource, "Pitch source"),
    (FormantTuning, "F1 tuning"),
    (KeyBalance, "Key balance"),
];
const TOUCH: &Cells = &[
    (VelocityLevel, "Vel. level"),
    (VelocityEffort, "Vel. effort"),
    (PressureEffort, "Pressure"),
    (TimbreVowel, "Timbre"),
    (Mpe, "MPE"),
    (MpeBendRange, "MPE bend"),
    (MpeTimbreCentred, "Timbre at 64"),
];
const HUMAN: &Cells = &[
    (Human, "Human"),
    (HumanPhrasing, "Phrasing"),
    (HumanArticulation, "Articulation"),
    (HumanAir, "Air"),
    (HumanDrift, "Drift"),
    (HumanJitter, "Jitter"),
    (HumanShimmer, "Shimmer"),
    (HumanVibrato, "Vibrato life"),
    (HumanScoop, "Scoop"),
    (HumanRegister, "Register"),
    (HumanBreath, "Breath"),
    (HumanEnsemble, "Ensemble"),
    (HumanCopies, "On copies"),
];

type Sketch = fn(&Ui, Rect, &Patch);

pub fn show(ui: &mut Ui, mut area: Rect, model: &mut Model) {
    let width = ((area.width() - 2.0 * GAP) / 3.0).floor();
    let mut bottom = area.cut_bottom(panel_size(4, 2).y);
    let strip = area.cut_bottom(panel_size(HUMAN.len() as _, 1).y);
    control_panel(ui, strip, "Singer", &mut model.knobs, HUMAN);
    let pictures: [(_, _, Sketch); 3] = [
        ("Envelope", ENVELOPE, envelope),
        ("Vibrato", VIBRATO, vibrato),
        ("Unison", UNISON, unison),
    ];
    for (title, cells, draw) in pictures {
        let mut room = panel(ui, area.cut_left(width), title);
        let strip = room.cut_bottom(CELL.y - 4.0);
        controls(
            ui,
            strip.shrink2(vec2(strip.width() / 2.0 - 2.0 * CELL.x, 0.0)),
            &mut model.knobs,
            cells,
        );
        draw(ui, room, model.knobs.patch());
    }
    control_panel(ui, bottom.cut_left(width), "Keys", &mut model.knobs, KEYS);
    control_panel(ui, bottom.cut_left(width), "Touch", &mut model.knobs, TOUCH);
    column(ui, panel(ui, bottom, "Tuning").shrink(2.0), "tuning", |ui| tuning(ui, model));
}

fn tuning(ui: &mut Ui, model: &mut Model) {
    let tuning =
        model.project().contents().tuning.as_ref().map(|it| (it.name.clone(), it.kbm.is_some()));
    ui.label(tuning.as_ref().map_or("Equal temperament", |(name, _)| name));
    ui.weak(match tuning {
        None => "A4 is 440 Hz.",
        Some((_, false)) => "Middle C keeps its pitch and plays the scale's first note.",
        Some((_, true)) => "With a keyboard map.",
    });
    ui.add_space(6.0);
    ui.horizontal_wrapped(|ui| {
        if action(ui, "Load scale…", "Tunes the keys from a Scala .scl file.") {
            model.ask_for_file(Request::LoadScale);
        }
        if action_if(
            ui,
            tuning.is_some(),
            "Load map…",
            "Lays the scale on the keys from a .kbm file.",
        ) {
            model.ask_for_file(Request::LoadKeyboardMap);
        }
        if action_if(ui, tuning.is_some(), "Clear", "Returns to equal temperament.") {
            model.change(Memento::Tuning(None));
        }
    });
}

/// A sketch: each stage is as wide as its knob is turned.
fn envelope(ui: &Ui, area: Rect, patch: &Patch) {
    let (painter, room) = (well(ui, area), area.shrink(24.0));
    let [attack, decay, release] =
        [Attack, Decay, Release].map(|stage| 0.01 + 0.29 * stage.spec().normalize(patch[stage]));
    let held = patch[Sustain];
    let corners =
        [(0.0, 0.0), (attack, 1.0), (attack + decay, held), (1.0 - release, held), (1.0, 0.0)];
    let curve = corners.map(|(time, level)| room.lerp_inside(vec2(time, 1.0 - level)));
    painter.vline(curve[3].x, room.y_range(), (1.0, GRID));
    caption(&painter, pos2(curve[3].x, room.bottom() + 5.0), Align2::CENTER_TOP, "key up");
    fill_under(&painter, &curve, room.bottom(), ACCENT.gamma_multiply(0.14));
    painter.line(curve.to_vec(), Stroke::new(2.0, ACCENT));
}

fn vibrato(ui: &Ui, area: Rect, patch: &Patch) {
    const SPAN_S: f32 = 2.0;
    let (painter, room) = (well(ui, area), area.shrink(24.0));
    let y = |cents: f32| room.center().y - room.height() * cents / 400.0;
    for cents in [-100, 0, 100] {
        painter.hline(room.x_range(), y(cents as f32), (1.0, GRID));
        caption(
            &painter,
            pos2(room.left(), y(cents as f32) - 2.0),
            Align2::LEFT_BOTTOM,
            format!("{cents} ct"),
        );
    }
    caption(
        &painter,
        room.right_bottom() + vec2(0.0, 5.0),
        Align2::RIGHT_TOP,
        format!("{SPAN_S} s"),
    );
    let delay_s = (patch[VibratoDelay] / 1000.0).max(1e-3);
    let point = |x: f32| {
        let time_s = SPAN_S * (x - room.left()) / room.width();
        let depth = patch[VibratoDepth] * (time_s / delay_s - 1.0).clamp(0.0, 1.0);
        pos2(x, y(depth * (std::f32::consts::TAU * patch[VibratoRate] * time_s).sin()))
    };
    painter.line(across(room.x_range(), 0.75).map(point).collect(), Stroke::new(2.0, ACCENT));
}

/// A sketch of the singers: across is their place, up their pitch, and size their tract.
fn unison(ui: &Ui, area: Rect, patch: &Patch) {
    let (painter, room) = (well(ui, area), area.shrink(24.0));
    painter.hline(room.x_range(), room.center().y, (1.0, GRID));
    painter.vline(room.center().x, room.y_range(), (1.0, GRID));
    caption(&painter, room.left_bottom() + vec2(0.0, 5.0), Align2::LEFT_TOP, "left");
    caption(&painter, room.right_bottom() + vec2(0.0, 5.0), Align2::RIGHT_TOP, "right");
    let (count, detune) =
        (patch.choice(Unison), UnisonDetune.spec().normalize(patch[UnisonDetune]));
    for singer in 0..count {
        let side = if count == 1 { 0.0 } else { 2.0 * singer as f32 / (count - 1) as f32 - 1.0 };
        let offset = vec2(patch[UnisonSpread], -detune) * side * room.size() * 0.45;
        let radius =
            10.0 + 5.0 * patch[UnisonTract] * side * if singer % 2 == 0 { 1.0 } else { -1.0 };
        painter.circle(room.center() + offset, radius, ACCENT.gamma_multiply(0.14), (2.0, ACCENT));
    }
}
