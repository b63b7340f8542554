//! The plane of F1 and F2, after D. Weenink's vowel editor in Praat.

use egui::{Align2, Painter, Pos2, Rect, Role, Sense, Stroke, Ui, WidgetInfo, pos2, vec2};
use klattice_core::params::Param;
use klattice_core::voices::VOICES;

use super::vowel_marks::Axes;
use crate::editor::model::Model;
use crate::editor::model::live::Live;
use crate::editor::model::trajectory::{Trajectory, Vowel};
use crate::editor::theme::{ACCENT, GRID, SIGNAL, TEXT, WELL};
use crate::editor::widgets::arrow;
use crate::editor::widgets::plot::{caption, tag, well};
use crate::feed::{Audition, Command};

const F1_HZ: [f32; 2] = [200.0, 1200.0];
const F2_HZ: [f32; 2] = [500.0, 3500.0];
const TICK_S: f64 = 0.05;
/// A press that strays less than this is a click, and leaves the trajectory alone.
const CLICK_REACH: f32 = 6.0;

struct Drag {
    path: Trajectory,
    /// The time on the editor's clock that is 0 on the path.
    zero_s: f64,
    start: Pos2,
    has_moved: bool,
}

#[derive(Default)]
pub struct Plane {
    drag: Option<Drag>,
}

impl Plane {
    /// Draws the plane. A finished drag replaces `trajectory`.
    pub fn show(&mut self, ui: &Ui, area: Rect, model: &mut Model, trajectory: &mut Trajectory) {
        let response = ui.interact(area, ui.scope_id().with("plane"), Sense::DRAG);
        response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, "Vowel plane"));
        let (painter, axes) = (well(ui, area), Axes::new(area, F1_HZ, F2_HZ));
        let is_down = response.is_pointer_button_down_on();
        // A click can begin and end within one frame.
        if let Some(pointer) = response.interact_pointer_pos() {
            self.follow(ui, pointer, axes.vowel(pointer), model, trajectory);
        }
        if let Some(drag) = self.drag.take_if(|_| !is_down) {
            model.feed.send(Command::Audition(Audition::Off));
            if drag.has_moved {
                *trajectory = drag.path;
            }
            ui.ctx().request_repaint();
        }

        let patch = model.knobs.patch();
        draw_grid(&painter, &axes);
        axes.draw_marks(&painter, patch.choice(Param::Speaker), 21.0);
        let drawn = self.drag.as_ref().filter(|drag| drag.has_moved).map(|drag| &drag.path);
        draw_trajectory(&painter, &axes, drawn.unwrap_or(trajectory));
        draw_trails(&painter, &axes, &model.live);
        let point = axes.place([patch[Param::F1], patch[Param::F2]]);
        painter.circle_filled(point, 17.0, ACCENT.gamma_multiply(0.12));
        painter.circle_stroke(point, 9.0, (2.5, ACCENT));

        let text = match response.hover_pos().map(|pointer| axes.vowel(pointer)) {
            Some([f1, f2]) => format!("F1 {f1:.0} Hz    F2 {f2:.0} Hz"),
            None => "Drag to sing. Shift-drag extends the trajectory.".to_owned(),
        };
        caption(&painter, area.left_bottom() + vec2(10.0, -8.0), Align2::LEFT_BOTTOM, text);
        response.on_hover_cursor(egui::CursorIcon::Crosshair);
    }

    fn follow(
        &mut self,
        ui: &Ui,
        pointer: Pos2,
        vowel: Vowel,
        model: &mut Model,
        old: &Trajectory,
    ) {
        let (now_s, extends) = ui.input(|input| (input.time, input.modifiers.shift));
        model.knobs.hold(Param::F1, vowel[0]);
        model.knobs.hold(Param::F2, vowel[1]);
        let drag = self.drag.get_or_insert_with(|| {
            model.feed.send(Command::Audition(Audition::Vowel));
            let mut path = if extends { old.clone() } else { Trajectory::default() };
            path.extend(vowel, 2.0 * TICK_S);
            Drag { zero_s: now_s - path.duration_s(), path, start: pointer, has_moved: extends }
        });
        drag.has_moved |= pointer.distance(drag.start) > CLICK_REACH;
        drag.path.extend(vowel, now_s - drag.zero_s - drag.path.duration_s());
        // A mouse that rests sends no events, but its rest is part of the path.
        ui.ctx().request_repaint();
    }
}

fn draw_grid(painter: &Painter, Axes { area, f1, f2 }: &Axes) {
    for hz in (300..1200).step_by(100) {
        let y = f1.place(hz as f32);
        painter.hline(area.x_range(), y, (1.0, GRID));
        let text = if hz == 300 { "F1  300 Hz".to_owned() } else { hz.to_string() };
        caption(painter, pos2(area.right() - 8.0, y - 2.0), Align2::RIGHT_BOTTOM, text);
    }
    for hz in [600, 800, 1000, 1250, 1500, 2000, 2500, 3000] {
        let x = f2.place(hz as f32);
        painter.vline(x, area.y_range(), (1.0, GRID));
        let text = if hz == 600 { "F2  600 Hz".to_owned() } else { hz.to_string() };
        caption(painter, pos2(x, area.top() + 7.0), Align2::CENTER_TOP, text);
    }
}

fn draw_trajectory(painter: &Painter, axes: &Axes, trajectory: &Trajectory) {
    let mut points: Vec<Pos2> = trajectory.vowels().map(|vowel| axes.place(vowel)).collect();
    points.dedup_by(|next, kept| next.distance(*kept) < 3.0);
    let [start, _, ..] = points[..] else { return };
    let colour = ACCENT.lerp_to_gamma(WELL, 0.2);
    painter.circle_filled(start, 3.5, colour);
    arrow(painter, points, Stroke::new(2.0, colour));
    let place = |time_s| trajectory.at(time_s).map_or(start, |vowel| axes.place(vowel));
    for tick in 1..(trajectory.duration_s() / TICK_S - 1e-3).ceil() as u32 {
        let time_s = f64::from(tick) * TICK_S;
        let across = (place(time_s + 0.02) - place(time_s - 0.02)).normalized().rot90() * 5.0;
        painter.line_segment([place(time_s) - across, place(time_s) + across], (1.5, colour));
    }
}

/// Voices are discs with solid trails; the input is a cross with a dotted one.
fn draw_trails(painter: &Painter, axes: &Axes, live: &Live) {
    let mut last = [None::<Pos2>; VOICES];
    for (index, snapshot) in live.recent.iter().enumerate() {
        let freshness = (index + 1) as f32 / live.recent.len() as f32;
        let mut now = [None; VOICES];
        for voice in snapshot.voices.iter().flatten().filter(|voice| voice.formants_hz[1] > 0.0) {
            let place = axes.place([voice.formants_hz[0], voice.formants_hz[1]]);
            let colour = SIGNAL.gamma_multiply(freshness * voice.level.clamp(0.0, 1.0));
            if let Some(from) = last[voice.index].filter(|from| from.distance(place) > 0.1) {
                painter.line_segment([from, place], (1.0 + 2.0 * freshness, colour));
            }
            if freshness == 1.0 {
                painter.circle_filled(place, 5.0, colour);
            }
            now[voice.index] = Some(place);
        }
        last = now;
        if let Some(frame) = snapshot.frame.filter(|frame| frame.pitch_hz > 0.0) {
            let place = axes.place([0, 1].map(|formant| frame.formants[formant].frequency_hz));
            painter.circle_filled(place, 1.8, TEXT.gamma_multiply(freshness));
            if freshness == 1.0 {
                painter.hline(place.x - 7.0..=place.x + 7.0, place.y, (1.5, TEXT));
                painter.vline(place.x, place.y - 7.0..=place.y + 7.0, (1.5, TEXT));
                tag(painter, place + vec2(11.0, -6.0), Align2::LEFT_BOTTOM, "input", TEXT);
            }
        }
    }
}
