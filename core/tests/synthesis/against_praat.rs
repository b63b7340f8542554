//! Holds the grid player to renders made by Praat.
//!
//! `KLATTICE_PRAAT_CASES` names another folder of cases to check instead of the one kept here.

use std::path::{Path, PathBuf};

use klattice_core::formats::klattgrid;
use klattice_core::grid::Bank;
use klattice_core::player::{FlowFunction, Model, RenderOptions, SCALED_PEAK, render};
use serde_json::Value;

use crate::measure::{Spectrum, peak, snr_db};

fn options(case: &Value) -> RenderOptions {
    let model = if case["model"] == "parallel" { Model::Parallel } else { Model::Cascade };
    let mut options = RenderOptions::new(case["sample_rate"].as_f64().unwrap(), model);
    for (name, value) in case["options"].as_object().unwrap() {
        let on = value == true;
        match name.as_str() {
            "voicing" => options.voicing = on,
            "flutter" => options.flutter = on,
            "double_pulsing" => options.double_pulsing = on,
            "collision_phase" => options.collision_phase = on,
            "spectral_tilt" => options.spectral_tilt = on,
            "flow_derivative" => options.flow_derivative = on,
            "flow_function" if value == "t^2-t^3" => options.flow_function = FlowFunction::Powers23,
            "flow_function" if value == "t^3-t^4" => options.flow_function = FlowFunction::Powers34,
            "oral_range" => {
                let end = |index: usize| value[index].as_u64().unwrap() as usize;
                options.set_range(Bank::Oral, end(0)..=end(1));
            }
            "scale_peak" => {}
            _ => panic!("unknown option {name}"),
        }
    }
    options
}

/// Praat's render of a case, and ours.
fn renders(folder: &Path, case: &Value) -> (Vec<f64>, Vec<f64>) {
    let path = folder.join(case["name"].as_str().unwrap());
    let grid = klattgrid::read(&std::fs::read(path.with_extension("KlattGrid")).unwrap()).unwrap();
    let mut ours = render(&grid, &options(case)).unwrap();
    if case["options"]["scale_peak"] == true {
        let gain = SCALED_PEAK / peak(&ours);
        ours.iter_mut().for_each(|sample| *sample *= gain);
    }
    let wav = hound::WavReader::open(path.with_extension("wav")).unwrap();
    (wav.into_samples::<f32>().map(|sample| sample.unwrap().into()).collect(), ours)
}

/// The third-octave bands that differ by more than two draws of the same noise do.
fn stray_bands(praat: &[f64], ours: &[f64], rate_hz: f64) -> Vec<(f64, f64)> {
    let bands = |sound| Spectrum::new(sound, rate_hz, 8192, 2).third_octaves(16_000.0);
    let (praat, ours) = (bands(praat), bands(ours));
    let strongest_db = praat.iter().map(|band| band.1).fold(f64::MIN, f64::max);
    let tolerance_db = |hz| match hz {
        ..500.0 => 2.3,
        ..1600.0 => 1.4,
        _ => 0.9,
    };
    let audible = praat.iter().zip(ours).filter(|(band, _)| band.1 > strongest_db - 80.0);
    let differences = audible.map(|(praat, ours)| (praat.0, ours.1 - praat.1));
    differences.filter(|&(hz, db)| db.abs() > tolerance_db(hz)).collect()
}

#[test]
fn renders_agree_with_praat() {
    let kept = || Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/synthesis/praat");
    let folder = std::env::var_os("KLATTICE_PRAAT_CASES").map_or_else(kept, PathBuf::from);
    let manifest: Value =
        serde_json::from_slice(&std::fs::read(folder.join("cases.json")).unwrap()).unwrap();
    let (mut failures, mut snrs_db) = (Vec::new(), Vec::new());
    for case in manifest["cases"].as_array().unwrap() {
        let (praat, ours) = renders(&folder, case);
        if case["deterministic"] == true {
            let snr_db = snr_db(&praat, &ours);
            snrs_db.push(snr_db);
            if snr_db < 149.5 {
                failures.push(format!("{}: {snr_db:.1} dB", case["name"]));
            }
        } else {
            let stray = stray_bands(&praat, &ours, case["sample_rate"].as_f64().unwrap());
            failures.extend(stray.iter().map(|band| format!("{}: {band:.1?}", case["name"])));
        }
    }
    snrs_db.sort_by(f64::total_cmp);
    let (count, worst, median) = (snrs_db.len(), snrs_db[0], snrs_db[snrs_db.len() / 2]);
    println!("SNR over {count} cases: worst {worst:.1} dB, median {median:.1} dB");
    assert!(failures.is_empty(), "{failures:#?}");
}
