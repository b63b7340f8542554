//! What the mouse does with the Select tool. Sideways it selects; up and down it moves what it holds.

use egui::{CursorIcon, Pos2, Response, Ui};
use klattice_core::edit::{Edit, Span};
use klattice_core::grid::TierId;

use super::axes::{Axes, limits, tier_name, unit};
use super::strips::Strip;
use crate::editor::model::Model;
use crate::editor::views::notes::key_of;

/// How near the mouse must be to take a curve or an edge, and how far it must go to show its way.
const REACH: f32 = 6.0;
/// Outside any syllable, a curve is moved for this long to each side of the mouse.
const AROUND_S: f64 = 0.08;
const DB_PER_POINT: f32 = 0.2;
const MAX_DB: f32 = 30.0;

/// An edit that is shown while the mouse is still down.
pub struct Proposal {
    pub edit: Edit,
    pub span: Span,
    pub label: String,
}

/// What a drag up or down moves.
#[derive(Clone, Copy)]
enum Grip {
    Loudness,
    Curve(TierId),
}

enum Drag {
    Undecided,
    Selecting { anchor_s: f64 },
    Moving(Grip, Span),
}

/// One strip of the picture under the mouse.
pub struct Scene<'a> {
    pub strip: Strip,
    pub axes: &'a Axes,
    /// The curves that are drawn in it.
    pub curves: &'a [(TierId, Axes)],
}

#[derive(Default)]
pub struct Gesture {
    /// With where it began.
    drag: Option<(Drag, Pos2)>,
    /// The selection that is being dragged out.
    pub selecting: Option<Span>,
}

impl Scene<'_> {
    fn grip(&self, model: &Model, at: Pos2) -> Option<(Grip, Span)> {
        let (grid, time_s) = (&model.clip.current()?.grid, self.axes.time_s(at.x));
        let selection = model.selected().filter(|span| span.contains(&time_s));
        let syllable = model.picture().and_then(|picture| picture.syllable_at(time_s));
        let distances = self.curves.iter().filter_map(|(id, axes)| {
            Some(((axes.y(grid.tier(*id).value_at(time_s)?) - at.y).abs(), *id))
        });
        let nearest = distances.min_by(|a, b| a.0.total_cmp(&b.0));
        let grip = match (self.strip, nearest) {
            (Strip::Loudness, _) if selection.is_some() || syllable.is_some() => Grip::Loudness,
            (Strip::Pitch, Some((_, id))) if selection.is_some() => Grip::Curve(id),
            (_, Some((distance, id))) if distance <= REACH => Grip::Curve(id),
            _ => return None,
        };
        let around = (time_s - AROUND_S).max(grid.start_s)..(time_s + AROUND_S).min(grid.end_s);
        Some((grip, selection.or(syllable).unwrap_or(around)))
    }

    /// The far end of the selection, if the mouse is on its other one.
    fn far_edge_s(&self, model: &Model, at: Pos2) -> Option<f64> {
        let Span { start, end } = model.selected()?;
        let is_on = |edge: &(f64, f64)| (self.axes.x(edge.0) - at.x).abs() <= REACH / 2.0;
        [(end, start), (start, end)].into_iter().find(is_on).map(|edge| edge.1)
    }

    fn propose(
        &self,
        grip: Grip,
        span: &Span,
        [from, to]: [Pos2; 2],
        is_fine: bool,
    ) -> Option<Proposal> {
        let (edit, label) = match grip {
            Grip::Loudness => {
                let by_db = (2.0 * DB_PER_POINT * (from.y - to.y)).round() / 2.0;
                let by_db = by_db.clamp(-MAX_DB, MAX_DB);
                (by_db != 0.0).then(|| (Edit::Amplify(by_db.into()), format!("{by_db:+} dB")))?
            }
            Grip::Curve(id) => {
                let axes = &self.curves.iter().find(|curve| curve.0 == id)?.1;
                let [from, to] = [from, to].map(|at| axes.value(at.y));
                if id == TierId::Pitch {
                    let steps = if is_fine { 100.0 } else { 1.0 };
                    let by = (steps * (key_of(to) - key_of(from))).round() / steps;
                    (by != 0.0).then(|| (Edit::Transpose(by), format!("{by:+} st")))?
                } else {
                    let (by, decimals) = (to - from, axes.decimals());
                    let label = format!("{} {by:+.decimals$} {}", tier_name(id), unit(id));
                    (Edit::Shift { tier: id, by, limits: limits(id) }, label)
                }
            }
        };
        Some(Proposal { edit, span: span.clone(), label })
    }
}

impl Gesture {
    /// Follows the mouse in one strip. Returns the edit that letting go would make.
    pub fn follow(
        &mut self,
        ui: &Ui,
        response: &Response,
        scene: &Scene,
        model: &mut Model,
    ) -> Option<Proposal> {
        let (origin, is_down, is_released, held) = ui.input(|input| {
            let pointer = &input.pointer;
            (
                pointer.press_origin(),
                pointer.primary_down(),
                pointer.primary_released(),
                input.modifiers,
            )
        });
        let Some(at) = response.interact_pointer_pos().filter(|_| is_down || is_released) else {
            show_cursor(ui, response, scene, model);
            return None;
        };
        let (mut drag, start) = self.drag.take().unwrap_or((Drag::Undecided, origin.unwrap_or(at)));
        let way = at - start;
        if matches!(drag, Drag::Undecided) && way.length() > REACH {
            drag = match scene.grip(model, start).filter(|_| way.y.abs() > way.x.abs()) {
                Some((grip, span)) => Drag::Moving(grip, span),
                None => Drag::Selecting {
                    anchor_s: scene.far_edge_s(model, start).unwrap_or(scene.axes.time_s(start.x)),
                },
            };
        }
        let time_s = scene.axes.time_s(scene.axes.area.clamp(at).x);
        let proposal = match &drag {
            Drag::Moving(grip, span) => {
                scene.propose(*grip, span, [start, at], held.shift || held.alt)
            }
            _ => None,
        };
        self.selecting = match &drag {
            Drag::Selecting { anchor_s } => Some(anchor_s.min(time_s)..anchor_s.max(time_s)),
            Drag::Moving(_, span) => Some(span.clone()),
            Drag::Undecided => None,
        };
        if is_down {
            self.drag = Some((drag, start));
            return proposal;
        }
        match (proposal, self.selecting.take()) {
            (Some(proposal), _) => model.edit(proposal.edit, proposal.span),
            (None, Some(span)) => model.select(span.start, span.end),
            (None, None) => click(
                model,
                time_s,
                scene.strip == Strip::Loudness || response.double_clicked(),
                held.shift,
            ),
        }
        ui.ctx().request_repaint();
        None
    }
}

/// Sets the cursor or takes a syllable, or takes the selection that far.
fn click(model: &mut Model, time_s: f64, takes_syllable: bool, extends: bool) {
    let syllable = model.picture().and_then(|picture| picture.syllable_at(time_s));
    let new = syllable.filter(|_| takes_syllable).unwrap_or(time_s..time_s);
    let old = model.selection.clone().filter(|_| extends).unwrap_or(new.clone());
    model.select(old.start.min(new.start), old.end.max(new.end));
}

fn show_cursor(ui: &Ui, response: &Response, scene: &Scene, model: &Model) {
    let Some(at) = response.hover_pos() else { return };
    ui.ctx().set_cursor_icon(match (scene.far_edge_s(model, at), scene.grip(model, at)) {
        (Some(_), _) => CursorIcon::ResizeHorizontal,
        (_, Some((Grip::Loudness, span))) if Some(&span) != model.selection.as_ref() => {
            CursorIcon::PointingHand
        }
        (_, Some(_)) => CursorIcon::ResizeVertical,
        _ => CursorIcon::Text,
    });
}
