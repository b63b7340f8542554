//! The live copy: what comes in, how it is sung back, and whether it is being written down.

mod pitch_roll;
mod scroll;
mod tune;

use std::sync::atomic::Ordering::Relaxed;

use egui::{Rect, RichText, Ui, vec2};
use klattice_core::engine::Recording;
use klattice_core::params::Param::*;

use crate::editor::model::Model;
use crate::editor::model::live::FLOOR_DB;
use crate::editor::theme::{ACCENT, ALERT, DIM, SIGNAL, TEXT};
use crate::editor::widgets::layout::{Cut, MARGIN, TITLE, column, panel};
use crate::editor::widgets::plot::{advice, tag, well};
use crate::editor::widgets::{
    CELL, Cells, action, choice, control_panel, controls, level_meter, meter, panel_size, segments,
};
use pitch_roll::PitchRoll;
use scroll::Scroll;

/// How long the picture of a voice stays after the input has fallen silent.
const LINGER_S: f64 = 8.0;

const COPY: &Cells = &[
    (Copy, "Copy"),
    (CopyMix, "Mix"),
    (CopyTranspose, "Transpose"),
    (CopyFormantShift, "Formant shift"),
    (CopyWhisper, "Whisper"),
    (CopySmoothing, "Smoothing"),
    (CopyFreeze, "Freeze"),
    (PitchSource, "Pitch source"),
];
const EDIT: &Cells = &[
    (CopyF1Shift, "F1 shift"),
    (CopyF2Shift, "F2 shift"),
    (CopyF3Shift, "F3 shift"),
    (CopyBrightness, "Brightness"),
    (CopyBreathiness, "Breathiness"),
    (CopyCreak, "Creak"),
];
const FOLLOW: &Cells = &[
    (FollowPitch, "Pitch"),
    (FollowFormants, "Formants"),
    (FollowAmplitudes, "Amplitudes"),
    (FollowNoise, "Noise"),
];
const RECORD: &Cells = &[(WriteAutomation, "Write"), (LaneSet, "Lane set"), (LaneDetail, "Detail")];

const PAGES: [(bool, &str, &str); 2] = [
    (false, "Voice", "The input, its copy, and recording it."),
    (true, "Tune and harmony", "Tune the copy, add voices, and send the melody on as notes."),
];

#[derive(Default)]
pub struct CopyView {
    shows_tuning: bool,
    pitch_roll: PitchRoll,
    scroll: Scroll,
    /// When there last was a signal, on the editor's clock.
    heard_s: Option<f64>,
}

impl CopyView {
    pub fn show(&mut self, ui: &mut Ui, mut area: Rect, model: &mut Model) {
        let size = panel_size(4, 1);
        let mut side = area.cut_right(size.x);
        let pages = area.cut_top(24.0);
        segments(ui, pages.with_max_x(pages.left() + 280.0), &mut self.shows_tuning, &PAGES);
        self.pitch_roll.advance(model);
        if self.shows_tuning {
            tune::side(ui, side, &mut model.knobs);
            tune::below(ui, &mut area, model, self.pitch_roll.keys.key());
            return self.picture(ui, area, model);
        }
        control_panel(ui, area.cut_bottom(size.y), "Copy", &mut model.knobs, COPY);
        let mut row = area.cut_bottom(size.y);
        background(ui, panel(ui, row.cut_right(panel_size(2, 1).x + 24.0), "Background"), model);
        control_panel(ui, row, "Vowel and voice", &mut model.knobs, EDIT);
        control_panel(ui, side.cut_bottom(size.y), "Follow the input", &mut model.knobs, FOLLOW);
        input(ui, side.cut_top(size.y), model);
        take(ui, panel(ui, side.cut_bottom(size.y), "Take"), model);
        automation(ui, panel(ui, side, "Automation"), model);
        self.picture(ui, area, model);
    }

    fn picture(&mut self, ui: &mut Ui, area: Rect, model: &Model) {
        let (painter, now_s) = (well(ui, area), ui.input(|input| input.time));
        let has_signal = model.live.input_db() > FLOOR_DB;
        if has_signal {
            self.heard_s = Some(now_s);
        }
        let left_s = self.heard_s.map_or(0.0, |heard_s| heard_s + LINGER_S - now_s);
        if left_s <= 0.0 {
            let route = match (model.link.is_effect, model.link.has_shim) {
                (true, _) => {
                    "Put Klattice FX on a track with a voice, and play it. For a microphone, switch on the track's input monitoring."
                }
                (_, true) => {
                    "Send a voice to this instrument's side-chain input, named Voice, and switch Copy on. If your host has no side-chains for instruments, put Klattice FX on the voice's track."
                }
                _ => {
                    "Choose your microphone under Devices, below, and switch Copy on. Use headphones."
                }
            };
            return advice(ui, area, "No signal", route);
        }
        if !has_signal {
            ui.ctx().request_repaint_after_secs(left_s as f32);
        }
        self.scroll.advance(ui, model);
        match self.shows_tuning {
            true => self.pitch_roll.draw(ui, area.shrink(2.0), model),
            false => self.scroll.draw(ui, area.shrink(2.0)),
        }
        if has_signal && model.live.latest().is_some_and(|latest| latest.frame.is_none()) {
            let at = area.center_top() + vec2(0.0, 10.0);
            tag(&painter, at, egui::Align2::CENTER_TOP, "Switch Copy on to track this voice", TEXT);
        }
    }
}

fn background(ui: &mut Ui, mut area: Rect, model: &mut Model) {
    controls(ui, area.cut_left(CELL.x), &mut model.knobs, &[(BackgroundGate, "Shut out")]);
    area.min.y += 18.0;
    column(ui, area, "background", |ui| match model.live.background_db {
        Some(level_db) => {
            ui.label(RichText::new("Learned level").size(11.0).color(DIM));
            ui.label(RichText::new(format!("{level_db:.0} dB")).color(SIGNAL))
        }
        None => ui.label(RichText::new("Pause for two seconds to teach it.").size(11.0).color(DIM)),
    });
}

fn input(ui: &mut Ui, whole: Rect, model: &mut Model) {
    let mut area = panel(ui, whole, "Input");
    let corner = whole.right_top() + vec2(-MARGIN - CELL.x, 4.0);
    let channel = Rect::from_min_size(corner, vec2(CELL.x, TITLE - 8.0));
    choice(ui, channel, &mut model.knobs, InputChannel);
    controls(ui, area, &mut model.knobs, &[(InputGain, "Gain"), (InputGate, "Gate")]);
    area.min.x += 2.0 * CELL.x;
    let patch = model.knobs.patch();
    let frame =
        model.live.frame().filter(|frame| frame.level_db > patch[InputGate].max(FLOOR_DB - 10.0));
    let voicing = frame.map(|frame| frame.voicing);
    let frication = frame.map(|frame| 1.0 / (1.0 + 10f32.powf(-frame.frication_ratio_db / 10.0)));
    level_meter(ui, area.cut_top(17.0), "Level", model.live.input_db());
    for (name, share) in [("Voicing", voicing), ("Frication", frication)] {
        let reading = share.map_or("–".to_owned(), |share| format!("{:.0} %", 100.0 * share));
        meter(ui, area.cut_top(17.0), name, share.unwrap_or(0.0), &reading);
    }
}

pub(super) fn automation(ui: &mut Ui, mut area: Rect, model: &mut Model) {
    controls(ui, area.cut_top(CELL.y - 4.0), &mut model.knobs, RECORD);

    column(ui, area, "lanes", |ui| {
        ui.spacing_mut().item_spacing.y = 3.0;
        if !model.link.has_shim {
            return drop(ui.weak("There is no host to write lanes to. Keep a take."));
        }
        state(
            ui,
            model.live.recording[0],
            "Writing to lanes in Write, Touch or Latch.",
            "Lanes are not being written.",
        );
        let project = model.project();
        let help = "Lanes that the instrument wrote are on time because it reports 15 ms of latency, which keys wait for too. Once you have deleted them, this gives the time back.";
        if project.has_lanes.load(Relaxed)
            && model.live.recording[0] == Recording::Off
            && action(ui, "Forget the lanes", help)
        {
            project.has_lanes.store(false, Relaxed);
            project.changes.note();
        }
        if model.link.route.needs_open_editor() {
            ui.label(
                RichText::new("⚠  This host records only with this window open.")
                    .small()
                    .color(ACCENT),
            );
        }
    });
}

fn take(ui: &mut Ui, mut area: Rect, model: &mut Model) {
    controls(ui, area.cut_left(CELL.x), &mut model.knobs, &[(KeepTake, "Keep take")]);
    area.min.y += 24.0;
    column(ui, area, "take", |ui| {
        state(ui, model.live.recording[1], "Recording a take.", "No take is being kept.")
    });
}

fn state(ui: &mut Ui, state: Recording, writing: &str, off: &str) {
    let (text, colour) = match state {
        Recording::Off => (off.to_owned(), DIM),
        Recording::Disarmed => (
            "⚠  Paused, to keep what is recorded. Switch it off and on to write again.".to_owned(),
            ACCENT,
        ),
        Recording::Stopped => ("■  Waiting for the host to play.".to_owned(), TEXT),
        Recording::Waiting => ("○  Ready, and waiting for a voice.".to_owned(), TEXT),
        Recording::Writing => (format!("●  {writing}"), ALERT),
    };
    ui.label(RichText::new(text).size(11.5).color(colour));
}
