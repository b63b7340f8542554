use klattice_core::formats::Error;
use klattice_core::formats::table::{read, write};
use klattice_core::grid::{Aspect, Bank, Grid, Tier, TierId};
use klattice_core::params::Param;
use klattice_core::player::{RenderOptions, render};

use crate::{assert_refused, only_grid, saved_forms};

pub const PLAIN: &str = "time,pitch,f1,f2\n0,130.5,800,1200\n0.2,,500,\n0.4,100,300,600\n";

fn parse(text: &str) -> Result<Grid, Error> {
    only_grid(text.as_bytes())
}

pub fn value(grid: &Grid, tier: &str, time_s: f64) -> f64 {
    grid.tier(TierId::parse(tier).unwrap()).value_at(time_s).unwrap()
}

/// The level of a part of the grid's sound, in dB re full scale.
pub fn level_db(grid: &Grid, from_s: f64, to_s: f64) -> f64 {
    let sound = render(grid, &RenderOptions::default()).unwrap();
    let part = &sound[(from_s * 44_100.0) as usize..(to_s * 44_100.0) as usize];
    10.0 * (part.iter().map(|x| x * x).sum::<f64>() / part.len() as f64).log10()
}

#[test]
fn a_blank_cell_is_no_point() {
    let grid = parse(PLAIN).unwrap();
    assert_eq!((grid.start_s, grid.end_s), (0.0, 0.4));
    assert_eq!(grid.tier(TierId::Pitch), &Tier::from_iter([(0.0, 130.5), (0.4, 100.0)]));
    assert_eq!([value(&grid, "f1", 0.2), value(&grid, "f2", 0.2)], [500.0, 900.0]);
}

#[test]
fn every_spelling_gives_the_same_grid() {
    for text in [
        PLAIN,
        "TIME;F0;F1;F2\n0;130,5;800;1200\n0,2;;500\n0,4;100;300;600",
        "Time (ms)\tPitch [Hz]\tF1_Hz\tF2 in kHz\n0\t130.5\t800\t1.2\n200\tNA\t500\t\n400\t100\t300\t0.6\n",
        "Step 3: time, f1 and more;;;\n;;;\ntime;pitch;f1;f2\n0;130,5;800;1.200\n;;;\n0,2;;500;\n0,4;100;300;600\n",
        "sep=,\n\"time\",\"pitch\",\"f1\",\"f2\"\n0,130.5,800,\"1,200\"\n\n0.2,,500,\n0.4,100,300,600\n",
        "time,pitch,f1,f2\n0,\"130,5\",800,1 200\n\"0,2\",,500 Hz,\n400 ms,100,300,600\n",
        ",f2, t ,#who,f1,f0,\n1,600, 0.4 ,me,300,100,\n2,,.2,,500,,\n# up\n3,1.2e3,0,\"a,\nb\",800,130.5,\n",
        "Segment,time,pitch,f1,f2\nonset,0,130.5,800,1200\n,0.2,,500,\nV2,0.4,100,300,600\n",
        "# time,pitch,f1,f2\n0,130.5,800,1200\n0.2,nan,500,nan\n0.4,100,300,600\n",
        "Time_s  F0_Hz  F1_Hz  F2_Hz\n0  130.5  800  1200\n0.2  -  500  --undefined--\n0.4 100 300 600\n",
    ] {
        for bytes in saved_forms(text) {
            assert_eq!(only_grid(&bytes), parse(PLAIN), "{text}");
        }
    }
    assert_eq!(read(&[b"Voyelle ferm\xe9e\n", PLAIN.as_bytes()].concat()), parse(PLAIN));
}

#[test]
fn columns_take_ids_and_display_names() {
    for spec in Param::all().map(Param::spec) {
        let Some(tier) = spec.tier else { continue };
        for heading in [spec.id, spec.name] {
            let grid = parse(&format!("time,{heading}\n1,123\n")).unwrap();
            assert_eq!(grid.tier(tier).value_at(0.0), Some(123.0), "{heading}");
        }
    }
}

#[test]
fn nothing_in_doubt_is_guessed() {
    for (text, parts) in [
        ("time;f2\n0;1.200\n1;900\n", &["line 2", "\"f2\"", "ambiguous"][..]),
        ("time;f2\n0;1,200\n1;900\n", &["ambiguous"]),
        ("time;f2\n0,5;900\n1.200;900\n", &["line 3", "ambiguous"]),
        ("time,f2\n0.5,1.200\n", &["too low"]),
        ("time,f1\n0,500\n\n\n0,5,600\n", &["line 5", "no heading", "decimal commas"]),
        ("time,f1,pich\n0,500,100\n", &["line 1", "unknown column \"pich\""]),
        ("time,F1 (Bark)\n0,50\n", &["unknown column"]),
        ("time,F1 (dB)\n0,50\n", &["unknown column"]),
        ("time,f1,F1.1\n0,500,600\n", &["unknown column"]),
        ("time,f1,voicing\n0,500,60\n", &["unknown column \"voicing\""]),
        ("time,f0,pitch\n0,100,100\n", &["same column"]),
        ("time,level_db,voicing_amplitude\n0,-20,90\n", &["only one"]),
        ("f1,f2\n500,1500\n", &["no \"time\""]),
        ("time,f1\n", &["no values"]),
        ("time,f1\n,500\n", &["line 2", "no time"]),
        ("time,f1\n0,500\n#REF!,600\n", &["line 3", "#REF!"]),
        ("time,f1\n0,inf\n", &["not a number"]),
        ("time,f1\n0,12,34.5\n", &["no heading"]),
        ("time,b1\n0,-50\n", &["negative"]),
        ("time,f1\n0,500\n0,600\n", &["line 3", "line 2 has another value"]),
        ("time,f1\n90000,500\n", &["limit"]),
        ("time,f1,f2\n0,500,1500\n1,50", &["line 3", "cut off"]),
        ("time,f1,note\n0,500,\"open\n1,600,x\n", &["line 2", "never closed"]),
        ("Dear reader\n", &["neither"]),
    ] {
        assert_refused(parse(text), parts);
    }
}

#[test]
fn formants_alone_are_filled_in_and_sound() {
    let grid = parse("time,f1,f2\n0,700,1200\n").unwrap();
    let filled = ["pitch", "voicing_amplitude", "b1", "b2"].map(|tier| value(&grid, tier, 0.0));
    assert_eq!((grid.duration_s(), filled), (0.5, [120.0, 90.0, 85.0, 110.0]));
    assert!(level_db(&grid, 0.1, 0.4) > -20.0);
}

#[test]
fn a_pitch_of_zero_or_noise_alone_has_no_voice() {
    let grid = parse("time,f0,f1\n0,100,500\n0.2,100,\n0.21,0,\n0.5,0,\n").unwrap();
    assert!(level_db(&grid, 0.3, 0.5) < level_db(&grid, 0.0, 0.2) - 80.0);
    let whisper = parse("time,aspiration_amplitude,f1\n0,60,500\n").unwrap();
    assert!(value(&whisper, "voicing_amplitude", 0.0) < -60.0);
}

#[test]
fn a_track_sounds_at_its_measured_level() {
    let mut text = String::from("time,f0,f1,f2,f3,f4,f5,level_db,voicing,confidence1,mel1\n");
    let parts = [(100, 750, 1200, -12.0), (230, 280, 2300, -30.0), (0, 500, 1500, -40.0)];
    for (index, (f0, f1, f2, level)) in parts.into_iter().enumerate() {
        for time in [index as f64, index as f64 + 0.99] {
            text += &format!("{time},{f0},{f1},{f2},2800,3500,4500,{level},0.5,1,-50\n");
        }
    }
    let grid = parse(&text).unwrap();
    for (index, (.., wanted_db)) in parts.into_iter().enumerate() {
        let got_db = level_db(&grid, index as f64 + 0.1, index as f64 + 0.9);
        assert!((got_db - wanted_db).abs() < 1.0, "{got_db} dB for {wanted_db} dB");
    }
}

#[test]
fn a_hiss_with_its_formants_crowded_high_keeps_its_level_too() {
    for f0 in [0, 330] {
        let row = format!("1,{f0},4300,6500,7250,7350,7450,-24");
        let grid = parse(&format!("time,f0,f1,f2,f3,f4,f5,level_db\n{row}\n")).unwrap();
        assert!((level_db(&grid, 0.1, 0.9) + 24.0).abs() < 1.5, "{f0}");
    }
}

#[test]
fn the_span_and_the_frication_slots_survive_a_round_trip() {
    let grid = Grid::new(2.0, 3.0)
        .with(TierId::Pitch, Tier::from_iter([(1.125, 100.0), (4.0, 200.0)]))
        .with(TierId::VoicingAmplitude, Tier::constant(80.0))
        .with(TierId::FricationAmplitude, Tier::constant(40.0))
        .with(TierId::frequency(Bank::Frication, 6), Tier::new());
    let back = parse(&write(&grid)).unwrap();
    assert_eq!(back, grid);
    assert_eq!(back.slots(Bank::Frication, Aspect::Frequency), 6);
}
