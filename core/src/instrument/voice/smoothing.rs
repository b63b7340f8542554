//! Two ways for a value to move without a jump.

pub(crate) fn approach(value: &mut f32, target: f32, share: f32) {
    let gap = target - *value;
    // Arriving, and not just nearing, keeps denormals out.
    *value = if gap.abs() < 1e-6 { target } else { *value + gap * share };
}

/// The same for values side by side, as vector code. Returns whether any has moved.
#[inline(always)]
pub(crate) fn approach_each<const N: usize>(
    values: &mut [f32; N],
    targets: [f32; N],
    share: f32,
) -> bool {
    let mut has_moved = false;
    for (value, target) in values.iter_mut().zip(targets) {
        let before = *value;
        approach(value, target, share);
        has_moved |= *value != before;
    }
    has_moved
}

/// From 0 to 1, level at both ends.
pub(crate) fn smoothstep(share: f32) -> f32 {
    let share = share.clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}
