//! Which parts of the signal path are worth running.

use super::block_length;
use super::targets::{Socket, Targets};
use crate::grid::Bank;
use crate::signal::{Place, Role};

/// Long enough for the narrowest formant to ring down by 80 dB.
const LINGER_S: f64 = 0.3;
/// One of 200 Hz needs less than this part of that.
const WIDE_DIVISOR: u32 = 12;

/// A part that keeps running for a while after it was last needed.
#[derive(Clone, Copy, Default)]
pub(super) struct Part {
    blocks_left: u32,
    /// It was off until the latest update, so its memory and its tuning are stale.
    pub woke: bool,
}

impl Part {
    pub fn is_on(self) -> bool {
        self.blocks_left > 0
    }

    /// Whether such an update would leave it running as it is, or off.
    fn is_settled(self, needed: bool, linger_blocks: u32) -> bool {
        self.blocks_left == if needed { linger_blocks } else { 0 }
    }

    fn update(&mut self, needed: bool, linger_blocks: u32, new_block: bool) {
        self.woke = needed && !self.is_on();
        self.blocks_left =
            if needed { linger_blocks } else { self.blocks_left.saturating_sub(new_block.into()) };
    }
}

/// A socket, and whether its filter runs.
pub(super) struct Slot {
    pub socket: Socket,
    /// The index of its filter at its place.
    pub index: usize,
    pub running: Part,
    pub coupled: Part,
}

impl Slot {
    pub fn role(&self) -> Role {
        match self.socket.formant {
            _ if !self.running.is_on() => Role::Idle,
            Some((Bank::NasalAnti | Bank::TrachealAnti, _)) => Role::Antiformant,
            _ if self.coupled.is_on() => Role::Coupled,
            _ => Role::Formant,
        }
    }
}

pub(super) struct Activity {
    pub noise: Part,
    pub coupling: Part,
    pub cascade: Part,
    pub parallel: Part,
    pub higher: Part,
    pub frication: Part,
    pub slots: Vec<Slot>,
    /// Whether the slots stay as they are until the tiers change, and whether any is coupled.
    slots_are_settled: bool,
    is_coupled: bool,
    linger_blocks: u32,
}

impl Activity {
    pub fn new(sockets: &[Socket], rate_hz: f64) -> Self {
        let off = Part::default();
        let slot = |(position, &socket): (usize, &Socket)| {
            let index =
                sockets[..position].iter().filter(|other| other.place == socket.place).count();
            Slot { socket, index, running: off, coupled: off }
        };
        Self {
            noise: off,
            coupling: off,
            cascade: off,
            parallel: off,
            higher: off,
            frication: off,
            slots: sockets.iter().enumerate().map(slot).collect(),
            slots_are_settled: false,
            is_coupled: false,
            linger_blocks: (LINGER_S * rate_hz / block_length(rate_hz) as f64) as u32 + 2,
        }
    }

    pub fn reset(&mut self) {
        let off = Part::default();
        [self.noise, self.coupling, self.cascade, self.parallel, self.higher, self.frication] =
            [off; 6];
        self.slots_are_settled = false;
        for slot in &mut self.slots {
            slot.running = off;
            slot.coupled = off;
        }
    }

    /// The branch that a place belongs to.
    pub fn branch(&self, place: Place) -> Part {
        match place {
            Place::Cascade => self.cascade,
            Place::Direct | Place::Sloped => self.parallel,
            Place::Higher => self.higher,
            Place::Frication => self.frication,
        }
    }

    pub fn update(&mut self, targets: &Targets, new_block: bool) {
        let update = |part: &mut Part, needed| part.update(needed, self.linger_blocks, new_block);
        if targets.has_new_tiers || !self.slots_are_settled {
            (self.is_coupled, self.slots_are_settled) = (false, true);
            for slot in &mut self.slots {
                let formant = targets.formant(&slot.socket);
                let matters = formant.is_none_or(|formant| match slot.socket.place {
                    Place::Cascade => formant.matters_in_cascade,
                    _ => formant.matters_in_parallel,
                });
                let coupled = formant.is_some_and(|formant| formant.coupled);
                self.slots_are_settled &= slot.running.is_settled(matters, self.linger_blocks)
                    & slot.coupled.is_settled(coupled, self.linger_blocks);
                update(&mut slot.running, matters);
                update(&mut slot.coupled, coupled);
                self.is_coupled |= coupled;
            }
        }
        update(&mut self.noise, targets.tiers.noisy);
        update(&mut self.coupling, self.is_coupled);
        update(&mut self.cascade, targets.cascade_gain > 0.0);
        update(&mut self.parallel, targets.parallel_gain > 0.0);
        update(&mut self.higher, targets.airy && targets.cascade_gain > 0.0);
        let linger_blocks =
            self.linger_blocks.div_ceil(if targets.tiers.has_wide_hiss { WIDE_DIVISOR } else { 1 });
        self.frication.update(targets.tiers.fricating, linger_blocks, new_block);
    }
}
