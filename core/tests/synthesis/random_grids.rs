//! Holds the grid player to the `praat` program, on grids that nobody chose.
//!
//! `KLATTICE_RANDOM_GRIDS` is how many, 600 unless it is set.

use std::fmt::Write;
use std::ops::Range;
use std::path::Path;
use std::process::Command;

use klattice_core::formats::klattgrid::{self, Form};
use klattice_core::grid::{Aspect, Bank, Grid, Tier, TierId};
use klattice_core::player::{Model, RenderOptions, render};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::measure::snr_db;

const DURATION_S: f64 = 0.25;
const LEAST_SNR_DB: f64 = 154.0;

/// A voiced grid whose every tier moves. It has no noise, which cannot match sample for sample.
fn random_grid(random: &mut Xoshiro256PlusPlus) -> Grid {
    use TierId::*;
    let mut tiers: Vec<(TierId, Range<f64>)> =
        vec![(Pitch, 60.0..600.0), (VoicingAmplitude, 60.0..95.0)];
    let optional = [
        (Flutter, 0.0..1.0),
        (DoublePulsing, 0.0..0.8),
        (OpenPhase, 0.3..0.95),
        (CollisionPhase, 0.0..0.1),
        (Power1, 1.0..3.4),
        (Power2, 3.5..8.0),
        (SpectralTilt, 0.0..30.0),
    ];
    tiers.extend(optional.into_iter().filter(|_| random.random_bool(0.5)));
    let oral = random.random_range(1..=7);
    let others = [Bank::Nasal, Bank::NasalAnti, Bank::Tracheal, Bank::TrachealAnti, Bank::Delta];
    let counts = others.map(|bank| (bank, random.random_range(0..=oral.min(2))));
    for (bank, count) in [(Bank::Oral, oral)].into_iter().chain(counts) {
        for number in 1..=count {
            let top_hz = 1000.0 * number as f64;
            tiers.extend(bank.aspects().iter().map(|&aspect| {
                let values = match (bank, aspect) {
                    (Bank::Delta, _) => 0.0..300.0,
                    (_, Aspect::Frequency) => top_hz - 800.0..top_hz,
                    (_, Aspect::Bandwidth) => 40.0..400.0,
                    (_, Aspect::Amplitude) => -20.0..20.0,
                };
                (Formant(bank, aspect, number), values)
            }));
        }
    }
    tiers.into_iter().fold(Grid::new(0.0, DURATION_S), |grid, (id, values)| {
        let count = random.random_range(1..=4);
        let mut point =
            || (random.random_range(0.0..DURATION_S), random.random_range(values.clone()));
        grid.with(id, (0..count).map(|_| point()).collect::<Tier>())
    })
}

/// The lines of a Praat script that render a grid, unscaled and with every part on.
fn script(name: usize, options: &RenderOptions) -> String {
    let switches =
        r#""no", "yes", "yes", "yes", "yes", "yes", "Powers in tiers", "yes", "yes", "yes""#;
    let ranges = "1, 8, ".repeat(8);
    let RenderOptions { sample_rate_hz, model, .. } = options;
    format!(
        r#"grid = Read from file: "{name}.KlattGrid"
        sound = To Sound (special): 0, 0, {sample_rate_hz}, {switches}, "{model:?}", {ranges}"yes"
        Save as binary file: "{name}.Sound"
        removeObject: grid, sound"#
    )
}

/// Praat's binary Sound ends with its samples, as big-endian `f64`.
fn samples(path: &Path, count: usize) -> Vec<f64> {
    let bytes = std::fs::read(path).unwrap();
    let (header, samples) = bytes.split_at(bytes.len() - 8 * count);
    assert!(header.len() < 100, "Praat's sound is longer");
    samples.as_chunks().0.iter().map(|&sample| f64::from_be_bytes(sample)).collect()
}

#[test]
#[ignore = "needs the praat program"]
fn random_grids_agree_with_praat() {
    let count = std::env::var("KLATTICE_RANDOM_GRIDS").map_or(600, |count| count.parse().unwrap());
    // They stay there, so that a grid that fails can be opened in Praat.
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("random-grids");
    std::fs::create_dir_all(&folder).unwrap();
    let mut lines = String::new();
    let mut cases = Vec::new();
    for name in 0..count {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(name as u64);
        let grid = random_grid(&mut random);
        let rate_hz = [16_000.0, 22_050.0, 44_100.0, 48_000.0][random.random_range(0..4)];
        let options = RenderOptions::new(rate_hz, [Model::Cascade, Model::Parallel][name % 2]);
        let file = klattgrid::write(&grid, Form::LongText);
        std::fs::write(folder.join(format!("{name}.KlattGrid")), file).unwrap();
        writeln!(lines, "{}", script(name, &options)).unwrap();
        cases.push((grid, options));
    }
    std::fs::write(folder.join("render.praat"), lines).unwrap();
    let praat = Command::new("praat").arg("--run").arg(folder.join("render.praat")).status();
    assert!(praat.expect("praat could not be started").success());

    let measure = |(name, (grid, options)): (usize, &(Grid, RenderOptions))| {
        let ours = render(grid, options).unwrap();
        (snr_db(&samples(&folder.join(format!("{name}.Sound")), ours.len()), &ours), name)
    };
    let mut snrs_db: Vec<_> = cases.iter().enumerate().map(measure).collect();
    snrs_db.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (worst, median) = (snrs_db[0].0, snrs_db[count / 2].0);
    println!("SNR over {count} grids: worst {worst:.1} dB, median {median:.1} dB");
    let passes = |snr_db: f64| snr_db >= LEAST_SNR_DB;
    snrs_db.retain(|&(snr_db, _)| !passes(snr_db));
    assert!(snrs_db.is_empty(), "in {}: {snrs_db:.1?}", folder.display());
}
