//! A copy's grid in few bytes, for a project. Values are rounded to a quarter of what thinning has
//! already taken from them, and stored as small steps that deflate well.
//!
//! Numbers are LEB128, signed ones zigzagged, and floats little-endian:
//!
//! ```text
//! start, end, the count of times, and the steps between those
//! the count of tiers, and for each its name, its kind and then
//!     EXACT    the count of points, and the time and the value of each as floats
//!     ROUNDED  the count of points, whether values are logarithms, the size of their step,
//!              the steps through the times, and the steps of the value
//!     SAME     the index of an earlier tier
//! ```

use super::{Error, MAX_POINTS};
use crate::exchange::levels::match_gains;
use crate::grid::{Bank, Grid, MAX_DURATION_S, Tier, TierId, Tolerance};

const TIME_STEPS_PER_S: f64 = 1e5;
const STEPS_PER_TOLERANCE: f64 = 4.0;
const EXACT: u64 = 0;
const ROUNDED: u64 = 1;
const SAME: u64 = 2;
/// A tier with no more points than this holds a setting, which is kept as it was typed.
const MAX_EXACT_POINTS: usize = 4;

/// The size of a step, and whether it is of the logarithm.
fn step_of(id: TierId) -> (f64, bool) {
    match id.properties().grid_tolerance {
        Tolerance::Absolute(tolerance) => (tolerance / STEPS_PER_TOLERANCE, false),
        Tolerance::Relative(tolerance) => (tolerance / STEPS_PER_TOLERANCE, true),
    }
}

fn put(bytes: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

fn put_all(bytes: &mut Vec<u8>, numbers: &[u64]) {
    numbers.iter().for_each(|&number| put(bytes, number));
}

fn put_steps(bytes: &mut Vec<u8>, values: impl Iterator<Item = i64>) {
    let mut last = 0;
    for value in values {
        let step = value.wrapping_sub(std::mem::replace(&mut last, value));
        put(bytes, (step << 1 ^ step >> 63).cast_unsigned());
    }
}

/// A grid that sounds as this one, and that [`write()`] keeps exactly. It plays the source of both.
pub fn round(grid: &Grid) -> Result<Grid, Error> {
    let mut rounded = read(&write(grid))?;
    let matched = match_gains(&mut rounded, grid, step_of(TierId::VoicingAmplitude).0);
    matched.map_err(|error| Error::new(error.to_string()))?;
    Ok(rounded)
}

/// The nearest time that is kept exactly.
pub fn round_time(time_s: f64) -> f64 {
    (time_s * TIME_STEPS_PER_S).round() / TIME_STEPS_PER_S
}

/// The bytes of a grid, which should have been [rounded](round).
pub fn write(grid: &Grid) -> Vec<u8> {
    let tick = |time_s: f64| (time_s * TIME_STEPS_PER_S).round() as i64;
    let rounded = |id: TierId, tier: &Tier| {
        let (step, is_ratio) = step_of(id);
        let steps = |value: f64| (if is_ratio { value.ln() } else { value } / step).round();
        let mut points =
            Vec::from_iter(tier.points().iter().map(|it| (tick(it.time_s), steps(it.value))));
        points.dedup_by_key(|point| point.0);
        (points.len() > MAX_EXACT_POINTS && points.iter().all(|it| it.1.abs() < 1e12))
            .then_some(points)
    };
    let last_slots = Bank::ALL.into_iter().flat_map(|bank| {
        bank.aspects().iter().map(move |&aspect| (bank, aspect, grid.slots(bank, aspect)))
    });
    let last_slots = last_slots.filter(|it| it.2 > 0).map(|it| TierId::Formant(it.0, it.1, it.2));
    let empty = last_slots.map(|id| (id, grid.tier(id))).filter(|(_, tier)| tier.is_empty());
    let tiers =
        Vec::from_iter(grid.tiers().chain(empty).map(|(id, tier)| (id, tier, rounded(id, tier))));
    let mut ticks =
        Vec::from_iter(tiers.iter().flat_map(|it| it.2.iter().flatten()).map(|it| it.0));
    ticks.sort_unstable();
    ticks.dedup();

    let mut bytes = [grid.start_s, grid.end_s].map(f64::to_le_bytes).concat();
    put(&mut bytes, ticks.len() as u64);
    put_steps(&mut bytes, ticks.iter().copied());
    put(&mut bytes, tiers.len() as u64);
    for (index, (id, tier, points)) in tiers.iter().enumerate() {
        let name = id.to_string();
        put(&mut bytes, name.len() as u64);
        bytes.extend(name.as_bytes());
        let same =
            tiers[..index].iter().position(|it| it.2 == *points && step_of(it.0) == step_of(*id));
        match (points, same) {
            (None, _) => {
                put_all(&mut bytes, &[EXACT, tier.points().len() as u64]);
                bytes.extend(
                    tier.points()
                        .iter()
                        .flat_map(|it| [it.time_s, it.value])
                        .flat_map(f64::to_le_bytes),
                );
            }
            (_, Some(same)) => put_all(&mut bytes, &[SAME, same as u64]),
            (Some(points), None) => {
                let (step, is_ratio) = step_of(*id);
                put_all(&mut bytes, &[ROUNDED, points.len() as u64, is_ratio.into()]);
                bytes.extend(step.to_le_bytes());
                let indices = points.iter().map(|point| ticks.partition_point(|&it| it < point.0));
                put_steps(&mut bytes, indices.map(|index| index as i64));
                put_steps(&mut bytes, points.iter().map(|point| point.1 as i64));
            }
        }
    }
    bytes
}

struct Reader<'a>(&'a [u8]);

impl Reader<'_> {
    fn number(&mut self) -> Option<u64> {
        let length = self.0.iter().take(10).position(|byte| byte & 0x80 == 0)? + 1;
        let bytes = self.0.split_off(..length)?;
        Some(bytes.iter().rev().fold(0, |number, byte| number << 7 | u64::from(byte & 0x7f)))
    }

    /// Of things that take a byte or more each.
    fn count(&mut self) -> Option<usize> {
        self.number()?.try_into().ok().filter(|&count| count <= self.0.len().min(MAX_POINTS))
    }

    fn float(&mut self) -> Option<f64> {
        Some(f64::from_le_bytes(self.0.split_off(..8)?.try_into().ok()?))
            .filter(|it| it.is_finite())
    }

    fn steps(&mut self, count: usize) -> Option<Vec<i64>> {
        let mut value = 0i64;
        let next = |_| {
            let step = self.number()?;
            value = value.wrapping_add((step >> 1).cast_signed() ^ -(step & 1).cast_signed());
            Some(value)
        };
        (0..count).map(next).collect()
    }

    fn rounded(&mut self, ticks: &[i64]) -> Option<Tier> {
        let (count, is_ratio, step) = (self.count()?, self.number()? != 0, self.float()?);
        let point = |(index, steps): (i64, i64)| {
            let (tick, value) = (*ticks.get(usize::try_from(index).ok()?)?, steps as f64 * step);
            let value = if is_ratio { value.exp() } else { value };
            value.is_finite().then_some((tick as f64 / TIME_STEPS_PER_S, value))
        };
        self.steps(count)?.into_iter().zip(self.steps(count)?).map(point).collect()
    }

    fn grid(&mut self) -> Option<Grid> {
        let (mut grid, count) = (Grid::new(self.float()?, self.float()?), self.count()?);
        let (ticks, mut ids) = (self.steps(count)?, Vec::new());
        // Few bytes could otherwise repeat a long tier until the memory is full.
        let mut points_left = 2 * self.0.len();
        for _ in 0..self.count()? {
            let length = self.count()?;
            let id = TierId::parse(str::from_utf8(self.0.split_off(..length)?).ok()?)?;
            let tier: Tier = match self.number()? {
                EXACT => (0..self.count()?)
                    .map(|_| Some((self.float()?, self.float()?)))
                    .collect::<Option<_>>()?,
                ROUNDED => self.rounded(&ticks)?,
                SAME => grid.tier(*ids.get(usize::try_from(self.number()?).ok()?)?).clone(),
                _ => return None,
            };
            points_left = points_left.checked_sub(tier.points().len())?;
            *grid.tier_mut(id) = tier;
            ids.push(id);
        }
        Some(grid)
    }
}

/// The grid that [`write()`] stored.
pub fn read(bytes: &[u8]) -> Result<Grid, Error> {
    let grid =
        Reader(bytes).grid().filter(|grid| (0.0..=MAX_DURATION_S).contains(&grid.duration_s()));
    grid.ok_or_else(|| Error::new("its data are damaged"))
}
