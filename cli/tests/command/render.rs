use klattice_core::formats::{klattgrid, table};
use klattice_core::grid::{Grid, Tier, TierId};
use klattice_core::player::{Model, RenderOptions, render};

use crate::{Folder, VOWEL, peak};

/// A table in which every flag has something to change.
const EVERYTHING: &str = "\
time,pitch,flutter,double_pulsing,collision_phase,spectral_tilt,power1,power2,\
aspiration_amplitude,breathiness_amplitude,frication_amplitude,frication_bypass,frication_f2,\
f1,a1,f2,a2,nasal_f1,nasal_anti_f1,tracheal_f1,tracheal_anti_f1,delta_f1
0.1,120,0.5,0.3,0.05,6,2.5,5,50,50,50,-10,3000,700,0,1200,0,250,400,1500,1700,50
";

#[test]
fn the_default_is_24_bits_at_44100_hz_with_a_peak_of_099() {
    let folder = Folder::new();
    // The long one does not fit in memory, and grows so that its peak comes late.
    folder.write("long.csv", "time,voicing_amplitude,f1\n0,70,500\n14,90,500\n");
    for name in ["vowel.csv", "long.csv"] {
        folder.run(&format!("render {name} -o a.wav"));
        let (spec, samples) = folder.wav("a.wav");
        assert_eq!((spec.channels, spec.sample_rate, spec.bits_per_sample), (1, 44_100, 24));
        let grid = table::read(&folder.read(name)).unwrap();
        let raw = render(&grid, &RenderOptions::default()).unwrap();
        let gain = 0.99 / raw.iter().fold(0.0, |peak, x| x.abs().max(peak));
        assert_eq!(samples.len(), raw.len());
        assert!(samples.iter().zip(raw).all(|(&got, x)| (f64::from(got) - gain * x).abs() < 2e-7));
    }
}

#[test]
fn raw_is_the_unscaled_sound() {
    let folder = Folder::new();
    folder.run("render vowel.csv -o a.wav --raw --rate 16000 --model parallel");
    let options = RenderOptions::new(16_000.0, Model::Parallel);
    let raw = render(&table::read(VOWEL.as_bytes()).unwrap(), &options).unwrap();
    let (spec, samples) = folder.wav("a.wav");
    assert_eq!((spec.sample_rate, spec.sample_format), (16_000, hound::SampleFormat::Float));
    assert!(samples.into_iter().eq(raw.into_iter().map(|x| x as f32)));
}

#[test]
fn each_flag_makes_a_sound_of_its_own() {
    let folder = Folder::new();
    folder.write("all.csv", EVERYTHING);
    let switches = "flow-derivative voicing flutter double-pulsing collision-phase spectral-tilt \
                    aspiration breathiness frication frication-bypass";
    let banks = "oral nasal nasal-anti tracheal tracheal-anti delta frication";
    let others = ["", "--seed 1", "--oral 2", "--flow-function 2-3", "--flow-function 3-4"];
    let flags = (others.map(String::from).into_iter())
        .chain(switches.split(' ').map(|switch| format!("--no-{switch}")))
        .chain(banks.split(' ').map(|bank| format!("--{bank} none")));
    let mut sounds = Vec::new();
    for flag in flags {
        folder.run(&format!("render all.csv -o a.wav --raw --model cascade {flag}"));
        assert!(!sounds.contains(&folder.read("a.wav")), "{flag}");
        sounds.push(folder.read("a.wav"));
    }
    folder.run("render all.csv -o a.wav --raw --model cascade --oral 1-2 --nasal all");
    assert_eq!(folder.read("a.wav"), sounds[0]);
}

#[test]
fn noise_alone_needs_no_flag_and_silence_stays_silent() {
    let folder = Folder::new();
    let hiss = Grid::new(0.0, 0.1).with(TierId::FricationAmplitude, Tier::constant(60.0));
    folder.write("hiss.KlattGrid", klattgrid::write(&hiss, Default::default()));
    folder.run("render hiss.KlattGrid -o a.wav");
    assert!((peak(&folder.wav("a.wav").1) - 0.99).abs() < 1e-6);
    folder.run("render vowel.csv -o a.wav --no-voicing");
    assert_eq!(peak(&folder.wav("a.wav").1), 0.0);
}

#[test]
fn what_cannot_be_written_is_refused_at_once() {
    let folder = Folder::new();
    folder.write("day.csv", "time,f1\n86400,500\n");
    folder.fail("render day.csv -o a.wav", &["day.csv", "4 GiB"]);
    folder.fail("render vowel.csv -o a.flac", &[".wav"]);
    folder.fail("render vowel.csv -o a.wav --rate 0", &["--rate"]);
    folder.fail("render vowel.csv -o a.wav --oral 5-1", &["--oral"]);
    assert_eq!(folder.names(""), ["day.csv", "vowel.csv"]);
}

#[test]
fn a_grid_for_the_parallel_model_is_never_rendered_wrongly_in_silence() {
    let folder = Folder::new();
    let told = |arguments: &str| {
        let output = folder.launch(arguments);
        assert!(output.status.success());
        String::from_utf8_lossy(&output.stderr).into_owned()
    };
    folder.write("parallel.csv", "time,pitch,f1,a1\n0,130,800,20\n0.3,100,300,20\n");
    assert!(told("render parallel.csv -o usual.wav").contains("--model parallel"));
    folder.run("render parallel.csv -o cascade.wav --model cascade");
    assert_eq!(folder.read("usual.wav"), folder.read("cascade.wav"));

    folder.run("render vowel.csv -o vowel.wav");
    folder.run("copy vowel.wav -o copy.wav --grid");
    assert!(told("render copy.KlattGrid -o usual.wav").contains("copy of a voice"));
    folder.run("render copy.KlattGrid -o parallel.wav --model parallel");
    assert_eq!(folder.read("usual.wav"), folder.read("parallel.wav"));
}

#[test]
fn a_copy_that_was_edited_elsewhere_is_followed_and_can_go_back_to_praat() {
    use klattice_core::grid::{Bank, Tier, TierId};

    let folder = Folder::new();
    folder.run("render vowel.csv -o vowel.wav");
    folder.run("copy vowel.wav -o copy.wav --grid");
    let grid = klattgrid::read(&folder.read("copy.KlattGrid")).unwrap();
    let edited = grid.with(TierId::frequency(Bank::Oral, 2), Tier::constant(2000.0));
    folder.write("edited.csv", table::write(&edited));
    for command in ["render edited.csv -o followed.wav", "convert edited.csv -o followed.KlattGrid"]
    {
        assert!(String::from_utf8_lossy(&folder.launch(command).stderr).contains("--as-stored"));
    }
    folder.run("render followed.KlattGrid -o praat.wav --model parallel");
    folder.run("render edited.csv -o stored.wav --model parallel --as-stored");
    assert_eq!(folder.read("followed.wav"), folder.read("praat.wav"));
    assert_ne!(folder.read("followed.wav"), folder.read("stored.wav"));
}
