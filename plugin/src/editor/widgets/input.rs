//! What every control answers to besides a drag: the wheel, the arrow keys and the right button.

use egui::{Event, EventFilter, Key, Modifiers, MouseWheelUnit, Popup, Response, Ui, vec2};
use klattice_core::params::Param;

use super::action;
use crate::editor::model::knobs::Knobs;
use crate::editor::theme::{ACCENT, SIGNAL};

/// How far a touchpad scrolls for one notch of a wheel.
const POINTS_PER_NOTCH: f32 = 40.0;

/// The whole notches that the wheel has turned over a control. Up is more.
pub fn wheel_steps(ui: &Ui, response: &Response) -> f32 {
    if !response.hovered() {
        return 0.0;
    }
    let notches = |event: &Event| match *event {
        // With Shift, some systems turn the wheel sideways.
        Event::MouseWheel { unit: MouseWheelUnit::Point, delta, .. } => {
            (delta.x + delta.y) / POINTS_PER_NOTCH
        }
        Event::MouseWheel { delta, .. } => delta.x + delta.y,
        _ => 0.0,
    };
    let turned: f32 = ui.input(|input| input.events.iter().map(notches).sum());
    ui.data_mut(|data| {
        let total = data.get_temp_mut_or_default::<f32>(response.id.with("wheel"));
        let steps = (*total + turned).trunc();
        *total += turned - steps;
        steps
    })
}

/// Keeps the arrow keys from moving the focus off a widget that uses them.
pub fn keep_arrows(ui: &Ui, response: &Response) {
    let filter =
        EventFilter { horizontal_arrows: true, vertical_arrows: true, ..Default::default() };
    ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, filter));
}

/// The presses of arrow keys for the control that has the focus, or else for the one under the
/// mouse. Up and right are more.
pub fn arrow_steps(ui: &Ui, response: &Response) -> f32 {
    keep_arrows(ui, response);
    let is_free = ui.memory(|memory| memory.focused().is_none());
    if !(response.has_focus() || is_free && response.hovered()) {
        return 0.0;
    }
    let mut count =
        |key| ui.input_mut(|input| input.count_and_consume_key(Modifiers::NONE, key)) as f32;
    let [up, right, down, left] =
        [Key::ArrowUp, Key::ArrowRight, Key::ArrowDown, Key::ArrowLeft].map(&mut count);
    up + right - down - left
}

/// The menu of the right button, and the dot of a learned controller. Returns whether the user wants
/// to type a value.
pub fn control_menu(
    ui: &Ui,
    response: &Response,
    knobs: &mut Knobs,
    param: Param,
    can_type: bool,
) -> bool {
    let (controller, dot) = (knobs.controller(param), response.rect.right_top() + vec2(-5.0, 5.0));
    if knobs.learner() == Some(param) {
        ui.painter().circle_stroke(dot, 4.0, (2.0, ACCENT));
    } else if controller.is_some() {
        ui.painter().circle_filled(dot, 2.5, SIGNAL);
    }
    let menu = Popup::context_menu(response).id(response.id.with("menu")).show(|ui| {
        let types = can_type && action(ui, "Type a value", "Or click the reading.");
        if action(ui, "Reset", "Goes back to the default.") {
            knobs.set(param, knobs.default_of(param));
        }
        ui.separator();
        if action(ui, "MIDI learn", "The next MIDI controller that you move will move this.") {
            knobs.learn(Some(param));
        }
        if controller
            .is_some_and(|it| action(ui, &format!("Forget CC {it}"), "Frees the controller."))
        {
            knobs.forget_controller(param);
        }
        types
    });
    menu.is_some_and(|menu| menu.inner)
}
