//! Reads and moves the parameters. Gestures are balanced by construction: one begins with the first
//! move, and ends with the first frame that does not hold the parameter.

use std::sync::Arc;

use klattice_core::engine::LaneEvent;
use klattice_core::params::{Param, Patch};

use crate::link::Link;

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
}

impl Knobs {
    pub fn new(link: &Arc<Link>) -> Self {
        Self { link: Arc::clone(link), host: None, patch: Patch::default(), gestures: Vec::new() }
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
    }

    /// Moves a parameter, in a gesture that stays open if the next frame holds it too.
    pub fn hold(&mut self, param: Param, value: f32) {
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
        self.link.params.set_travel(param, param.spec().normalize(value));
    }

    /// Moves a parameter, in a gesture that ends with this frame.
    pub fn set(&mut self, param: Param, value: f32) {
        self.hold(param, value);
        for gesture in self.gestures.iter_mut().filter(|gesture| gesture.param == param) {
            gesture.is_held = false;
        }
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
        if param == Param::Copy { self.link.is_effect.into() } else { param.spec().default }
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
