//! Reads and moves the parameters. Gestures are balanced by construction: one begins with the first
//! move, and ends with the first frame that does not hold the parameter.

use std::sync::Arc;

use klattice_core::engine::LaneEvent;
use klattice_core::params::{Param, Patch};

use super::Notice;
use crate::host_params::starting_value;
use crate::link::Link;

/// Undoing a switch to Off would record over what it has just kept.
const NEVER_UNDONE: [Param; 2] = [Param::WriteAutomation, Param::KeepTake];

/// Tells the host of a step of a gesture.
pub type Host = Box<dyn FnMut(LaneEvent) + Send>;

struct Gesture {
    param: Param,
    value: f32,
    is_held: bool,
}

pub struct Knobs {
    link: Arc<Link>,
    host: Option<Host>,
    patch: Patch,
    gestures: Vec<Gesture>,
    /// Each parameter that has been moved, with its value before, and whether that was by a nudge.
    moves: Vec<(Param, f32)>,
    is_nudged: bool,
    /// The parameter that waited for a controller at the last frame.
    learner: Option<Param>,
    /// What a control has to say.
    pub notice: Option<Notice>,
}

impl Knobs {
    pub fn new(link: &Arc<Link>) -> Self {
        Self {
            link: Arc::clone(link),
            host: None,
            patch: Patch::default(),
            gestures: Vec::new(),
            moves: Vec::new(),
            is_nudged: false,
            learner: None,
            notice: None,
        }
    }

    /// Ends the open gestures, and turns to another host or to none.
    pub fn connect(&mut self, host: Option<Host>) {
        self.end_frame();
        self.host = host;
    }

    pub fn patch(&self) -> &Patch {
        &self.patch
    }

    pub fn begin_frame(&mut self) {
        Param::all().for_each(|param| self.patch.set(param, self.link.params.setting(param)));
        // A host's late echo must not pull a control from under the mouse.
        self.gestures.iter().for_each(|gesture| self.patch.set(gesture.param, gesture.value));
        let project = &self.link.params.project;
        if let Some(param) =
            self.learner.take_if(|param| project.bindings.learner() != Some(*param))
            && let Some(number) = self.controller(param)
        {
            project.changes.note();
            self.notice =
                Some(Notice::Done(format!("CC {number} now moves {}.", param.spec().name)));
        }
    }

    /// Moves a parameter, in a gesture that stays open if the next frame holds it too.
    pub fn hold(&mut self, param: Param, value: f32) {
        if !NEVER_UNDONE.contains(&param) && self.moves.iter().all(|moved| moved.0 != param) {
            self.moves.push((param, self.patch[param]));
        }
        let value = param.spec().constrain(value);
        match self.gestures.iter_mut().find(|gesture| gesture.param == param) {
            Some(gesture) => {
                gesture.is_held = true;
                if std::mem::replace(&mut gesture.value, value) == value {
                    return;
                }
            }
            None => {
                self.gestures.push(Gesture { param, value, is_held: true });
                self.tell(LaneEvent::Begin(param));
            }
        }
        self.patch.set(param, value);
        self.tell(LaneEvent::Value(param, value));
        // The sound need not wait for the host to send the value back.
        self.link.params.set_normalized(param, param.spec().normalize(value));
    }

    /// Moves a parameter, in a gesture that ends with this frame.
    pub fn set(&mut self, param: Param, value: f32) {
        self.hold(param, value);
        for gesture in self.gestures.iter_mut().filter(|gesture| gesture.param == param) {
            gesture.is_held = false;
        }
    }

    /// [`Self::set`] by the wheel or an arrow key.
    pub fn nudge(&mut self, param: Param, value: f32) {
        self.set(param, value);
        self.is_nudged = true;
    }

    /// [`Self::set`] for the history itself. Returns the value before.
    pub(super) fn restore(&mut self, param: Param, value: f32) -> f32 {
        let before = self.patch[param];
        self.set(param, value);
        self.moves.retain(|moved| moved.0 != param);
        before
    }

    /// Once no gesture is open: the former value of each parameter that has changed, and whether
    /// that was by a nudge.
    pub(super) fn take_moves(&mut self) -> Option<(Vec<(Param, f32)>, bool)> {
        self.gestures.is_empty().then(|| {
            let mut moves = std::mem::take(&mut self.moves);
            moves.retain(|&(param, before)| !self.is_at(param, before));
            (moves, std::mem::take(&mut self.is_nudged))
        })
    }

    /// The MIDI controller that moves a parameter.
    pub fn controller(&self, param: Param) -> Option<u8> {
        self.link.params.project.bindings.controller(param)
    }

    pub fn learner(&self) -> Option<Param> {
        self.learner
    }

    /// Has a parameter take the next controller that moves, or none do so.
    pub fn learn(&mut self, param: Option<Param>) {
        self.learner = param;
        self.link.params.project.bindings.set_learner(param);
    }

    pub fn forget_controller(&self, param: Param) {
        self.link.params.project.bindings.bind(param, None);
        self.link.params.project.changes.note();
    }

    pub fn end_frame(&mut self) {
        for gesture in std::mem::take(&mut self.gestures) {
            match gesture.is_held {
                true => self.gestures.push(Gesture { is_held: false, ..gesture }),
                false => self.tell(LaneEvent::End(gesture.param)),
            }
        }
    }

    /// The value in a new instance of this plugin.
    pub fn default_of(&self, param: Param) -> f32 {
        starting_value(param, self.link.is_effect)
    }

    /// Whether a parameter has this value, but for the rounding of its travel.
    pub fn is_at(&self, param: Param, value: f32) -> bool {
        let spec = param.spec();
        (spec.normalize(self.patch[param]) - spec.normalize(value)).abs() < 1e-5
    }

    fn tell(&mut self, event: LaneEvent) {
        if let Some(host) = &mut self.host {
            host(event);
        }
    }
}
