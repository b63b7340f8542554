//! The MIDI of the sung melody, on its way to the host's note input.

use std::collections::VecDeque;

use atomic_refcell::AtomicRefCell;

/// More than a buffer of several seconds makes.
const ROOM: usize = 4096;

/// Hosts make the calls that fill and empty it one at a time, so it is never found in use.
pub(crate) struct Outbox(AtomicRefCell<VecDeque<(u32, [u8; 3])>>);

impl Outbox {
    pub(super) fn new() -> Self {
        Self(VecDeque::with_capacity(ROOM).into())
    }

    /// Adds a message `offset` samples into the buffer. Returns whether there was room.
    pub fn add(&self, offset: usize, message: [u8; 3]) -> bool {
        let Ok(mut waiting) = self.0.try_borrow_mut() else { return false };
        // The last place is for the end of a note, which may come when there is no later chance.
        let has_room = waiting.len() + usize::from(message[0] != NOTE_OFF) < ROOM;
        waiting.extend(has_room.then_some((offset as u32, message)));
        has_room
    }

    /// Offers the messages up to a time to `send`, in order. The end of a note that it refuses, and all after it,
    /// wait for the start of the next buffer.
    pub fn send_until(&self, time: u32, mut send: impl FnMut(u32, [u8; 3]) -> bool) {
        let Ok(mut waiting) = self.0.try_borrow_mut() else { return };
        while let Some(&(own_time, message)) = waiting.front().filter(|first| first.0 <= time) {
            // Only the end of a note is worth waiting for: a host may take no bend, or nothing at all.
            if !send(own_time, message) && message[0] == NOTE_OFF && waiting.len() < ROOM / 2 {
                return waiting.iter_mut().for_each(|message| message.0 = 0);
            }
            waiting.pop_front();
        }
    }
}

pub(crate) const NOTE_OFF: u8 = 0x80;
pub(crate) const NOTE_ON: u8 = 0x90;
pub(crate) const CONTROLLER: u8 = 0xb0;
