//! The few widgets that every view is made of.

mod dial;
mod input;
pub mod layout;
pub mod plot;
mod typing;

use egui::{
    Align2, Button, Painter, Popup, Pos2, Rect, Response, Role, Sense, Shape, Stroke, StrokeKind,
    Ui, Vec2, WidgetInfo, vec2,
};
use klattice_core::params::{Param, Scale};

use super::model::knobs::Knobs;
use super::model::live::FLOOR_DB;
use super::theme::{self, ACCENT, ALERT, DIM, LINE, PANEL, RAISED, SIGNAL, TEXT, WELL};
pub use dial::{FINE, value_bar};
use input::control_menu;
pub use input::{arrow_steps, keep_arrows, wheel_steps};
use layout::Cut;
pub use typing::{Reading, select_all};

/// The room for one control. A choice takes two.
pub const CELL: Vec2 = vec2(74.0, 76.0);

/// Parameters, each with the short name that its panel needs.
pub type Cells<'a> = [(Param, &'a str)];

/// Fills an area with controls, row by row.
pub fn controls(ui: &mut Ui, area: Rect, knobs: &mut Knobs, cells: &Cells) {
    let size_of = |param: Param| match param.spec().scale {
        Scale::Choice(_) => CELL * vec2(2.0, 1.0),
        _ => CELL,
    };
    let width: f32 = cells.iter().map(|cell| size_of(cell.0).x).sum();
    let rows = (width / CELL.x / (area.width() / CELL.x + 0.01).floor()).ceil();
    // Rows spread out a little in a tall panel.
    let row_height = ((area.height() + 10.0) / rows).floor().clamp(CELL.y + 4.0, CELL.y + 28.0);
    let mut corner = area.min;
    for &(param, label) in cells {
        let (scale, size) = (param.spec().scale, size_of(param));
        if corner.x + size.x > area.right() + 1.0 {
            corner = Pos2::new(area.left(), corner.y + row_height);
        }
        let cell = Rect::from_min_size(corner, size);
        corner.x += size.x;
        ui.painter().text(cell.center_top(), Align2::CENTER_TOP, label, theme::font(11.0), DIM);
        let middle = |size| Rect::from_center_size(cell.center() - vec2(0.0, 2.0), size);
        match scale {
            Scale::Switch => {
                switch(ui, middle(vec2(36.0, 20.0)), knobs, param);
                let (foot, text) =
                    (cell.center_bottom(), param.spec().format(knobs.patch()[param]));
                ui.painter().text(
                    foot - vec2(0.0, 11.0),
                    Align2::CENTER_CENTER,
                    text,
                    theme::font(11.5),
                    TEXT,
                );
            }
            Scale::Choice(_) => choice(ui, middle(vec2(size.x - 20.0, 26.0)), knobs, param),
            _ => dial::knob(ui, cell, knobs, param),
        }
    }
}

/// A titled panel of controls.
pub fn control_panel(ui: &mut Ui, area: Rect, title: &str, knobs: &mut Knobs, cells: &Cells) {
    controls(ui, layout::panel(ui, area, title), knobs, cells);
}

/// The size of a panel with room for this many controls.
pub fn panel_size(columns: u8, rows: u8) -> Vec2 {
    let room = vec2(f32::from(columns) * CELL.x, f32::from(rows) * (CELL.y + 4.0));
    room + vec2(2.0 * layout::MARGIN, layout::TITLE)
}

fn explain(response: Response, param: Param, how: &str) {
    response.on_hover_ui(|ui| {
        ui.label(egui::RichText::new(param.spec().name).font(theme::strong_font(12.5)));
        ui.label(param.spec().help);
        if !how.is_empty() {
            ui.label(egui::RichText::new(how).small().weak());
        }
    });
}

fn show_focus(ui: &Ui, response: &Response) {
    if response.has_focus() {
        ui.painter().rect_stroke(response.rect, 4.0, (1.0, ACCENT), StrokeKind::Outside);
    }
}

pub fn switch(ui: &Ui, area: Rect, knobs: &mut Knobs, param: Param) {
    let response = ui.interact(area.expand(3.0), ui.scope_id().with(param), Sense::click());
    if response.clicked() {
        knobs.set(param, f32::from(!knobs.patch().is_on(param)));
    }
    let steps = arrow_steps(ui, &response);
    if steps != 0.0 {
        knobs.set(param, f32::from(steps > 0.0));
    }
    let (is_on, radius) = (knobs.patch().is_on(param), area.height() / 2.0);
    response.widget_info(|| WidgetInfo::selected(Role::Switch, true, is_on, param.spec().name));
    let (track, thumb, centre) = match is_on {
        true => (ACCENT, WELL, area.right_center() - vec2(radius, 0.0)),
        false => (WELL, DIM, area.left_center() + vec2(radius, 0.0)),
    };
    let edge = Stroke::new(
        1.0,
        if response.hovered() {
            TEXT
        } else if is_on {
            ACCENT
        } else {
            LINE
        },
    );
    ui.painter().rect(area, radius, track, edge, StrokeKind::Inside);
    ui.painter().circle_filled(centre, radius - 3.5, thumb);
    show_focus(ui, &response);
    control_menu(ui, &response, knobs, param, false);
    explain(response, param, "");
}

pub fn choice(ui: &Ui, area: Rect, knobs: &mut Knobs, param: Param) {
    let Scale::Choice(names) = param.spec().scale else { return };
    let chosen = knobs.patch().choice(param);
    let name = |index: usize| match param {
        Param::TargetVowel | Param::OnsetVowel => {
            format!("{}   {}", klattice_core::params::vowels::SYMBOLS[index], names[index])
        }
        _ => names[index].to_owned(),
    };
    let response = drop_down(ui, area, param.spec().name, &name(chosen), |ui| {
        for index in 0..names.len() {
            if ui.selectable_label(index == chosen, name(index)).clicked() {
                knobs.set(param, index as f32);
            }
        }
    });
    if response.double_clicked() {
        knobs.set(param, knobs.default_of(param));
    }
    // The list runs down, so down is the next.
    let steps = wheel_steps(ui, &response) + arrow_steps(ui, &response);
    if steps != 0.0 {
        knobs.nudge(param, chosen as f32 - steps);
    }
    control_menu(ui, &response, knobs, param, false);
    explain(response, param, "Scroll to step. Double-click resets.");
}

/// A field that shows `text` and opens a list.
pub fn drop_down(
    ui: &Ui,
    area: Rect,
    name: &str,
    text: &str,
    list: impl FnOnce(&mut Ui),
) -> Response {
    let response = ui.interact(area, ui.scope_id().with(name), Sense::click());
    response.widget_info(|| WidgetInfo::labeled(Role::ComboBox, true, name));
    let painter = ui.painter_at(area);
    painter.rect_filled(area, 4.0, if response.hovered() { LINE } else { RAISED });
    painter.text(
        area.left_center() + vec2(9.0, 0.0),
        Align2::LEFT_CENTER,
        text,
        theme::font(12.5),
        TEXT,
    );
    let tip = area.right_center() + vec2(-11.0, 2.0);
    painter.line(vec![tip + vec2(-3.5, -3.5), tip, tip + vec2(3.5, -3.5)], Stroke::new(1.3, DIM));
    show_focus(ui, &response);
    Popup::menu(&response).show(|ui| {
        ui.set_min_width(area.width() - 12.0);
        ui.spacing_mut().item_spacing.y = 0.0;
        ui.spacing_mut().button_padding.x = 6.0;
        list(ui);
    });
    response
}

pub fn menu(ui: &mut Ui, title: &str, width: f32, list: impl FnOnce(&mut Ui)) {
    let (_, area) = ui.allocate_space(vec2(width, 24.0));
    drop_down(ui, area, title, title, list);
}

/// How far a drag has gone sideways, up to and including the frame in which it is let go.
pub fn drag_way(ui: &Ui, response: &Response) -> f32 {
    let kept =
        ui.data(|data| data.get_temp::<f32>(response.id)).filter(|_| !response.drag_started());
    let is_pulled = response.dragged() || response.drag_stopped();
    let from = ui.input(|input| input.pointer.press_origin().zip(input.pointer.latest_pos()));
    let way = from.map(|(from, to)| to.x - from.x).or(kept).filter(|_| is_pulled).unwrap_or(0.0);
    ui.data_mut(|data| data.insert_temp(response.id, way));
    way
}

/// A button with a tooltip. Returns whether it was clicked.
pub fn action(ui: &mut Ui, label: &str, help: &str) -> bool {
    action_if(ui, true, label, help)
}

pub fn action_if(ui: &mut Ui, is_possible: bool, label: &str, help: &str) -> bool {
    let button = ui.add_enabled(is_possible, Button::new(label));
    button.on_hover_text(help).on_disabled_hover_text(help).clicked()
}

/// Chooses one of a few options, each with a name and a tooltip.
pub fn segments<T: Copy + PartialEq>(
    ui: &Ui,
    area: Rect,
    chosen: &mut T,
    options: &[(T, &str, &str)],
) {
    ui.painter().rect_filled(area, 5.0, PANEL);
    let size = vec2(area.width() / options.len() as f32, area.height());
    for (index, &(option, name, help)) in options.iter().enumerate() {
        let place = Rect::from_min_size(area.min + vec2(index as f32 * size.x, 0.0), size);
        let response = ui.interact(place, ui.scope_id().with(("segment", name)), Sense::click());
        if response.clicked() {
            *chosen = option;
        }
        let is_chosen = *chosen == option;
        response.widget_info(|| WidgetInfo::selected(Role::Tab, true, is_chosen, name));
        if is_chosen {
            ui.painter().rect_filled(place, 5.0, RAISED);
            ui.painter().hline(place.x_range().shrink(12.0), place.bottom() - 1.0, (2.0, ACCENT));
        }
        let colour = if is_chosen || response.hovered() { TEXT } else { DIM };
        ui.painter().text(
            place.center(),
            Align2::CENTER_CENTER,
            name,
            theme::strong_font(12.5),
            colour,
        );
        show_focus(ui, &response);
        response.on_hover_text(help);
    }
}

/// A name, a bar that is filled to `share`, and a reading.
pub fn meter(ui: &Ui, mut area: Rect, name: &str, share: f32, reading: &str) -> Rect {
    let (painter, font) = (ui.painter(), theme::font(11.0));
    let name_area = area.cut_left(if name.len() > 1 { 50.0 } else { 8.0 });
    painter.text(name_area.left_center(), Align2::LEFT_CENTER, name, font.clone(), DIM);
    painter.text(area.cut_right(38.0).right_center(), Align2::RIGHT_CENTER, reading, font, TEXT);
    let bar = Rect::from_center_size(area.center(), vec2(area.width(), 7.0));
    painter.rect_filled(bar, 2.0, WELL);
    if share > 0.0 {
        painter.rect_filled(bar.with_max_x(bar.left() + bar.width() * share.min(1.0)), 2.0, SIGNAL);
    }
    bar
}

/// A peak meter in dB re full scale.
pub fn level_meter(ui: &Ui, area: Rect, name: &str, level_db: f32) {
    let reading =
        if level_db > FLOOR_DB { format!("{} dB", level_db.round() as i32) } else { "–".into() };
    let bar = meter(ui, area, name, 1.0 - level_db / FLOOR_DB, &reading);
    if level_db > -1.5 {
        ui.painter().rect_filled(bar.with_min_x(bar.right() - 6.0).expand(1.0), 2.0, ALERT);
    }
}

/// A line through `points` that ends in an arrowhead.
pub fn arrow(painter: &Painter, points: Vec<Pos2>, stroke: Stroke) {
    let [.., before, tip] = points[..] else { return };
    let along = (tip - before).normalized() * (4.0 + 2.0 * stroke.width);
    let head = vec![tip, tip - along + along.rot90() * 0.55, tip - along - along.rot90() * 0.55];
    painter.line(points, stroke);
    painter.add(Shape::convex_polygon(head, stroke.color, Stroke::NONE));
}
