//! A part's velocity through the played bars.

use super::bars::Visit;
use super::part::{Dynamic, MEZZO_FORTE, Part};

/// A hairpin that leads to no mark changes the velocity by one step, as from p to mp.
const STEP: f64 = 14.0;
/// A mark this soon after a hairpin is its goal.
const NEAR_BEATS: f64 = 2.0;

/// Points of beats and velocity, with straight lines between them.
pub(super) struct Velocities(Vec<(f64, f64)>);

impl Velocities {
    pub fn of(part: &Part, visits: &[Visit]) -> Self {
        let marks = Vec::from_iter(visits.iter().flat_map(|visit| {
            let own = part.dynamics.get(visit.bar).into_iter().flatten().take(64);
            own.map(|&(beats, mark)| (visit.start_beats + beats, mark))
        }));
        let (mut points, mut velocity, mut hairpin) = (Vec::new(), MEZZO_FORTE, None);
        for (at, &(beats, mark)) in marks.iter().enumerate() {
            match (mark, hairpin.take()) {
                (Dynamic::Hairpin(sign), _) => hairpin = Some(sign),
                (Dynamic::Velocity(new), sign) => {
                    points.extend(sign.is_none().then_some((beats, velocity)));
                    velocity = new;
                }
                (Dynamic::HairpinEnd, Some(sign)) => {
                    velocity = match marks.get(at + 1) {
                        Some(&(next, Dynamic::Velocity(goal)))
                            if next - beats <= NEAR_BEATS && sign * (goal - velocity) > 0.0 =>
                        {
                            goal
                        }
                        _ => {
                            (velocity + sign * STEP).clamp(velocity.min(48.0), velocity.max(116.0))
                        }
                    };
                }
                (Dynamic::HairpinEnd, None) => {}
            }
            points.push((beats, velocity));
        }
        Self(points)
    }

    pub fn at(&self, beats: f64) -> u8 {
        let next = self.0.partition_point(|it| it.0 <= beats + 1e-6);
        let velocity = match (next.checked_sub(1).map(|it| self.0[it]), self.0.get(next)) {
            (Some(from), Some(to)) => from.1 + (to.1 - from.1) * (beats - from.0) / (to.0 - from.0),
            (last, _) => last.map_or(MEZZO_FORTE, |it| it.1),
        };
        (velocity.round() as u8).clamp(1, 127)
    }
}
