//! Puts the messages of a registered parameter (RPN) back in order.
//!
//! MIDI selects a parameter, sends its data, and selects none. VST3 gives each controller a queue
//! of its own, which loses the order within a sample, and many hosts keep only a queue's last point.

use std::iter::Peekable;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::points::Points;

/// The selectors of an unregistered and of a registered parameter, and the data: coarse, then fine.
pub(super) const NUMBERS: [u8; 6] = [99, 98, 101, 100, 6, 38];
const COARSE_SELECTORS: [u8; 2] = [99, 101];
const COARSE_DATA: u8 = 6;
const NONE: u8 = 127;

/// A channel's points for each of [`NUMBERS`].
pub(super) type Queues<'a> = [Option<Peekable<Points<'a>>>; NUMBERS.len()];

#[derive(Default)]
pub(super) struct Sequence {
    is_selected: AtomicBool,
}

impl Sequence {
    /// Hands each message to `send`, as its time, its controller and its travel.
    pub fn read(
        &self,
        mut queues: Queues,
        may_be_master: bool,
        mut send: impl FnMut(i64, u8, f32),
    ) {
        let has_selector = queues[..4].iter().any(Option::is_some);
        let next_time = |queues: &mut Queues| {
            queues.iter_mut().flatten().filter_map(|it| Some(it.peek()?.0)).min()
        };
        while let Some(time) = next_time(&mut queues) {
            let round = queues.each_mut().map(|it| it.as_mut()?.next_if(|point| point.0 == time));
            let messages = NUMBERS.into_iter().zip(round).filter_map(|(number, point)| {
                let normalized = point?.1;
                Some((number, normalized, (normalized * 127.0).round() as u8))
            });
            let deselects = |&(number, _, data): &(u8, f32, u8)| number >= 98 && data == NONE;
            let (first, last) =
                (messages.clone().filter(|it| !deselects(it)), messages.filter(deselects));
            for (number, normalized, data) in first.chain(last) {
                if COARSE_SELECTORS.contains(&number) {
                    self.is_selected.store(data != NONE, Relaxed);
                } else if number == COARSE_DATA
                    && has_selector
                    && !self.is_selected.load(Relaxed)
                    && let Some(lost) = likely_rpn(data, may_be_master)
                {
                    send(time, 101, 0.0);
                    send(time, 100, f32::from(lost) / 127.0);
                }
                send(time, number, normalized);
            }
        }
    }
}

/// The parameter that data was most likely for, when the host has dropped its selection.
fn likely_rpn(data: u8, may_be_master: bool) -> Option<u8> {
    const BEND_RANGE: u8 = 0;
    const MPE_CONFIGURATION: u8 = 6;
    match data {
        15 if may_be_master => Some(MPE_CONFIGURATION),
        1..=48 => Some(BEND_RANGE),
        _ => None,
    }
}
