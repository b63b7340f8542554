//! Holds notes and automation back by the copy's latency, which the host takes off again.

use std::collections::VecDeque;

/// Far more than a player sends within the latency.
const MAX_EVENTS: usize = 2048;

pub(super) struct Delayed<Event> {
    now: u64,
    /// Each with the sample time at which it is due.
    waiting: VecDeque<(u64, Event)>,
}

impl<Event> Delayed<Event> {
    pub fn new() -> Self {
        Self { now: 0, waiting: VecDeque::with_capacity(MAX_EVENTS) }
    }

    /// In a flood this returns the oldest event, which has to be played early.
    pub fn push(&mut self, event: Event, delay_samples: usize) -> Option<Event> {
        let oldest = if self.waiting.len() == MAX_EVENTS { self.pop() } else { None };
        self.waiting.push_back((self.now + delay_samples as u64, event));
        oldest
    }

    /// The oldest event, due or not.
    pub fn pop(&mut self) -> Option<Event> {
        self.waiting.pop_front().map(|(_, event)| event)
    }

    /// The oldest event that `is_picked`, due or not.
    pub fn pop_where(&mut self, is_picked: impl Fn(&Event) -> bool) -> Option<Event> {
        let index = self.waiting.iter().position(|(_, event)| is_picked(event))?;
        self.waiting.remove(index).map(|(_, event)| event)
    }

    pub fn pop_due(&mut self) -> Option<Event> {
        if self.samples_until_due() == 0 { self.pop() } else { None }
    }

    pub fn samples_until_due(&self) -> usize {
        self.waiting.front().map_or(usize::MAX, |(due, _)| due.saturating_sub(self.now) as usize)
    }

    pub fn advance(&mut self, samples: usize) {
        self.now += samples as u64;
    }
}
