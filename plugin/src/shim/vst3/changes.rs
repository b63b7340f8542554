//! Reads a buffer's parameter changes, in place of the framework.
//!
//! For each change the framework would wake another thread, through a lock, from the audio thread.

use std::collections::HashMap;
use std::sync::Mutex;

use klattice_core::instrument::Event;
use klattice_core::params::Param;
use vst3::ComRef;
use vst3::Steinberg::Vst::{
    IMidiMappingTrait, IParamValueQueueTrait, IParameterChanges, IParameterChangesTrait, ParamID,
};
use vst3::Steinberg::kResultOk;

use crate::events::bend;
use crate::shim::link::{MOST_CHANGES, host_id};
use crate::shim::{Change, Link};

pub(super) const CHANNELS: usize = 16;
const PRESSURE: u8 = 128;
const BEND: u8 = 129;
/// The controllers that the instrument follows, by VST3's numbers, and the value of each at rest.
pub(super) const CONTROLLERS: [(u8, f64); 12] = [
    (1, 0.0),
    (2, 0.0),
    (7, 1.0),
    (10, 64.0 / 127.0),
    (11, 1.0),
    (64, 0.0),
    (74, 0.0),
    (120, 0.0),
    (121, 0.0),
    (123, 0.0),
    (PRESSURE, 0.0),
    (BEND, 0.5),
];

#[derive(Clone, Copy)]
pub(super) struct Controller {
    pub id: ParamID,
    pub channel: u8,
    pub number: u8,
    pub at_rest: f64,
}

#[derive(Clone, Copy)]
enum Target {
    Param(Param),
    Controller(Controller),
}

pub(super) struct Changes {
    pub controllers: Vec<Controller>,
    targets: HashMap<ParamID, Target>,
    /// Time, order of arrival and change. Only the audio thread comes here, so it is never held.
    sorting: Mutex<Vec<(u32, usize, Change)>>,
}

impl Changes {
    pub fn new(mapping: &impl IMidiMappingTrait) -> Self {
        let controller = |channel: u8, (number, at_rest): (u8, f64)| {
            let mut id = 0;
            // SAFETY: `id` can be written.
            unsafe {
                mapping.getMidiControllerAssignment(0, channel.into(), number.into(), &mut id)
            };
            Controller { id, channel, number, at_rest }
        };
        let of_channel = |channel| CONTROLLERS.map(|known| controller(channel, known));
        let controllers: Vec<Controller> = (0..CHANNELS as u8).flat_map(of_channel).collect();
        let params = Param::all().map(|param| (host_id(param), Target::Param(param)));
        let targets = params
            .chain(controllers.iter().map(|&known| (known.id, Target::Controller(known))))
            .collect();
        Self { controllers, targets, sorting: Mutex::new(Vec::with_capacity(MOST_CHANGES)) }
    }

    pub fn controller(&self, id: ParamID) -> Option<Controller> {
        match self.targets.get(&id)? {
            Target::Controller(controller) => Some(*controller),
            Target::Param(_) => None,
        }
    }

    /// Queues the changes for the next buffer that is rendered, in time order. A call with no
    /// `samples` sets the parameters at once.
    ///
    /// # Safety
    /// `list` is null or the host's list for the current call.
    pub unsafe fn collect(&self, list: *mut IParameterChanges, samples: u32, link: &Link) {
        // SAFETY: the list and its queues are valid during the call.
        let (Some(list), Ok(mut sorting)) =
            (unsafe { ComRef::from_raw(list) }, self.sorting.try_lock())
        else {
            return;
        };
        sorting.clear();
        // SAFETY: as above.
        for queue in unsafe {
            (0..list.getParameterCount())
                .filter_map(|index| ComRef::from_raw(list.getParameterData(index)))
        } {
            // SAFETY: as above.
            let (id, points) = unsafe { (queue.getParameterId(), queue.getPointCount()) };
            let Some(&target) = self.targets.get(&id) else { continue };
            for point in 0..points {
                let (mut time, mut travel) = (0, f64::NAN);
                // When room runs short, each parameter still gets its last value.
                let has_room = sorting.len() + self.targets.len() < MOST_CHANGES
                    || (point + 1 == points && sorting.len() < MOST_CHANGES);
                // SAFETY: as above, and both outputs can be written.
                let result = unsafe { queue.getPoint(point, &mut time, &mut travel) };
                if !has_room || result != kResultOk || travel.is_nan() {
                    continue;
                }
                match target.change(travel.clamp(0.0, 1.0) as f32) {
                    Change::Param(param, travel) if samples == 0 => link.set_travel(param, travel),
                    change => {
                        let order = sorting.len();
                        sorting.push((
                            (time.max(0) as u32).min(samples.saturating_sub(1)),
                            order,
                            change,
                        ));
                    }
                }
            }
        }
        sorting.sort_unstable_by_key(|&(time, order, _)| (time, order));
        for &(time, _, change) in sorting.iter() {
            link.changes.force_push((time, change));
        }
    }
}

impl Target {
    fn change(self, travel: f32) -> Change {
        match self {
            Self::Param(param) => Change::Param(param, travel),
            Self::Controller(Controller { channel, number, .. }) => Change::Midi(match number {
                PRESSURE => Event::Pressure(channel, travel),
                BEND => Event::Bend(channel, bend(travel)),
                _ => Event::Controller(channel, number, travel),
            }),
        }
    }
}
