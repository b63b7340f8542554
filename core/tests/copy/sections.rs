use klattice_core::copy::{self, SectionCopier};
use klattice_core::params::Patch;

const RATE_HZ: usize = 8000;

/// A buzz for 0.3 s of every 2 s, a little louder each time.
fn beeps(duration_s: usize) -> Vec<f32> {
    let sample = |at: usize| {
        let level = 0.1 + 0.004 * (at / (2 * RATE_HZ)) as f32;
        if at % (2 * RATE_HZ) < 2400 { level * ((at % 64) as f32 / 32.0 - 1.0) } else { 0.0 }
    };
    (0..duration_s * RATE_HZ).map(sample).collect()
}

/// The copy, and how much of it came before the end of the input.
fn in_sections(samples: &[f32]) -> (Vec<f32>, usize) {
    let mut copier = SectionCopier::new(RATE_HZ as u32, &Patch::default());
    let mut sound: Vec<f32> =
        samples.chunks(3000).flat_map(|block| copier.push(block).unwrap()).collect();
    let early = sound.len();
    sound.extend(copier.finish(|_| {}).unwrap());
    (sound, early)
}

#[test]
fn a_short_recording_is_copied_whole() {
    let samples = beeps(1);
    let whole = copy::render(&copy::to_grid(&samples, RATE_HZ as f64).unwrap(), RATE_HZ as u32);
    assert!(in_sections(&samples) == (whole.unwrap(), 0));
}

#[test]
fn a_long_one_comes_out_as_it_goes_in_and_stays_in_step() {
    let samples = beeps(45);
    let (sound, early) = in_sections(&samples);
    assert!(sound.len() == samples.len() && early > 25 * RATE_HZ);
    let level =
        |part: &[f32]| (part.iter().map(|it| it * it).sum::<f32>() / part.len() as f32).sqrt();
    for (tenth, (copy, original)) in sound.chunks(800).zip(samples.chunks(800)).enumerate() {
        assert!((level(copy) - level(original)).abs() < 0.015, "{tenth}");
    }
}
