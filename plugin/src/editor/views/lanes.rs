//! Writing the host's automation lanes, and the parameters that only those lanes play.

use egui::{Rect, RichText, Ui};
use klattice_core::params::LaneSet;
use klattice_core::params::Param::*;

use super::copy::automation;
use crate::editor::model::Model;
use crate::editor::theme::{DIM, TEXT};
use crate::editor::widgets::layout::{Cut, column, panel};
use crate::editor::widgets::{Cells, control_panel, panel_size};

const VOICE: &Cells = &[
    (LaneLoudness, "Loudness"),
    (Pitch, "Pitch"),
    (F1, "F1"),
    (F2, "F2"),
    (F3, "F3"),
    (LaneBreath, "Breath"),
    (LaneHiss, "Hiss"),
    (LaneHissPitch, "Hiss pitch"),
    (LaneCreak, "Creak"),
];
const COLOUR: &Cells = &[
    (LaneBass, "Bass"),
    (LaneMiddle, "Middle"),
    (LaneF2Level, "F2 level"),
    (LaneF3Level, "F3 level"),
    (LanePresence, "Presence"),
    (LaneAir, "Air"),
    (LaneNasality, "Nasality"),
    (LaneSoftness, "Softness"),
    (LaneF4Shift, "F4 shift"),
];
const FULL: &Cells = &[
    (FullLanes, "Playing"),
    (AnchorF1, "Anchor F1"),
    (AnchorF2, "Anchor F2"),
    (AnchorF3, "Anchor F3"),
];

const STEPS: [&str; 4] = [
    "Arm the plugin's lanes in your host, in Touch or Latch mode.",
    "Switch Write on, start the transport, and speak or sing.",
    "Stop, switch Write off and mute the voice. The lanes now speak, and your patch is as it was.",
    "Drag the F1 and F2 lanes to change a vowel, Pitch to change the tune, and Lane Loudness to change the stress.",
];

pub fn show(ui: &mut Ui, mut area: Rect, model: &mut Model) {
    let size = panel_size(4, 1);
    let mut side = area.cut_right(size.x);
    control_panel(
        ui,
        side.cut_bottom(size.y),
        "Full set, besides the tiers",
        &mut model.knobs,
        FULL,
    );
    automation(ui, panel(ui, side, "Automation"), model);
    control_panel(ui, area.cut_bottom(size.y), "Small set: colour", &mut model.knobs, COLOUR);
    control_panel(ui, area.cut_bottom(size.y), "Small set: voice", &mut model.knobs, VOICE);
    column(ui, panel(ui, area, "Recording a voice into lanes").shrink(2.0), "steps", |ui| {
        ui.spacing_mut().item_spacing.y = 8.0;
        for (number, step) in (1..).zip(STEPS) {
            ui.label(RichText::new(format!("{number}.  {step}")).color(TEXT));
        }
        let about = match LaneSet::of(model.knobs.patch()) {
            LaneSet::Small => {
                "Small writes the lanes below. They need nothing else, so you can cut them, move them, or paste them on another Klattice."
            }
            LaneSet::Full => {
                "Full writes every tier of the copy. It is closer to the voice, and too much to edit by hand beyond F1 to F3 and Pitch."
            }
        };
        ui.label(RichText::new(about).color(DIM));
    });
}
