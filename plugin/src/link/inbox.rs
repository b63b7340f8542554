//! What the host has sent for the next samples, in time order and in bounded memory.

use std::sync::Arc;

use atomic_refcell::AtomicRefCell;
use klattice_core::instrument::{Event, Note};
use klattice_core::params::Param;
use klattice_core::timeline::HostTime;

use crate::host_params::HostParams;

/// How many parameter changes, and how many other events, keep their sample in one buffer.
const MAX_OF_A_KIND: usize = 32_768;
const CHANNELS: u8 = 16;
/// The sustain and sostenuto pedals.
const PEDALS: [u8; 2] = [64, 66];

#[derive(Clone, Copy)]
pub(crate) enum Change {
    /// A parameter, with its new place on its travel.
    Param(Param, f32),
    /// A parameter, with the host's offset along its travel.
    Modulation(Param, f32),
    Play(Event),
    Clock(HostTime),
}

struct Pending {
    /// Time, order of arrival and change.
    timed: Vec<(u32, u32, Change)>,
    /// How many parameter changes, and how many other events, have come.
    counts: [usize; 2],
    /// The last value and the last modulation of each parameter, among those that did not fit.
    late: [[Option<Change>; 2]; Param::COUNT],
}

impl Pending {
    fn add(&mut self, time: u32, change: Change) {
        let late = match change {
            Change::Param(param, _) => Some(&mut self.late[param as usize][0]),
            Change::Modulation(param, _) => Some(&mut self.late[param as usize][1]),
            _ => None,
        };
        let count = &mut self.counts[usize::from(late.is_none())];
        *count = count.saturating_add(1);
        if *count <= MAX_OF_A_KIND {
            self.timed.push((time, self.timed.len() as u32, change));
        } else if let Some(late) = late {
            *late = Some(change);
        }
    }
}

/// Hosts make the calls that fill and empty it one at a time, so it is never found in use.
pub(crate) struct Inbox {
    params: Arc<HostParams>,
    pending: AtomicRefCell<Pending>,
}

impl Inbox {
    pub(super) fn new(params: Arc<HostParams>) -> Self {
        let timed = Vec::with_capacity(2 * MAX_OF_A_KIND);
        Self { params, pending: Pending { timed, counts: [0; 2], late: [[None; 2]; _] }.into() }
    }

    /// Takes the changes that `read` hands over with their sample times, for a buffer of `samples`.
    /// With no samples, parameters are set at once and the rest waits for the next buffer.
    pub fn fill(&self, samples: u32, read: impl FnOnce(&mut dyn FnMut(i64, Change))) {
        let Ok(mut pending) = self.pending.try_borrow_mut() else { return };
        read(&mut |time, change| match change {
            Change::Param(_, value) | Change::Modulation(_, value) if !value.is_finite() => {}
            Change::Param(param, normalized) if samples == 0 => {
                self.params.set_normalized(param, normalized)
            }
            Change::Modulation(param, offset) if samples == 0 => {
                self.params.modulate(param, offset)
            }
            _ => pending.add(time.clamp(0, samples.saturating_sub(1).into()) as u32, change),
        });
    }

    /// Hands over every change with its sample time, in order. After a flood each parameter still
    /// gets its last value, and all keys and pedals are let go.
    pub fn drain(&self, mut apply: impl FnMut(usize, Change)) {
        let Ok(mut pending) = self.pending.try_borrow_mut() else { return };
        let Pending { timed, counts, late } = &mut *pending;
        timed.sort_unstable_by_key(|&(time, order, _)| (time, order));
        let end = timed.last().map_or(0, |last| last.0 as usize);
        timed.drain(..).for_each(|(time, _, change)| apply(time as usize, change));

        let [lost_values, lost_notes] = std::mem::take(counts).map(|count| count > MAX_OF_A_KIND);
        if lost_values {
            late.as_flattened_mut()
                .iter_mut()
                .filter_map(Option::take)
                .for_each(|last| apply(end, last));
        }
        if lost_notes {
            let lifted = |channel| PEDALS.map(|pedal| Event::Controller(channel, pedal, 0.0));
            let pedals = (0..CHANNELS).flat_map(lifted);
            let keys = Event::NoteOff(Note::default());
            pedals.chain([keys]).for_each(|event| apply(end, Change::Play(event)));
        }
    }
}
