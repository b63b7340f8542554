//! The row that tunes the notes of the selection, or of the whole clip, and changes how they move.

use egui::{Button, Rect, Ui, vec2};
use klattice_core::edit::Movement;
use klattice_core::params::Param;

use crate::editor::model::Model;
use crate::editor::widgets::layout::{Cut, row};
use crate::editor::widgets::{action_if, choice};

const MOVEMENTS: [(Movement, &str); 2] =
    [(Movement::Vibrato, "Vibrato"), (Movement::Drift, "Drift")];
/// Each button, what is read out for it, and its factor.
const AMOUNTS: [(&str, &str, f64); 3] =
    [("None", "No", 0.0), ("Less", "Less", 0.6), ("More", "More", 1.5)];

pub fn show(ui: &mut Ui, mut area: Rect, model: &mut Model) {
    let is_ready = model.picture().is_some();
    let scope = if model.selected().is_some() { "the selection" } else { "the whole clip" };
    row(ui, area.cut_left(102.0), "snap", |ui| {
        if action_if(
            ui,
            is_ready,
            "Snap to scale",
            &format!("Moves each note of {scope} onto the scale, and keeps its shape."),
        ) {
            model.snap_notes();
        }
    });
    for (param, width) in [(Param::TuneKey, 48.0), (Param::TuneScale, 132.0)] {
        choice(ui, area.cut_left(width).shrink2(vec2(0.0, 1.0)), &mut model.knobs, param);
    }
    row(ui, area.cut_right(60.0), "ripple", |ui| {
        let help = "On, a new length, Delete and Paste move all that comes later. Off, the rest of the song stays where it is.";
        model.ripples ^=
            ui.add(Button::new("Ripple").selected(model.ripples)).on_hover_text(help).clicked();
    });
    row(ui, area, "movements", |ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        ui.spacing_mut().button_padding.x = 8.0;
        for (movement, name) in MOVEMENTS {
            ui.add_space(12.0);
            ui.weak(name);
            ui.add_space(3.0);
            for (label, amount, factor) in AMOUNTS {
                let name = format!("{amount} {}", name.to_lowercase());
                let button = ui.add_enabled(is_ready, Button::new(label)).accessible_name(&name);
                if button.on_hover_text(format!("{name} in each note of {scope}.")).clicked() {
                    model.scale_movement(movement, factor);
                }
            }
        }
    });
}
