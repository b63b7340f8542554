//! Plays recorded lanes, and keeps the user's patch for when they do not sound.
//!
//! Lanes move the parameters that the patch is made of, and a host leaves them wherever playback
//! stops. So the patch is set aside when lanes take over, and notes return to it once they rest.

use super::small;
use crate::copy::{self, ANCHORS, EDITED, LEVELS};
use crate::engine::follow_switches::is_of_voice;
use crate::instrument::Sounding;
use crate::params::{Group, LaneSet, Param, Patch};

/// Lanes are heard for this long after they last moved: with the transport rolling, and stopped.
const HOLD_S: f64 = 1.0;
const SCRUB_S: f64 = 0.25;
/// Voicing above this level, in dB SPL, is a held note however still its lanes are. It is
/// 74 dB under full scale, so that the quietest singer's is one.
const SUNG_DB: f32 = 40.0;
/// Longer than the release of the drone, which must not ring on in the user's patch.
const FADE_S: f64 = 0.03;
/// How often lanes that do not move are looked at.
const POLL_S: f64 = 0.01;
/// Tiers are worked out from lanes no more often than the first of these. They glide for as long as
/// it has been since the last time, up to the second: a longer glide would lag.
const GLIDES_S: [f64; 2] = [0.001, 0.003];
/// A host that joins points by lines starts moving the patch up to this long before lanes take over.
const LEAD_IN_S: f64 = 0.04;

/// Where the voice's parameters come from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Source {
    Knobs,
    Lanes,
    /// The lanes' last sound, silenced, until this sample time.
    FadingUntil(u64),
    /// The patch that was set aside.
    Patch,
}

pub(crate) struct Playback {
    rate_hz: f64,
    now: u64,
    source: Source,
    /// What the voice is given, unless the source is the knobs.
    tiers: Patch,
    /// How long `tiers` take to arrive; `None` leaves that to each parameter.
    glide_samples: Option<usize>,
    /// The user's patch as it was a moment ago, and a more recent one that will replace it.
    patches: [Patch; 2],
    /// The knobs at the last look, and whether any has moved since.
    seen: Patch,
    has_news: bool,
    /// Whether `tiers` lag behind the lanes.
    is_stale: bool,
    /// Sample times: of the last change of a knob, of `patches` and of `tiers`.
    changed_at: u64,
    set_aside_at: u64,
    derived_at: u64,
    /// When the lanes last moved; `None` if not since they were paused.
    moved_at: Option<u64>,
    /// The host has a transport, and it stands still.
    is_stopped: bool,
}

/// The set of lanes that says that it is playing.
fn playing_set(knobs: &Patch) -> Option<LaneSet> {
    if knobs[Param::LaneLoudness] > Param::LaneLoudness.spec().min {
        Some(LaneSet::Small)
    } else {
        knobs.is_on(Param::FullLanes).then_some(LaneSet::Full)
    }
}

/// Whether a parameter holds a value of recorded lanes, and not the user's, as the knobs stand.
pub fn is_set_by_lanes(param: Param, knobs: &Patch) -> bool {
    let is_of_set = small::LANES.contains(&param) || param.spec().group == Group::Lanes;
    playing_set(knobs).is_some()
        && (is_of_set || knobs.is_on(Param::FullLanes) && is_of_voice(param))
}

/// The parameters whose movement shows that a set of lanes is being played.
fn signs_of_life(set: LaneSet) -> &'static [Param] {
    use Param::{
        AspirationAmplitude, Drone, FricationAmplitude, FullLanes, LaneBreath, LaneHiss,
        LaneLoudness, Pitch, VoicingAmplitude,
    };
    match set {
        LaneSet::Small => &[Pitch, LaneLoudness, LaneBreath, LaneHiss],
        LaneSet::Full => {
            &[Pitch, VoicingAmplitude, AspirationAmplitude, FricationAmplitude, Drone, FullLanes]
        }
    }
}

impl Playback {
    pub fn new(rate_hz: f64) -> Self {
        copy::prepare();
        let patch = Patch::default();
        Self {
            rate_hz,
            now: 0,
            source: Source::Knobs,
            tiers: patch.clone(),
            glide_samples: None,
            patches: [patch.clone(), patch.clone()],
            seen: patch,
            has_news: false,
            is_stale: false,
            changed_at: 0,
            set_aside_at: 0,
            derived_at: 0,
            moved_at: None,
            is_stopped: false,
        }
    }

    /// Starts the clock again. The patch that was set aside stays.
    pub fn reset(&mut self) {
        [self.now, self.changed_at, self.set_aside_at, self.derived_at] = [0; 4];
        self.moved_at = self.moved_at.map(|_| 0);
        if let Source::FadingUntil(end) = &mut self.source {
            *end = 0;
        }
        self.has_news = true;
    }

    fn samples(&self, duration_s: f64) -> u64 {
        ((duration_s * self.rate_hz) as u64).max(1)
    }

    /// What the voice is to be given for a parameter.
    pub fn value(&self, param: Param, knobs: &Patch) -> f32 {
        if self.source != Source::Knobs && is_of_voice(param) {
            self.tiers[param]
        } else {
            knobs[param]
        }
    }

    /// How long that value is to take; `None` leaves it to the parameter.
    pub fn glide_samples(&self, param: Param) -> Option<usize> {
        self.glide_samples.filter(|_| is_of_voice(param))
    }

    /// The user's own patch, whatever lanes have done to the knobs.
    pub fn patch<'a>(&'a self, knobs: &'a Patch) -> &'a Patch {
        if playing_set(knobs).is_some() { &self.patches[0] } else { knobs }
    }

    pub fn has_lanes(&self, knobs: &Patch) -> bool {
        playing_set(knobs).is_some()
    }

    pub fn note_change(&mut self) {
        self.has_news = true;
    }

    /// Takes `patch` for the user's, and rests the lanes until they move or the transport starts.
    pub fn restore(&mut self, knobs: &Patch, patch: &Patch) {
        self.patches = [patch.clone(), patch.clone()];
        self.seen.clone_from(knobs);
        self.changed_at = self.now;
        self.moved_at = None;
        self.has_news = true;
    }

    pub fn follow_transport(&mut self, is_rolling: bool, has_moved: bool) {
        if is_rolling {
            self.is_stopped = false;
            self.moved_at.get_or_insert(0);
        } else if has_moved && !self.is_stopped {
            self.is_stopped = true;
            self.moved_at = None;
            self.has_news = true;
        }
    }

    /// How many samples can pass before [`Self::update`] has to be called.
    pub fn samples_until_update(&self) -> usize {
        let poll = self.samples(POLL_S);
        match self.source {
            Source::Knobs => usize::MAX,
            _ if self.is_stale => self.samples_until_derivation().max(1) as usize,
            _ => (poll - self.now % poll) as usize,
        }
    }

    fn samples_until_derivation(&self) -> u64 {
        (self.derived_at + self.samples(GLIDES_S[0])).saturating_sub(self.now)
    }

    pub fn advance(&mut self, samples: usize) {
        self.now += samples as u64;
    }

    /// Catches up with the knobs and the clock. Returns whether [`Self::value`] may have changed.
    pub fn update(&mut self, knobs: &Patch, what_sounds: impl FnOnce() -> Sounding) -> bool {
        let has_news = std::mem::take(&mut self.has_news);
        if has_news {
            self.look(knobs);
        }
        let is_due = has_news || self.is_stale || self.now.is_multiple_of(self.samples(POLL_S));
        let set = playing_set(knobs);
        if !is_due || (set.is_none() && self.source == Source::Knobs) {
            return false;
        }
        let (before, sounding) = (self.source, what_sounds());
        if let Some(set) = set.filter(|&set| self.is_heard(set, knobs, sounding)) {
            self.source = Source::Lanes;
            self.is_stale |= has_news || before != Source::Lanes;
            return self.is_stale && self.derive(set, knobs, before != Source::Lanes);
        }
        self.is_stale = false;
        self.glide_samples = None;
        match before {
            Source::Lanes if sounding != Sounding::Nothing => {
                self.source = Source::FadingUntil(self.now + self.samples(FADE_S));
                LEVELS.iter().chain(&[Param::Drone]).for_each(|&tier| self.tiers.set(tier, 0.0));
            }
            Source::FadingUntil(end) if self.now < end => {}
            _ if set.is_none() => self.source = Source::Knobs,
            _ => {
                self.source = Source::Patch;
                self.tiers.clone_from(&self.patches[0]);
            }
        }
        has_news || self.source != before
    }

    /// Sorts the changes of the knobs into the lanes' and the user's.
    fn look(&mut self, knobs: &Patch) {
        if playing_set(&self.seen).is_none() {
            self.set_patch_aside(knobs);
        }
        if let Some(set) = playing_set(knobs) {
            let has_changed = |param: &Param| knobs[*param] != self.seen[*param];
            let has_moved = signs_of_life(set).iter().any(has_changed);
            let is_resting = self.source == Source::Patch && !has_moved;
            let is_users = |&param: &Param| {
                is_of_voice(param) && (is_resting || !is_set_by_lanes(param, knobs))
            };
            for param in Param::all().filter(has_changed).filter(is_users) {
                self.patches[0].set(param, knobs[param]);
            }
            if has_moved {
                self.moved_at = Some(self.now);
            }
        }
        self.seen.clone_from(knobs);
        self.changed_at = self.now;
    }

    /// Keeps `patches[0]` at least [`LEAD_IN_S`] old while the knobs move.
    fn set_patch_aside(&mut self, knobs: &Patch) {
        let lead_in = self.samples(LEAD_IN_S);
        if self.now == 0 {
            let patch = if playing_set(knobs).is_none() { knobs } else { &self.seen };
            self.patches = [patch.clone(), patch.clone()];
        } else if self.now - self.set_aside_at >= lead_in {
            let has_rested = self.now - self.changed_at >= lead_in;
            let older = if has_rested { &self.seen } else { &self.patches[1] };
            self.patches = [older.clone(), self.seen.clone()];
            self.set_aside_at = self.now;
        }
    }

    fn is_heard(&self, set: LaneSet, knobs: &Patch, sounding: Sounding) -> bool {
        let Some(moved_at) = self.moved_at else { return false };
        if self.is_stopped {
            return self.now - moved_at < self.samples(SCRUB_S);
        }
        let is_sung = match set {
            LaneSet::Small => small::voicing_db(knobs) > SUNG_DB,
            LaneSet::Full => knobs.is_on(Param::Drone) && knobs[Param::VoicingAmplitude] > SUNG_DB,
        };
        // A chord that is held through a rest stays silent, and does not fall back on the patch.
        let is_accompanied = sounding == Sounding::Notes && self.source == Source::Lanes;
        is_sung || is_accompanied || self.now - moved_at < self.samples(HOLD_S)
    }

    /// Works the tiers out from the lanes, unless that has only just been done.
    fn derive(&mut self, set: LaneSet, knobs: &Patch, is_first: bool) -> bool {
        let is_dear = self.glide_samples.is_some();
        if is_dear && !is_first && self.samples_until_derivation() > 0 {
            return false;
        }
        let is_derived = match set {
            LaneSet::Small => {
                self.tiers = small::tiers(knobs);
                true
            }
            LaneSet::Full => {
                self.tiers.clone_from(knobs);
                copy::follow(&mut self.tiers, anchors_hz(knobs))
            }
        };
        let [shortest, longest] = GLIDES_S.map(|glide_s| self.samples(glide_s));
        let glide = (self.now - self.derived_at).clamp(shortest, longest);
        self.glide_samples = is_derived.then_some(glide as usize);
        self.derived_at = self.now;
        self.is_stale = false;
        true
    }
}

/// An anchor that is off stands on its formant.
fn anchors_hz(knobs: &Patch) -> [f32; 3] {
    std::array::from_fn(|index| {
        let anchor = ANCHORS[index];
        knobs[if knobs[anchor] > anchor.spec().min { anchor } else { EDITED[index] }]
    })
}
