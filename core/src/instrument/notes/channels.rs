//! The sixteen MIDI channels: their registered parameters (RPNs), and the MPE zones that join them.

use std::ops::RangeInclusive;

use super::controllers::Channel;
use crate::params::{Param, Patch};

const CHANNELS: usize = 16;
/// The master channels of MPE's lower and upper zone.
const MASTERS: [usize; 2] = [0, CHANNELS - 1];
/// The bend ranges that configuring a zone sets, for its master and for its members.
const ZONE_BENDS_SEMITONES: [f32; 2] = [2.0, 48.0];

/// Registered parameters, by their coarse and fine number.
const BEND_RANGE: [u8; 2] = [0, 0];
const FINE_TUNING: [u8; 2] = [0, 1];
const COARSE_TUNING: [u8; 2] = [0, 2];
const MPE_CONFIGURATION: [u8; 2] = [0, 6];
const NO_RPN: [u8; 2] = [127, 127];
/// The data of a tuning that changes nothing.
const CENTRE: u8 = 64;

/// Where a channel stands in the several messages that set a registered parameter.
#[derive(Clone, Copy)]
struct Entry {
    number: [u8; 2],
    /// The latest selection was of a parameter that is not registered (an NRPN).
    is_unregistered: bool,
    /// The coarse data of the bend range and of the fine tuning, which their fine data adds to.
    coarse: [u8; 2],
}

impl Entry {
    const AT_REST: Self = Self { number: NO_RPN, is_unregistered: false, coarse: [2, CENTRE] };
}

pub(crate) struct Channels {
    pub all: [Channel; CHANNELS],
    entries: [Entry; CHANNELS],
    /// How many members each zone has, once a message has said so. Until then `MPE` decides.
    members: Option<[usize; 2]>,
}

impl Channels {
    pub const AT_REST: Self =
        Self { all: [Channel::AT_REST; _], entries: [Entry::AT_REST; _], members: None };

    fn members(&self, patch: &Patch) -> [usize; 2] {
        self.members.unwrap_or([if patch.is_on(Param::Mpe) { CHANNELS - 1 } else { 0 }, 0])
    }

    /// The master of the MPE zone that a channel is in. A master is its own.
    pub fn master_of(&self, channel: usize, patch: &Patch) -> Option<usize> {
        let mut zones = MASTERS.into_iter().zip(self.members(patch));
        zones.find(|&(master, count)| count > 0 && master.abs_diff(channel) <= count).map(|it| it.0)
    }

    /// The channels that a pedal or a mode message on this one applies to.
    pub fn reach(&self, channel: usize, patch: &Patch) -> RangeInclusive<usize> {
        let [lower, upper] = self.members(patch);
        match self.master_of(channel, patch) {
            Some(0) if channel == 0 => 0..=lower,
            Some(master) if master == channel => master - upper..=master,
            _ => channel..=channel,
        }
    }

    /// Whether a pedal is down on a channel, or on its master.
    pub fn is_down(&self, pedal: fn(&Channel) -> bool, channel: usize, patch: &Patch) -> bool {
        pedal(&self.all[channel])
            || self.master_of(channel, patch).is_some_and(|master| pedal(&self.all[master]))
    }

    /// Takes a controller's value, from 0 to 1.
    pub fn control(&mut self, channel: usize, number: u8, value: f32, patch: &Patch) {
        self.all[channel].control(number, value);
        let (entry, data) = (&mut self.entries[channel], (value * 127.0).round() as u8);
        match number {
            100 | 101 => {
                entry.number[usize::from(101 - number)] = data;
                entry.is_unregistered = false;
            }
            98 | 99 => entry.is_unregistered = true,
            121 => entry.number = NO_RPN,
            6 if !entry.is_unregistered => self.enter(channel, Some(data), 0, patch),
            38 if !entry.is_unregistered => self.enter(channel, None, data, patch),
            _ => {}
        }
    }

    /// A parameter that the user moves takes over again from the messages that had set it.
    pub fn give_way_to(&mut self, param: Param, patch: &Patch) {
        for channel in 0..CHANNELS {
            let is_member = self.master_of(channel, patch).is_some_and(|it| it != channel);
            let knob = if is_member { Param::MpeBendRange } else { Param::BendRange };
            if param == knob || param == Param::Mpe {
                self.all[channel].bend_range_semitones = None;
            }
        }
        if param == Param::Mpe {
            self.members = None;
        }
    }

    fn enter(&mut self, channel: usize, coarse: Option<u8>, fine: u8, patch: &Patch) {
        let entry = &mut self.entries[channel];
        match (entry.number, coarse) {
            (BEND_RANGE, _) => {
                entry.coarse[0] = coarse.unwrap_or(entry.coarse[0]);
                let semitones = f32::from(entry.coarse[0]) + f32::from(fine) / 100.0;
                self.set_bend_range(channel, semitones, patch);
            }
            (FINE_TUNING, _) => {
                entry.coarse[1] = coarse.unwrap_or(entry.coarse[1]);
                let data = f32::from(entry.coarse[1]) + f32::from(fine) / 128.0;
                self.all[channel].tuning_semitones[0] = data / f32::from(CENTRE) - 1.0;
            }
            (COARSE_TUNING, Some(coarse)) => {
                self.all[channel].tuning_semitones[1] = f32::from(coarse) - f32::from(CENTRE);
            }
            (MPE_CONFIGURATION, Some(count)) => self.configure(channel, count.into(), patch),
            _ => {}
        }
    }

    /// The members of a zone share one range.
    fn set_bend_range(&mut self, channel: usize, semitones: f32, patch: &Patch) {
        let master = self.master_of(channel, patch).filter(|&master| master != channel);
        let channels = master.map_or(channel..=channel, |master| self.reach(master, patch));
        for channel in channels.filter(|&channel| Some(channel) != master) {
            self.all[channel].bend_range_semitones = Some(semitones);
        }
    }

    fn configure(&mut self, master: usize, count: usize, patch: &Patch) {
        let Some(zone) = MASTERS.iter().position(|&known| known == master) else { return };
        let mut members = self.members(patch);
        members[zone] = count.min(CHANNELS - 1);
        if count > 0 {
            // The newer zone takes channels from the other.
            members[1 - zone] = members[1 - zone].min((CHANNELS - 2).saturating_sub(count));
        }
        for channel in self.reach(master, patch) {
            self.all[channel].bend_range_semitones = None;
        }
        self.members = Some(members);
        for channel in self.reach(master, patch).filter(|_| count > 0) {
            let semitones = ZONE_BENDS_SEMITONES[usize::from(channel != master)];
            self.all[channel].bend_range_semitones = Some(semitones);
        }
    }
}
