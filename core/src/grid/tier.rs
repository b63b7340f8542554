//! A tier: one value over time.

/// One point of a [`Tier`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    /// When the value holds, in seconds.
    pub time_s: f64,
    /// The value, in the tier's own unit.
    pub value: f64,
}

/// A value that is linear between its points and constant outside them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tier {
    /// In strictly rising time.
    points: Vec<Point>,
}

impl Tier {
    /// A tier without points.
    pub const fn new() -> Self {
        Self { points: Vec::new() }
    }

    /// A tier that holds `value` at all times.
    pub fn constant(value: f64) -> Self {
        Self::from_iter([(0.0, value)])
    }

    /// The points, in rising time.
    pub fn points(&self) -> &[Point] {
        &self.points
    }

    /// Whether the tier has no points, which switches it off.
    pub fn is_empty(&self) -> bool {
        self.points.is_empty()
    }

    /// Adds a point, replacing one at the same time. Returns its index.
    pub fn insert(&mut self, time_s: f64, value: f64) -> usize {
        let index = self.points.partition_point(|point| point.time_s < time_s);
        match self.points.get_mut(index) {
            Some(point) if point.time_s == time_s => point.value = value,
            _ => self.points.insert(index, Point { time_s, value }),
        }
        index
    }

    /// Keeps only the points for which `keep` is true.
    pub fn retain(&mut self, keep: impl FnMut(&Point) -> bool) {
        self.points.retain(keep);
    }

    /// The tier with fewer points, nowhere further than `tolerance` from this one.
    pub fn thinned(&self, tolerance: f64) -> Self {
        let mut points: Vec<Point> = self.points.first().copied().into_iter().collect();
        // The slopes from the last kept point that pass near enough to all points since.
        let (mut lowest, mut highest) = (f64::MIN, f64::MAX);
        for pair in self.points.windows(2) {
            let slope = |from: Point, offset: f64| {
                (pair[1].value + offset - from.value) / (pair[1].time_s - from.time_s)
            };
            if !(lowest..=highest).contains(&slope(points[points.len() - 1], 0.0)) {
                points.push(pair[0]);
                lowest = f64::MIN;
                highest = f64::MAX;
            }
            let anchor = points[points.len() - 1];
            lowest = lowest.max(slope(anchor, -tolerance));
            highest = highest.min(slope(anchor, tolerance));
        }
        points.extend(self.points.last().filter(|_| self.points.len() > 1));
        points.dedup_by_key(|point| point.time_s);
        Self { points }
    }

    /// The value at `time_s`, or `None` if the tier is empty.
    pub fn value_at(&self, time_s: f64) -> Option<f64> {
        self.value_before(self.points.partition_point(|point| point.time_s <= time_s), time_s)
    }

    /// The value at a time, given the index of the first point after it.
    #[inline]
    fn value_before(&self, next: usize, time_s: f64) -> Option<f64> {
        let before = next.checked_sub(1).map(|index| self.points[index]);
        match (before, self.points.get(next)) {
            (Some(a), Some(b)) => {
                Some(a.value + (b.value - a.value) * (time_s - a.time_s) / (b.time_s - a.time_s))
            }
            (Some(only), None) | (None, Some(&only)) => Some(only.value),
            (None, None) => None,
        }
    }
}

/// Reads a tier at times that lie close together, without searching all of it.
#[derive(Clone)]
pub(crate) struct Cursor<'a> {
    tier: &'a Tier,
    next: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(tier: &'a Tier) -> Self {
        Self { tier, next: 0 }
    }

    /// As [`Tier::value_at`].
    #[inline]
    pub fn value_at(&mut self, time_s: f64) -> Option<f64> {
        let points = self.tier.points();
        let is_past = |index: usize| points.get(index).is_some_and(|point| point.time_s <= time_s);
        if is_past(self.next) || (self.next > 0 && !is_past(self.next - 1)) {
            self.next = points.partition_point(|point| point.time_s <= time_s);
        }
        self.tier.value_before(self.next, time_s)
    }
}

/// Collects `(time_s, value)` pairs in any order. Of two at one time the first stays, as in Praat.
impl FromIterator<(f64, f64)> for Tier {
    fn from_iter<I: IntoIterator<Item = (f64, f64)>>(pairs: I) -> Self {
        let to_point = |(time_s, value)| Point { time_s, value };
        Self { points: in_order(pairs.into_iter().map(to_point).collect()) }
    }
}

/// Not generic: a sort for each kind of iterator would be a tenth of the core's code.
#[inline(never)]
fn in_order(mut points: Vec<Point>) -> Vec<Point> {
    points.sort_by(|a, b| a.time_s.total_cmp(&b.time_s));
    points.dedup_by_key(|point| point.time_s);
    points
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn is_linear_between_points_and_constant_outside() {
        let tier = Tier::from_iter([(0.3, 300.0), (0.1, 800.0), (0.1, 5.0)]);
        assert_eq!(tier.value_at(0.0), Some(800.0));
        assert!((tier.value_at(0.15).unwrap() - 675.0).abs() < 1e-9);
        assert_eq!(tier.value_at(9.0), Some(300.0));
        assert_eq!(Tier::new().value_at(0.0), None);
    }

    #[test]
    fn thinning_stays_within_its_tolerance() {
        let wave: Tier = (0..1000).map(|n| (f64::from(n), (f64::from(n) / 50.0).sin())).collect();
        let thin = wave.thinned(0.01);
        assert!(thin.points().len() < 80);
        let error = |point: &Point| (thin.value_at(point.time_s).unwrap() - point.value).abs();
        assert!(wave.points().iter().all(|point| error(point) <= 0.01));
    }

    #[test]
    fn inserting_keeps_order_and_replaces() {
        let mut tier = Tier::from_iter([(0.0, 1.0), (2.0, 3.0)]);
        assert_eq!(tier.insert(1.0, 9.0), 1);
        assert_eq!(tier.insert(2.0, 4.0), 2);
        assert_eq!(tier, Tier::from_iter([(0.0, 1.0), (1.0, 9.0), (2.0, 4.0)]));
    }
}
