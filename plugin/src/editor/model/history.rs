//! The one undo history: of the parameters, the clip, the lyrics, the preset, the trajectory and the tuning.
//!
//! It holds only what was done in the editor, and takes. What a host automates is the host's to undo.

use klattice_core::edit::Span;
use klattice_core::formats::preset::Preset;
use klattice_core::params::Param;

use super::document::Document;
use super::{Model, Notice};
use crate::project::StoredTuning;

/// The history is cut to this many steps, and to this many points of clips: about 130 MB.
const MAX_STEPS: usize = 200;
const MAX_POINTS: usize = 8_000_000;
/// Turns of the wheel or presses of an arrow that are no further apart make one step.
const NUDGES_S: f64 = 0.8;

/// One thing as it was before a step.
pub enum Memento {
    Param(Param, f32),
    /// With its selection.
    Clip(Option<Document>, Option<Span>),
    /// The project's name for it, and the preset itself.
    Preset(String, Option<Box<Preset>>),
    /// With the places of the notes and the syllables. Without them, those follow the text.
    Lyrics(String, Option<[String; 2]>),
    Trajectory(String),
    Tuning(Option<Box<StoredTuning>>),
}

type Step = Vec<Memento>;

#[derive(Default)]
pub struct History {
    /// The step that is being made.
    open: Step,
    undo: Vec<Step>,
    redo: Vec<Step>,
    /// The parameter that the last step nudged, and when.
    nudged: Option<(Param, f64)>,
}

fn describe(step: &Step) -> String {
    let whole = step.iter().find_map(|memento| match memento {
        Memento::Param(..) => None,
        Memento::Clip(..) => Some("the change to the clip"),
        Memento::Preset(..) => Some("the choice of preset"),
        Memento::Lyrics(..) => Some("the change to the lyrics"),
        Memento::Trajectory(_) => Some("the change to the trajectory"),
        Memento::Tuning(_) => Some("the change to the tuning"),
    });
    let names = step.iter().filter_map(|memento| match memento {
        Memento::Param(param, _) => Some(param.spec().name),
        _ => None,
    });
    whole.map_or_else(
        || format!("the change to {}", Vec::from_iter(names).join(" and ")),
        Into::into,
    )
}

fn points(step: &Step) -> usize {
    let of = |memento: &Memento| match memento {
        Memento::Clip(Some(document), _) => {
            document.grid.tiers().map(|it| it.1.points().len()).sum()
        }
        _ => 0,
    };
    step.iter().map(of).sum()
}

impl History {
    /// Adds to the step that is being made.
    pub fn keep(&mut self, memento: Memento) {
        self.open.push(memento);
    }

    /// What Undo would take back, in words.
    pub fn next_undo(&self) -> Option<String> {
        self.undo.last().map(describe)
    }

    pub fn next_redo(&self) -> Option<String> {
        self.redo.last().map(describe)
    }

    /// Forgets the last change to the clip, and returns what it replaced.
    pub(super) fn withdraw_clip(&mut self) -> Option<Memento> {
        let memento = self.undo.iter_mut().chain([&mut self.open]).rev().find_map(|step| {
            let index = step.iter().rposition(|it| matches!(it, Memento::Clip(..)))?;
            Some(step.remove(index))
        });
        self.undo.retain(|step| !step.is_empty());
        memento
    }

    fn push(&mut self, step: Step) {
        self.undo.push(step);
        self.redo.clear();
        let mut total: usize = self.undo.iter().map(points).sum();
        while self.undo.len() > MAX_STEPS || self.undo.len() > 1 && total > MAX_POINTS {
            total -= points(&self.undo.remove(0));
        }
    }
}

impl Model {
    /// Closes the step that is being made, unless a drag goes on.
    pub(super) fn close_step(&mut self) {
        let Some((moves, is_nudge)) = self.knobs.take_moves() else { return };
        let mut step = std::mem::take(&mut self.history.open);
        let nudged = moves.first().filter(|_| is_nudge).map(|first| (first.0, self.now_s));
        step.extend(moves.into_iter().map(|(param, value)| Memento::Param(param, value)));
        if step.is_empty() {
            return;
        }
        match (std::mem::replace(&mut self.history.nudged, nudged), nudged) {
            (Some(last), Some(now))
                if last.0 == now.0 && now.1 - last.1 < NUDGES_S && step.len() == 1 => {}
            _ => self.history.push(step),
        }
        self.project().repaint.request_repaint();
    }

    pub fn undo(&mut self) {
        if let Some(step) = self.history.undo.pop() {
            let inverse = self.restore(step, "Undid");
            self.history.redo.push(inverse);
        }
    }

    pub fn redo(&mut self) {
        if let Some(step) = self.history.redo.pop() {
            let inverse = self.restore(step, "Redid");
            self.history.undo.push(inverse);
        }
    }

    /// It says what it did, since that may be in another view.
    fn restore(&mut self, step: Step, verb: &str) -> Step {
        self.notice = Some(Notice::Done(format!("{verb} {}.", describe(&step))));
        self.history.nudged = None;
        step.into_iter().rev().map(|memento| self.exchange(memento)).collect()
    }

    /// Makes a change that can be undone.
    pub fn change(&mut self, new: Memento) {
        let old = self.exchange(new);
        self.history.keep(old);
    }

    /// Puts a thing in place, and returns the one that was there.
    pub(super) fn exchange(&mut self, memento: Memento) -> Memento {
        match memento {
            Memento::Param(param, value) => Memento::Param(param, self.knobs.restore(param, value)),
            Memento::Clip(document, selection) => {
                let old = self.show_clip(document, selection);
                self.store_clip();
                old
            }
            Memento::Preset(name, preset) => {
                let old_name = std::mem::replace(&mut self.project().contents().preset_name, name);
                Memento::Preset(old_name, std::mem::replace(&mut self.presets.chosen, preset))
            }
            Memento::Lyrics(text, places) => self.replace_lyrics(text, places),
            Memento::Trajectory(text) => {
                let key = super::settings::TRAJECTORY.into();
                let old = self.project().contents().other_fields.insert(key, text);
                self.project().changes.note();
                Memento::Trajectory(old.unwrap_or_default())
            }
            Memento::Tuning(tuning) => {
                Memento::Tuning(self.project().replace_tuning(tuning.map(|it| *it)).map(Box::new))
            }
        }
    }
}
