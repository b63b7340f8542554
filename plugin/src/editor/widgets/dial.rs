//! Numbers that are dragged, typed and reset: the knob, and the bar that fills tables.

use std::f32::consts::PI;

use egui::{CursorIcon, Rect, Response, Role, Sense, Stroke, Ui, Vec2, WidgetInfo, vec2};
use klattice_core::params::{Param, Spec};

use super::input::{arrow_steps, control_menu, wheel_steps};
use super::typing::Reading;
use super::{explain, show_focus};
use crate::editor::model::Notice;
use crate::editor::model::knobs::Knobs;
use crate::editor::theme::{ACCENT, LINE, RAISED, TEXT, WELL};

/// The drag that covers a parameter's whole travel, in points.
const FULL_DRAG: f32 = 220.0;
/// How much of the travel a notch of the wheel or an arrow key covers.
const NUDGE: f32 = 0.02;
/// How much Shift slows a drag.
pub const FINE: f32 = 0.1;
/// A gain with this minimum rises from silence, and does not swing about 0 dB.
const GAIN_OFF_DB: f32 = -60.0;
const HOW: &str = "Drag, scroll or use the arrow keys, with Shift for fine steps. Double-click resets. Right-click to type or for MIDI learn.";

pub(super) fn knob(ui: &mut Ui, cell: Rect, knobs: &mut Knobs, param: Param) {
    let response = operate(ui, cell.with_max_y(cell.bottom() - 20.0), knobs, param);
    let (spec, centre, radius) = (param.spec(), cell.center() - vec2(0.0, 1.0), 18.0);
    let direction = |normalized: f32| Vec2::angled(PI * (0.75 + 1.5 * normalized));
    let arc = |from: f32, to: f32| {
        let steps = ((to - from).abs() * 32.0).ceil().max(1.0) as u8;
        let normalized = |step: u8| from + (to - from) * f32::from(step) / f32::from(steps);
        (0..=steps).map(|step| centre + direction(normalized(step)) * radius).collect()
    };
    let (normalized, painter) = (spec.normalize(knobs.patch()[param]), ui.painter());
    painter.line(arc(0.0, 1.0), Stroke::new(3.0, WELL));
    if normalized != origin(param) {
        painter.line(arc(origin(param), normalized), Stroke::new(3.0, ACCENT));
    }
    let is_touched = response.hovered() || response.dragged();
    painter.circle(centre, radius - 5.0, if is_touched { LINE } else { RAISED }, (1.0, LINE));
    let pointer = [4.0, radius - 6.0].map(|reach| centre + direction(normalized) * reach);
    painter.line_segment(pointer, Stroke::new(2.0, TEXT));

    let field = cell.with_min_y(cell.bottom() - 20.0).with_max_y(cell.bottom() - 2.0);
    let reading = ui.interact(field, response.id.with("reading"), Sense::CLICK);
    reading.widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("Type {}", spec.name)));
    let wants_typing = reading.on_hover_cursor(CursorIcon::Text).clicked();
    show_value(ui, field, &response, wants_typing, knobs, param);
    // The tooltip goes under the reading, not over it.
    explain(response.with_new_rect(cell), param, HOW);
}

pub fn value_bar(ui: &mut Ui, area: Rect, knobs: &mut Knobs, param: Param) {
    let response = operate(ui, area, knobs, param);
    let is_touched = response.hovered() || response.dragged();
    ui.painter().rect_filled(area, 4.0, if is_touched { RAISED } else { WELL });
    let track = area.x_range().shrink(4.0);
    let ends = [origin(param), param.spec().normalize(knobs.patch()[param])];
    let [from, to] = ends.map(|normalized| track.min + track.span() * normalized);
    ui.painter().hline(from.min(to)..=from.max(to), area.bottom() - 2.0, (2.0, ACCENT));
    show_value(ui, area, &response, false, knobs, param);
    explain(response, param, HOW);
}

/// Where on its travel a parameter's bar starts: at zero, if it swings both ways from there.
fn origin(param: Param) -> f32 {
    let spec = param.spec();
    let swings = spec.min < 0.0 && spec.max > 0.0 && spec.min != GAIN_OFF_DB;
    if swings { spec.normalize(0.0) } else { 0.0 }
}

fn operate(ui: &Ui, area: Rect, knobs: &mut Knobs, param: Param) -> Response {
    let response = ui.interact(area, ui.scope_id().with(param), Sense::click_and_drag());
    let (spec, value) = (param.spec(), knobs.patch()[param]);
    let pace = if ui.input(|input| input.modifiers.shift) { FINE } else { 1.0 };
    let steps = wheel_steps(ui, &response) + arrow_steps(ui, &response);
    if response.drag_started() || response.clicked() {
        response.request_focus();
    }
    if response.dragged_by(egui::PointerButton::Primary) {
        // The travel is kept unrounded, so that a slow drag still moves a count.
        let kept = ui.data(|data| data.get_temp(response.id)).filter(|_| !response.drag_started());
        let step = (response.drag_delta().x - response.drag_delta().y) * pace / FULL_DRAG;
        let normalized = (kept.unwrap_or(spec.normalize(value)) + step).clamp(0.0, 1.0);
        ui.data_mut(|data| data.insert_temp(response.id, normalized));
        knobs.hold(param, spec.denormalize(normalized));
    } else if response.double_clicked() {
        knobs.set(param, knobs.default_of(param));
    } else if steps != 0.0 {
        knobs.nudge(param, nudged(param, value, steps, pace));
    }
    response.widget_info(|| WidgetInfo::slider(true, knobs.patch()[param].into(), spec.name));
    show_focus(ui, &response);
    response.on_hover_cursor(CursorIcon::ResizeVertical)
}

/// Counts go in ones, and pitches in semitones.
fn nudged(param: Param, value: f32, steps: f32, pace: f32) -> f32 {
    let spec = param.spec();
    match spec.unit {
        _ if spec.is_stepped() => value + steps,
        _ if param == Param::Pitch => value * (steps * pace / 12.0).exp2(),
        "st" => value + steps * pace,
        _ => spec.denormalize(spec.normalize(value) + steps * pace * NUDGE),
    }
}

/// Whether a parameter is an amount from none to all. Tiers keep the numbers that Praat has.
fn is_share(spec: &Spec) -> bool {
    spec.unit.is_empty() && spec.max == 1.0 && spec.tier.is_none()
}

/// The value, with no more digits than can be heard.
fn reading(spec: &Spec, value: f32) -> String {
    match spec.unit {
        _ if is_share(spec) => format!("{:.0} %", 100.0 * value),
        "" if !spec.is_stepped() => format!("{value:.2}"),
        "dB" => spec.format((10.0 * value).round() / 10.0),
        _ if value.abs() >= 100.0 => spec.format(value.round()),
        _ => spec.format(value),
    }
}

fn parse(spec: &Spec, text: &str) -> Option<f32> {
    let percent = spec.parse(&format!("{text} %")).filter(|_| is_share(spec));
    percent.or_else(|| spec.parse(text))
}

/// Shows the value, or the field that it is being typed into.
fn show_value(
    ui: &mut Ui,
    area: Rect,
    dial: &Response,
    wants_typing: bool,
    knobs: &mut Knobs,
    param: Param,
) {
    let wants_typing = control_menu(ui, dial, knobs, param, true) || wants_typing;
    let (spec, value) = (param.spec(), knobs.patch()[param]);
    let exact = if is_share(spec) { reading(spec, value) } else { spec.format(value) };
    let field = Reading { owner: dial, name: spec.name, shown: reading(spec, value), exact };
    let Some(text) = field.show(ui, area, wants_typing, |text| parse(spec, text).is_some()) else {
        return;
    };
    let range = format!("from {} to {}", reading(spec, spec.min), reading(spec, spec.max));
    let remark = match parse(spec, &text).inspect(|&value| knobs.set(param, value)) {
        Some(value) if (spec.min..=spec.max).contains(&value) => return,
        Some(_) => format!("{} goes only {range}.", spec.name),
        None => {
            let or_note = if param == Param::Pitch { ", or a note such as A3" } else { "" };
            format!("“{text}” cannot be read. {} takes a value {range}{or_note}.", spec.name)
        }
    };
    knobs.notice = Some(Notice::Refused(remark));
}
