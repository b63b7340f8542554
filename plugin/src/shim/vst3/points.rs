//! A host's queue of points for one parameter, and the straight lines that they stand for.

use vst3::ComRef;
use vst3::Steinberg::Vst::{IParamValueQueue, IParamValueQueueTrait};
use vst3::Steinberg::kResultOk;

/// A line is played as steps on this grid of samples, which the engine's smoothing joins.
const STEP_SAMPLES: i64 = 32;
/// The grid is wider in a buffer so long that every parameter's steps would not fit the inbox.
const MAX_STEPS: i64 = 128;

/// Gives each point's sample time and travel.
pub(super) struct Points<'a> {
    queue: ComRef<'a, IParamValueQueue>,
    indices: std::ops::Range<i32>,
}

impl<'a> Points<'a> {
    pub fn new(queue: ComRef<'a, IParamValueQueue>) -> Self {
        // SAFETY: the queue lives as long as the reference.
        Self { queue, indices: 0..unsafe { queue.getPointCount() } }
    }

    /// Hands over the lines of a buffer as steps. The first starts from `travel`, a sample earlier.
    pub fn play_lines(self, normalized: f32, samples: u32, mut step: impl FnMut(i64, f32)) {
        let samples = i64::from(samples);
        let grid = STEP_SAMPLES * (1 + (samples - 1).max(0) / (STEP_SAMPLES * MAX_STEPS));
        let (mut start, mut from) = (-1, normalized);
        for (end, to) in self {
            let end = end.min(samples - 1).max(start);
            let first = (start + 1) / grid * grid + grid - 1;
            for time in (first..end).step_by(grid as usize).filter(|_| to != from) {
                step(time, from + (to - from) * (time - start) as f32 / (end - start) as f32);
            }
            step(end, to);
            start = end;
            from = to;
        }
    }
}

impl Iterator for Points<'_> {
    type Item = (i64, f32);

    fn next(&mut self) -> Option<Self::Item> {
        self.indices.find_map(|index| {
            let (mut time, mut normalized) = (0, 0.0);
            // SAFETY: the queue lives as long as the reference, and both outputs can be written.
            let found =
                unsafe { self.queue.getPoint(index, &mut time, &mut normalized) } == kResultOk;
            (found && normalized.is_finite()).then_some((time.into(), normalized as f32))
        })
    }
}
