//! The row under the picture: how notes play the clip, and its files.

use egui::{Align2, Rect, Ui, vec2};
use klattice_core::params::Param::{self, *};
use klattice_core::params::Scale;

use crate::editor::model::Model;
use crate::editor::theme::{self, DIM, PANEL, RADIUS};
use crate::editor::views::clip_menu;
use crate::editor::widgets::layout::{Cut, row};
use crate::editor::widgets::{action_if, choice, menu, value_bar};

pub const HEIGHT: f32 = 36.0;

/// Each with its label and its width.
const CONTROLS: [(Param, &str, f32); 5] = [
    (ClipMode, "Mode", 88.0),
    (ClipPitch, "Pitch", 104.0),
    (ClipModel, "Model", 86.0),
    (ClipSpeed, "Speed", 54.0),
    (ClipPosition, "Position", 54.0),
];

pub fn show(ui: &mut Ui, area: Rect, model: &mut Model) {
    ui.painter().rect_filled(area, RADIUS, PANEL);
    let mut room = area.shrink2(vec2(10.0, 6.0));
    let title = ui.painter().text(
        room.left_center(),
        Align2::LEFT_CENTER,
        "NOTES PLAY",
        theme::strong_font(10.5),
        DIM,
    );
    room.cut_left(title.width());
    for (param, label, width) in CONTROLS {
        let label = ui.painter().text(
            room.left_center(),
            Align2::LEFT_CENTER,
            label,
            theme::font(11.0),
            DIM,
        );
        room.min.x = (label.right() + 5.0).round();
        let place = room.cut_left(width);
        match param.spec().scale {
            Scale::Choice(_) => choice(ui, place, &mut model.knobs, param),
            _ => value_bar(ui, place, &mut model.knobs, param),
        }
    }
    row(ui, room.cut_right(218.0), "files", |ui| {
        menu(ui, "Import", 70.0, |ui| clip_menu::imports(ui, model));
        menu(ui, "Export", 70.0, |ui| clip_menu::exports(ui, model));
        if action_if(
            ui,
            model.clip.current().is_some(),
            "Remove",
            "Takes this clip or take out of the project. Undo brings it back.",
        ) {
            model.delete_take();
        }
    });
}
