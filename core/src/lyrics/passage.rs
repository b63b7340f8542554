//! Turns the gestures between two vowels into tiers.

use super::allophones::{Gesture, Rank, beginning, ending};
use super::posture::{
    ASPIRATION, BANDWIDTHS, FORMANTS, FRICATION, NEUTRAL, Point, Posture, SLOW, VOICING, posture_at,
};
use super::segments::{Segment, Segments};
use super::words::syllable::Syllable;

/// Room for the transitions at the edge of a vowel. What they do not use is cut off again.
const VOWEL_S: f32 = 0.4;
/// The formants leave a consonant fast and settle slowly, and F1 is the fastest:
/// after this part of the time, they have gone these parts of the way. The numbers are chosen.
const BEND: (f32, [f32; 4]) = (0.35, [0.75, 0.6, 0.55, 0.6]);
/// The part of the transition from an approximant that is heard as its own.
const APPROXIMANT_SHARE: f32 = 0.3;
/// The most of the time between two notes that their consonants take, and that all movement does.
const CONSONANTS_SHARE: f32 = 0.62;
const MOVEMENT_SHARE: f32 = 0.9;
/// The most of a note that its end takes, when a rest follows.
const ENDING_SHARE: f32 = 0.6;
/// Ties and brackets can put any number of sounds before or after a vowel. More than fit in this
/// time are hurried, so that they do not outlast their note.
const LONGEST_CLUSTER_S: f32 = 0.8;
/// A breath and the consonants after it take this time, which a lead has. The numbers are chosen.
const BREATH_AND_ONSET_S: f32 = 0.32;
const SHORTEST_BREATH_S: f32 = 0.17;
/// The silence between the breath and the first sound, and half the attack of a vowel after that.
const CATCH_S: f32 = 0.04;
const VOWEL_ATTACK_S: f32 = 0.015;
/// Its aspiration against the voicing, and the mouth that it starts from.
const BREATH_LEVEL: f32 = 0.009;
const BREATH_HZ: [f32; 3] = [650.0, 1650.0, 2650.0];

/// A movement from a vowel or a silence to another. Its times are from its start, at its own pace.
#[derive(Clone, Default)]
pub(crate) struct Passage {
    pub points: Box<[Point]>,
    /// When the glide is over and the coda starts.
    pub coda_s: f32,
    /// When the coda is over and the onset starts.
    pub onset_s: f32,
    /// When the onset is over and the vowel starts.
    pub vowel_s: f32,
}

impl Passage {
    /// From the nucleus of one syllable to that of the next. `None` is a rest.
    pub(crate) fn between(
        from: Option<&Syllable>,
        to: Option<&Syllable>,
        segments: &Segments,
    ) -> Self {
        let nucleus = |syllable: &Syllable| {
            let mut gesture = Gesture::nucleus(syllable, segments)?;
            gesture.hold.duration_s = VOWEL_S;
            Some(gesture)
        };
        let mut gestures = Vec::from_iter(from.and_then(nucleus));
        gestures.extend(from.map(|from| ending(from, to, segments)).unwrap_or_default());
        let first_of_coda = gestures.iter().take(2).take_while(|it| it.rank <= Rank::Glide).count();
        let first_of_onset = gestures.len();
        gestures.extend(to.map(|to| beginning(to, from, segments)).unwrap_or_default());
        let vowel = gestures.len();
        gestures.extend(to.and_then(nucleus));
        // A closure is not heard after a rest.
        if let Some(first) = gestures.first_mut().filter(|it| from.is_none() && it.is_silent()) {
            first.hold.duration_s = 0.0;
        }
        make_room_for_glides(&mut gestures);

        let mut starts_s = vec![0.0];
        gestures
            .iter()
            .for_each(|it| starts_s.push(starts_s[starts_s.len() - 1] + it.duration_s()));
        let is_closed = to.is_none() && first_of_coda < gestures.len();
        let slow = tract_points(&gestures, &starts_s);
        let quick = source_points(&gestures, [from.is_none() && vowel > 0, is_closed]);
        let mut vowel_s = starts_s[vowel];
        if let (Some(_), Some(last)) = (to, gestures[first_of_onset..vowel].last())
            && last.rank == Rank::Approximant
        {
            vowel_s += APPROXIMANT_SHARE * last.hold.transition_s;
        }
        let marks_s = [starts_s[first_of_coda], starts_s[first_of_onset], vowel_s];
        Self::merged(&slow, &quick, marks_s, from.is_some()).hurried()
    }

    /// This entry after a quick breath in, through a mouth that is on its way to the vowel. It is empty
    /// if the consonants leave no time for one.
    pub(crate) fn after_breath(&self) -> Self {
        let delay_s = BREATH_AND_ONSET_S - self.vowel_s;
        let (Some(first), Some(vowel), true) =
            (self.points.first(), self.points.last(), delay_s > SHORTEST_BREATH_S)
        else {
            return Self::default();
        };
        let mut open = NEUTRAL;
        FORMANTS.for_each(|tier| open[tier] = 0.5 * (BREATH_HZ[tier] + vowel.posture[tier]));
        open[BANDWIDTHS].copy_from_slice(&[4.0, 2.0, 2.0]);
        let breath = |share: f32, level: f32| {
            let mut posture = open;
            (posture[VOICING], posture[ASPIRATION]) = (0.0, level * BREATH_LEVEL);
            posture[FRICATION][..2].fill(0.25 * level * BREATH_LEVEL);
            Point { time_s: share * (delay_s - CATCH_S), posture }
        };
        let mut closed = Point { time_s: delay_s - VOWEL_ATTACK_S, posture: first.posture };
        closed.posture[VOICING..].fill(0.0);
        let before =
            [breath(0.0, 0.0), breath(0.35, 0.7), breath(0.7, 1.0), breath(1.0, 0.0), closed];
        let own = self.points.iter().map(|it| Point { time_s: it.time_s + delay_s, ..*it });
        // A vowel's first point lies in its middle, and it has to start on the beat.
        let start = (self.vowel_s == 0.0)
            .then_some(Point { time_s: delay_s + VOWEL_ATTACK_S, posture: first.posture });
        let own = own.filter(|it| start.is_none_or(|start| it.time_s > start.time_s));
        let points = before.into_iter().chain(start).chain(own).collect();
        Self { points, vowel_s: BREATH_AND_ONSET_S, ..Self::default() }
    }

    /// A passage that stays where this one ends.
    pub(crate) fn last_posture(&self) -> Self {
        let points = self.points.last().map(|last| Point { time_s: 0.0, posture: last.posture });
        Self { points: points.into_iter().collect(), ..Self::default() }
    }

    fn hurried(mut self) -> Self {
        let clusters = [0.0..self.onset_s, self.onset_s..self.vowel_s];
        let times_s = self.points.iter_mut().map(|point| &mut point.time_s);
        for time_s in times_s.chain([&mut self.coda_s, &mut self.onset_s, &mut self.vowel_s]) {
            let saved_s = clusters.iter().map(|cluster| {
                let length_s = cluster.end - cluster.start;
                let share = ((*time_s - cluster.start) / length_s.max(1e-3)).clamp(0.0, 1.0);
                share * (length_s - LONGEST_CLUSTER_S).max(0.0)
            });
            *time_s -= saved_s.sum::<f32>();
        }
        self
    }

    fn merged(slow: &[Point], quick: &[Point], marks_s: [f32; 3], starts_in_vowel: bool) -> Self {
        let mut times_s: Vec<f32> = slow.iter().chain(quick).map(|point| point.time_s).collect();
        times_s.sort_by(f32::total_cmp);
        times_s.dedup();
        let start_s =
            times_s.first().filter(|_| starts_in_vowel).map_or(0.0, |first| first.min(marks_s[0]));
        let points = times_s.into_iter().filter_map(|time_s| {
            let mut posture = posture_at(quick, time_s)?;
            posture[SLOW].copy_from_slice(&posture_at(slow, time_s)?[SLOW]);
            Some(Point { time_s: time_s - start_s, posture })
        });
        let [coda_s, onset_s, vowel_s] = marks_s.map(|time_s| time_s - start_s);
        Self { points: points.collect(), coda_s, onset_s, vowel_s }
    }

    /// The factor on its times that fits it before a note, `interval_s` after the last note, and
    /// within `most_s`. Another passage of `before_s` has to fit too.
    pub fn stretch_after(&self, before_s: f32, interval_s: f32, most_s: f32) -> f32 {
        let all_s = (before_s + self.vowel_s).max(1e-3);
        let of_consonants = CONSONANTS_SHARE * interval_s / (all_s - self.coda_s).max(1e-3);
        let of_all = (MOVEMENT_SHARE * interval_s).min(most_s) / all_s;
        of_consonants.min(of_all).clamp(1e-3, 1.0)
    }

    /// Where in an ending the note ends: singers put the last consonant across the cut-off.
    pub fn cut_off_s(&self) -> f32 {
        (self.coda_s + self.onset_s) / 2.0
    }

    /// The factor on the times of an ending that fits it into a note of this length.
    pub fn stretch_in_note(&self, length_s: f32, most_s: f32) -> f32 {
        ((ENDING_SHARE * length_s).min(most_s) / self.cut_off_s().max(1e-3)).clamp(1e-3, 1.0)
    }
}

/// A glide keeps its place for its own time, besides the time that the next consonant takes of it.
fn make_room_for_glides(gestures: &mut [Gesture]) {
    for at in 1..gestures.len() {
        if gestures[at - 1].rank == Rank::Glide && gestures[at].rank > Rank::Glide {
            gestures[at - 1].hold.duration_s += 0.5 * gestures[at].hold.transition_s;
        }
    }
}

/// Where a gesture's formants are at its edge with a neighbour.
fn leaning(gesture: &Gesture, neighbour: &Posture) -> Posture {
    let mut posture = gesture.hold.posture;
    for (tier, share) in FORMANTS.zip(gesture.hold.coarticulation) {
        posture[tier] += share * (neighbour[tier] - posture[tier]);
    }
    posture
}

/// The slow tiers. Each boundary has a transition, which lies in the gesture of lower rank.
fn tract_points(gestures: &[Gesture], starts_s: &[f32]) -> Vec<Point> {
    let open = |it: &&Gesture| it.rank < Rank::Consonant;
    let edges = |at: usize| {
        let (earlier, later) =
            (gestures[..at].iter().rfind(open), gestures[at + 1..].iter().find(open));
        [earlier.or(later), later.or(earlier)].map(|neighbour| {
            leaning(&gestures[at], &neighbour.unwrap_or(&gestures[at]).hold.posture)
        })
    };
    let mut points = Vec::new();
    for (at, pair) in gestures.windows(2).enumerate() {
        let [first, second] = [&pair[0], &pair[1]];
        let (released_s, boundary_s) = (starts_s[at] + first.hold.duration_s, starts_s[at + 1]);
        let earliest_s = released_s - 0.5 * first.hold.duration_s;
        let latest_s = boundary_s + 0.5 * second.hold.duration_s;
        let (from_s, to_s) = match first.rank.cmp(&second.rank) {
            std::cmp::Ordering::Greater => (released_s, released_s + first.hold.transition_s),
            std::cmp::Ordering::Less => (boundary_s - second.hold.transition_s, boundary_s),
            std::cmp::Ordering::Equal => {
                let half_s = 0.25 * first.hold.transition_s.min(second.hold.transition_s);
                (released_s - half_s, boundary_s + half_s)
            }
        };
        let (from_s, to_s) = (from_s.max(earliest_s), to_s.min(latest_s));
        let [from, to] = [edges(at)[1], edges(at + 1)[0]];
        points.push(Point { time_s: from_s, posture: from });
        if first.rank != second.rank && first.rank.max(second.rank) == Rank::Consonant {
            let part = |share: f32| if first.rank > second.rank { share } else { 1.0 - share };
            let mut posture = from;
            SLOW.for_each(|tier| posture[tier] += part(BEND.1[tier]) * (to[tier] - from[tier]));
            points.push(Point { time_s: from_s + part(BEND.0) * (to_s - from_s), posture });
        }
        points.push(Point { time_s: to_s, posture: to });
    }
    if let [only] = gestures {
        points.push(Point { time_s: VOWEL_S / 2.0, posture: only.hold.posture });
    }
    points
}

/// The quick tiers, which pass from each segment to the next around their boundary.
fn source_points(gestures: &[Gesture], [starts_silent, ends_silent]: [bool; 2]) -> Vec<Point> {
    let parts = gestures.iter().flat_map(|it| [Some(it.hold), it.release[0], it.release[1]]);
    let parts: Vec<Segment> = parts.flatten().collect();
    let silenced = |time_s: f32, part: &Segment| {
        let mut posture = part.posture;
        posture[VOICING..].fill(0.0);
        Point { time_s, posture }
    };
    let (mut points, mut start_s) = (Vec::new(), 0.0);
    points.extend(parts.first().filter(|_| starts_silent).map(|first| silenced(0.0, first)));
    for (at, part) in parts.iter().enumerate() {
        let fit = (part.duration_s / (part.rise_s + part.fall_s).max(1e-4)).min(1.0);
        let end_s = start_s + part.duration_s;
        let edges = [
            (at > 0 || starts_silent, start_s + fit * part.rise_s),
            (at + 1 < parts.len() || ends_silent || parts.len() == 1, end_s - fit * part.fall_s),
        ];
        let edges = edges.into_iter().filter(|edge| edge.0);
        points.extend(edges.map(|(_, time_s)| Point { time_s, posture: part.posture }));
        start_s = end_s;
    }
    points.extend(parts.last().filter(|_| ends_silent).map(|last| silenced(start_s, last)));
    points
}
