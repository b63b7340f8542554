//! The bottom bar: keyboard and output.

use egui::{Align2, Pos2, Rect, Role, Sense, Stroke, Ui, ViewportCommand, WidgetInfo, pos2, vec2};
use klattice_core::params::Param;

use super::prompts::{Prompts, Question};
use crate::editor::model::Model;
use crate::editor::model::settings::MIN_SIZE;
use crate::editor::theme::{self, ACCENT, DIM, TEXT, WELL};
use crate::editor::widgets::layout::{Cut, panel};
use crate::editor::widgets::{CELL, controls, level_meter};
use crate::feed::Command;
use crate::link::DeviceRequest;

pub const HEIGHT: f32 = CELL.y + 6.0;
const LOWEST_KEY: u8 = 36;
const WHITE_KEYS: u8 = 29;

#[derive(Default)]
pub struct Footer {
    key: Option<u8>,
}

impl Footer {
    /// Returns where the keyboard is.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        mut area: Rect,
        model: &mut Model,
        prompts: &mut Prompts,
    ) -> Rect {
        let mut output = area.cut_right(3.0 * CELL.x + 190.0);
        panel(ui, output, "");
        let mut meters =
            output.cut_right(176.0).shrink2(vec2(8.0, 20.0)).translate(vec2(-8.0, 0.0));
        if let Some(devices) = model.link.devices.get() {
            meters = meters.translate(vec2(0.0, -12.0));
            let place =
                Rect::from_min_size(meters.min + vec2(0.0, 44.0), vec2(meters.width(), 22.0));
            let button = ui.place(place, egui::Button::new("Devices…"));
            if button
                .on_hover_text("Chooses the output, the microphone and the MIDI input.")
                .clicked()
            {
                devices.ask(DeviceRequest::Refresh);
                prompts.ask(Question::Devices, String::new());
            }
        }
        for (name, level_db) in ["L", "R"].into_iter().zip(model.live.output_db()) {
            level_meter(ui, meters.cut_top(17.0), name, level_db);
        }
        let cells =
            [(Param::Drone, "Drone"), (Param::Bypass, "Bypass"), (Param::OutputGain, "Output")];
        controls(ui, output.translate(vec2(4.0, 6.0)), &mut model.knobs, &cells);
        self.keyboard(ui, area, model);
        area
    }

    fn keyboard(&mut self, ui: &Ui, area: Rect, model: &Model) {
        let response = ui.interact(area, ui.scope_id().with("keyboard"), Sense::DRAG);
        response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, "Keyboard"));
        let keys = keys(area);
        let pointer =
            response.interact_pointer_pos().filter(|_| response.is_pointer_button_down_on());
        let hit = pointer.and_then(|at| Some((at, keys.iter().rfind(|key| key.1.contains(at))?)));
        let key = hit.map(|(_, key)| key.0);
        if std::mem::replace(&mut self.key, key) != key {
            let velocity = |at: Pos2, key: Rect| 0.3 + 0.7 * (at.y - key.top()) / key.height();
            model.feed.send(Command::Key(hit.map(|(at, key)| (key.0, velocity(at, key.1)))));
        }

        let semitones = |hz: f32| (69.0 + 12.0 * (hz / 440.0).log2()).round() as u8;
        let sounding: Vec<u8> =
            model.live.voices().map(|voice| semitones(voice.pitch_hz)).collect();
        for (number, rect) in keys {
            let is_black = rect.height() < area.height();
            let fill = match is_black {
                _ if key == Some(number) => ACCENT,
                true => WELL,
                false => TEXT.lerp_to_gamma(DIM, 0.55),
            };
            let corners = egui::CornerRadius { sw: 3, se: 3, ..Default::default() };
            ui.painter().rect_filled(rect.shrink2(vec2(0.5, 0.0)), corners, fill);
            let foot = rect.center_bottom();
            if sounding.contains(&number) {
                let centre = foot - vec2(0.0, if is_black { 9.0 } else { 23.0 });
                ui.painter().circle(centre, 4.0, theme::SIGNAL, Stroke::new(1.5, WELL));
            }
            if number % 12 == 0 {
                let name = format!("C{}", number / 12 - 1);
                ui.painter().text(
                    foot - vec2(0.0, 3.0),
                    Align2::CENTER_BOTTOM,
                    name,
                    theme::font(10.0),
                    WELL,
                );
            }
        }
        let letters = match model.link.has_shim {
            true => "",
            false => " The letters A to L and the row above play too; Z and X change the octave.",
        };
        response
            .on_hover_text(format!("Plays a note: louder towards the front of a key.{letters}"));
    }
}

/// Each key's number and place, with the black ones last.
fn keys(area: Rect) -> Vec<(u8, Rect)> {
    let width = area.width() / f32::from(WHITE_KEYS);
    let number =
        |white: u8| LOWEST_KEY + white / 7 * 12 + [0, 2, 4, 5, 7, 9, 11][usize::from(white % 7)];
    let place = |whites: f32, size| Rect::from_min_size(area.min + vec2(whites * width, 0.0), size);
    let whites = (0..WHITE_KEYS).map(|n| (number(n), place(n.into(), vec2(width, area.height()))));
    let gaps = (1..WHITE_KEYS).filter(|&n| number(n) - number(n - 1) == 2);
    let black = vec2(0.6 * width, 0.58 * area.height());
    whites.chain(gaps.map(|n| (number(n) - 1, place(f32::from(n) - 0.3, black)))).collect()
}

/// For hosts whose own frame cannot be dragged.
pub fn resize_corner(ui: &Ui, window: Rect) {
    let corner = Rect::from_min_max(window.max - vec2(14.0, 14.0), window.max);
    let response = ui.interact(corner, ui.scope_id().with("resize"), Sense::DRAG);
    response.widget_info(|| WidgetInfo::labeled(Role::Splitter, true, "Resize"));
    for reach in [7.0, 11.0] {
        let ends = [pos2(-reach, -2.0), pos2(-2.0, -reach)].map(|end| end + window.max.to_vec2());
        ui.painter().line_segment(ends, Stroke::new(1.0, DIM));
    }
    let is_dragged = response.dragged() || response.drag_stopped();
    // The response has no position in the frame in which the pointer leaves the window.
    let (pointer, has_left) =
        ui.input(|input| (input.pointer.interact_pos(), !input.pointer.has_pointer()));
    if response.dragged() && has_left {
        // Its release may never be reported.
        ui.ctx().stop_dragging();
    }
    if let Some(pointer) = pointer.filter(|_| is_dragged) {
        let size = (pointer - window.min + vec2(7.0, 7.0)).max(MIN_SIZE).round();
        if (size - window.size()).length() >= 1.0 {
            ui.ctx().send_viewport_cmd(ViewportCommand::InnerSize(size));
        }
    }
    response.on_hover_cursor(egui::CursorIcon::ResizeNwSe);
}
