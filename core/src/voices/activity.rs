//! Which parts of the signal path are worth running.

use super::block_length;
use super::targets::{Socket, Targets};
use crate::grid::Bank;
use crate::signal::{Place, Role};
use crate::tiers::FormantValues;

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
    /// An antiformant comes next.
    pub is_paired: bool,
    /// What its formant needs.
    matters: bool,
    has_deltas: bool,
    pub running: Part,
    coupled: Part,
    pub role: Role,
}

impl Slot {
    fn read_needs(&mut self, formants: &[FormantValues]) {
        let formant = self.socket.formant.and_then(|(_, index)| formants.get(index));
        self.matters = formant.is_none_or(|formant| match self.socket.place {
            Place::Cascade => formant.matters_in_cascade,
            _ => formant.matters_in_parallel,
        });
        self.has_deltas = formant.is_some_and(|formant| formant.coupled);
    }

    fn current_role(&self) -> Role {
        match &self.socket {
            _ if !self.running.is_on() => Role::Idle,
            socket if is_antiformant(socket) => Role::Antiformant,
            _ if self.coupled.is_on() => Role::Coupled,
            _ => Role::Formant,
        }
    }
}

fn is_antiformant(socket: &Socket) -> bool {
    matches!(socket.formant, Some((Bank::NasalAnti | Bank::TrachealAnti, _)))
}

/// A list for each [`Place`].
pub(super) type ByPlace<T> = [Vec<T>; Place::ALL.len()];

/// Whether a formant matters in cascade and in parallel, and whether it is coupled.
type Needs = [bool; 3];

pub(super) struct Activity {
    pub noise: Part,
    pub coupling: Part,
    pub cascade: Part,
    pub parallel: Part,
    pub higher: Part,
    pub frication: Part,
    /// For each place, in the order of its filters.
    pub slots: ByPlace<Slot>,
    /// What each formant needed at the last update.
    needs: Vec<Needs>,
    needs_are_new: bool,
    /// The slots that are on their way to those needs. It has room for all.
    unsettled: Vec<(Place, usize)>,
    is_coupled: bool,
    linger_blocks: u32,
}

impl Activity {
    pub fn new(sockets: &[Socket], rate_hz: f64) -> Self {
        let off = Part::default();
        let slots_at = |place| {
            let there = sockets.iter().filter(|socket| socket.place == place);
            let next_is_anti = there.clone().skip(1).map(is_antiformant).chain([false]);
            there
                .zip(next_is_anti)
                .map(|(&socket, is_paired)| Slot {
                    socket,
                    is_paired,
                    matters: false,
                    has_deltas: false,
                    running: off,
                    coupled: off,
                    role: Role::Idle,
                })
                .collect()
        };
        let formants = sockets.iter().filter_map(|socket| Some(socket.formant?.1 + 1)).max();
        Self {
            noise: off,
            coupling: off,
            cascade: off,
            parallel: off,
            higher: off,
            frication: off,
            slots: Place::ALL.map(slots_at),
            needs: vec![Needs::default(); formants.unwrap_or(0)],
            needs_are_new: true,
            unsettled: Vec::with_capacity(sockets.len()),
            is_coupled: false,
            linger_blocks: (LINGER_S * rate_hz / block_length(rate_hz) as f64) as u32 + 2,
        }
    }

    pub fn reset(&mut self) {
        let off = Part::default();
        [self.noise, self.coupling, self.cascade, self.parallel, self.higher, self.frication] =
            [off; 6];
        self.needs_are_new = true;
        for slot in self.slots.iter_mut().flatten() {
            slot.running = off;
            slot.coupled = off;
        }
    }

    /// A value for each slot.
    pub fn for_slots<T: Clone>(&self, value: T) -> ByPlace<T> {
        self.slots.each_ref().map(|slots| vec![value.clone(); slots.len()])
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
        if targets.has_new_tiers {
            for (last, formant) in self.needs.iter_mut().zip(&targets.tiers.formants) {
                let needs =
                    [formant.matters_in_cascade, formant.matters_in_parallel, formant.coupled];
                self.needs_are_new |= std::mem::replace(last, needs) != needs;
            }
        }
        if std::mem::take(&mut self.needs_are_new) {
            self.is_coupled = false;
            self.unsettled.clear();
            for (place, slots) in Place::ALL.into_iter().zip(&mut self.slots) {
                for (index, slot) in slots.iter_mut().enumerate() {
                    slot.read_needs(targets.formants_at(place));
                    self.is_coupled |= slot.has_deltas;
                    self.unsettled.push((place, index));
                }
            }
        }
        self.unsettled.retain(|&(place, index)| {
            let slot = &mut self.slots[place as usize][index];
            let is_settled = slot.running.is_settled(slot.matters, self.linger_blocks)
                & slot.coupled.is_settled(slot.has_deltas, self.linger_blocks);
            update(&mut slot.running, slot.matters);
            update(&mut slot.coupled, slot.has_deltas);
            slot.role = slot.current_role();
            !is_settled
        });
        update(&mut self.noise, targets.tiers.noisy);
        update(&mut self.coupling, self.is_coupled);
        update(&mut self.cascade, targets.cascade_gain > 0.0);
        update(&mut self.parallel, targets.parallel_gain > 0.0);
        update(&mut self.higher, targets.airy && targets.cascade_gain > 0.0);
        let linger_blocks = self.linger_blocks.div_ceil(if targets.tiers.has_wide_frication {
            WIDE_DIVISOR
        } else {
            1
        });
        self.frication.update(targets.tiers.fricating, linger_blocks, new_block);
    }
}
