//! The vowel chart, and tracks over a spectrogram, as SVG.

use std::collections::BTreeMap;
use std::f32::consts::PI;

use anyhow::Result;
use base64::prelude::{BASE64_STANDARD, Engine};
use klattice_core::analysis::Fourier;
use klattice_core::formats::audio::Audio;

use super::Measured;
use super::row::Row;

const COLOURS: [&str; 8] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#b8860b", "#56b4e9", "#333333", "#7b3294"];
const MARGIN: f64 = 56.0;
const CHART: [f64; 2] = [640.0, 480.0];

const TOP_HZ: f64 = 5500.0;
const HEIGHT: f64 = 400.0;
const TIER_HEIGHT: f64 = 28.0;
const MAX_TIERS: usize = 8;
/// A column is this long, unless the picture would be wider than that.
const COLUMN_S: f64 = 0.002;
const MAX_WIDTH: f64 = 30_000.0;
/// A broad-band spectrogram's window, and its range.
const WINDOW_S: f64 = 0.008;
const RANGE_DB: f32 = 55.0;
const LEAST_CONFIDENCE: f32 = 0.2;

fn text([x, y]: [f64; 2], text: &str, style: &str) -> String {
    let text = text
        .replace(char::is_control, " ")
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;");
    format!("<text x='{x:.1}' y='{y:.1}' {style}>{text}</text>\n")
}

fn line([x1, y1]: [f64; 2], [x2, y2]: [f64; 2], colour: &str) -> String {
    format!("<path d='M{x1:.1} {y1:.1}L{x2:.1} {y2:.1}' stroke='{colour}'/>\n")
}

fn dot([x, y]: [f64; 2], radius: f64, style: &str) -> String {
    format!("<circle cx='{x:.1}' cy='{y:.1}' r='{radius}' {style}/>\n")
}

fn document([width, height]: [f64; 2], body: &str) -> String {
    let [width, height] = [width, height].map(|it| (it + 2.0 * MARGIN).round());
    format!(
        "<svg xmlns='http://www.w3.org/2000/svg' xmlns:xlink='http://www.w3.org/1999/xlink' width='{width}' height='{height}' \
         font-family='sans-serif' font-size='12' text-anchor='middle'>\n<rect width='100%' height='100%' fill='white'/>\n\
         <g transform='translate({MARGIN} {MARGIN})'>\n{body}</g>\n</svg>\n"
    )
}

/// F2 runs leftward and F1 downward, as phoneticians draw them. Each label stands at its mean.
pub fn vowel_chart(rows: &[Row]) -> String {
    let mut vowels = BTreeMap::<&str, Vec<[f64; 2]>>::new();
    for row in rows {
        vowels
            .entry(row.text("label"))
            .or_default()
            .extend(row.number("f2").zip(row.number("f1")).map(<[f64; 2]>::from));
    }
    let steps_hz = [250.0, 100.0];
    let ranges = [0, 1].map(|axis| {
        let all = vowels.values().flatten().map(|it| it[axis] / steps_hz[axis]);
        let least = all.clone().reduce(f64::min).unwrap_or(3.0);
        [(least - 0.3).floor(), (all.fold(least, f64::max) + 0.3).ceil()]
    });
    let along = |axis: usize, hz: f64| {
        (hz / steps_hz[axis] - ranges[axis][0]) / (ranges[axis][1] - ranges[axis][0])
    };
    let place = |[f2, f1]: [f64; 2]| [CHART[0] * (1.0 - along(0, f2)), CHART[1] * along(1, f1)];
    let ticks_hz = |axis: usize| {
        (ranges[axis][0] as i32..=ranges[axis][1] as i32)
            .map(move |it| f64::from(it) * steps_hz[axis])
    };
    let mut body = text([CHART[0] / 2.0, -30.0], "F2 (Hz)", "")
        + &text([CHART[0] + 28.0, -16.0], "F1 (Hz)", "");
    for (hz, [x, _]) in ticks_hz(0).map(|hz| (hz, place([hz, 0.0]))) {
        body += &(line([x, 0.0], [x, CHART[1]], "#ddd") + &text([x, -8.0], &hz.to_string(), ""));
    }
    for (hz, [_, y]) in ticks_hz(1).map(|hz| (hz, place([0.0, hz]))) {
        body += &(line([0.0, y], [CHART[0], y], "#ddd")
            + &text([CHART[0] + 28.0, y + 4.0], &hz.to_string(), ""));
    }
    let mut names = String::new();
    for ((label, points), colour) in
        vowels.iter().filter(|it| !it.1.is_empty()).zip(COLOURS.iter().cycle())
    {
        body.extend(
            points
                .iter()
                .map(|&it| dot(place(it), 2.5, &format!("fill='{colour}' opacity='0.45'"))),
        );
        let [x, y] = place(
            [0, 1].map(|axis| points.iter().map(|it| it[axis]).sum::<f64>() / points.len() as f64),
        );
        for paint in
            ["stroke='white' stroke-width='4' fill='white'".into(), format!("fill='{colour}'")]
        {
            names +=
                &text([x, y + 7.0], label, &format!("font-size='20' font-weight='bold' {paint}"));
        }
    }
    document(CHART, &(body + &names))
}

/// A grey PNG, and the frequency of its top edge.
fn image(audio: &Audio, width: usize) -> Result<(Vec<u8>, f64)> {
    let rate_hz = f64::from(audio.rate_hz);
    let length = ((WINDOW_S * rate_hz) as usize).next_multiple_of(2);
    let size = (2 * length).next_power_of_two();
    let (mut fourier, bin_hz) = (Fourier::new(size), rate_hz / size as f64);
    let mut bins = fourier.make_bins();
    bins.truncate((TOP_HZ / bin_hz) as usize);
    let mut levels_db = vec![0.0; width * bins.len()];
    for column in 0..width {
        let start =
            ((2 * column + 1) * audio.samples.len() / (2 * width)).saturating_sub(length / 2);
        let sample = |at: usize| audio.samples.get(start + at).copied().unwrap_or(0.0);
        let windowed = (0..length).map(|at| {
            (sample(at + 1) - 0.97 * sample(at)) * (PI * at as f32 / length as f32).sin().powi(2)
        });
        fourier.apply(&Vec::from_iter(windowed), &mut bins);
        for (row, bin) in bins.iter().rev().enumerate() {
            levels_db[row * width + column] = 10.0 * (bin.norm_sqr() + 1e-20).log10();
        }
    }
    let loudest_db = levels_db.iter().copied().fold(-100.0, f32::max);
    let greys =
        Vec::from_iter(levels_db.iter().map(|db| (255.0 * (loudest_db - db) / RANGE_DB) as u8));
    let mut png = Vec::new();
    png::Encoder::new(&mut png, width as u32, bins.len() as u32)
        .write_header()?
        .write_image_data(&greys)?;
    Ok((png, bins.len() as f64 * bin_hz))
}

/// Red dots are the formants, blue ones the pitch, and rings what the table has.
pub fn spectrogram(Measured { rows, audio, frames, tiers }: &Measured) -> Result<String> {
    let duration_s = (audio.samples.len() as f64 / f64::from(audio.rate_hz)).max(COLUMN_S);
    let width = (duration_s / COLUMN_S).clamp(600.0, MAX_WIDTH).round();
    let place = |time_s: f64, hz: f64| [width * time_s / duration_s, HEIGHT * (1.0 - hz / TOP_HZ)];
    let (png, top_hz) = image(audio, width as usize)?;
    let [_, top] = place(0.0, top_hz);
    let mut body = format!(
        "<image y='{top:.1}' width='{width}' height='{:.1}' preserveAspectRatio='none' xlink:href='data:image/png;base64,{}'/>\n",
        HEIGHT - top,
        BASE64_STANDARD.encode(png)
    );
    for khz in 0..=TOP_HZ as u32 / 1000 {
        body +=
            &text([-24.0, place(0.0, f64::from(khz) * 1000.0)[1] + 4.0], &format!("{khz} kHz"), "");
    }
    let tick_s = 10f64.powf((60.0 * duration_s / width).log10().ceil()) / 2.0;
    for time_s in (0..=(duration_s / tick_s) as u32).map(|it| f64::from(it) * tick_s) {
        body +=
            &text([place(time_s, 0.0)[0], -8.0], &format!("{}", (time_s * 1e4).round() / 1e4), "");
    }
    for frame in frames.iter().step_by((3.0 * frames.len() as f64 / width).ceil().max(1.0) as usize)
    {
        let formants = frame.formants[..4].iter().filter(|it| it.confidence > LEAST_CONFIDENCE);
        body.extend(
            formants.map(|it| dot(place(frame.time_s, it.frequency_hz.into()), 1.3, "fill='red'")),
        );
        body.extend(
            (frame.pitch_hz > 0.0)
                .then(|| dot(place(frame.time_s, frame.pitch_hz.into()), 1.3, "fill='#09f'")),
        );
    }
    for row in rows {
        let points = ["f1", "f2", "f3"]
            .into_iter()
            .filter_map(|it| Some(place(row.number("time")?, row.number(it)?)));
        body.extend(points.map(|it| dot(it, 4.5, "fill='none' stroke='#0c0' stroke-width='2'")));
    }
    let mut bottom = HEIGHT;
    for tier in tiers.iter().take(MAX_TIERS) {
        for label in tier.labels.iter().filter(|it| !it.text.is_empty()) {
            let [from, to] = [label.start_s, label.end_s].map(|it| place(it, 0.0)[0]);
            body.extend([from, to].map(|x| line([x, bottom], [x, bottom + TIER_HEIGHT], "#00a")));
            body += &text([(from + to) / 2.0, bottom + 18.0], &label.text, "");
        }
        bottom += TIER_HEIGHT;
        body += &(line([0.0, bottom], [width, bottom], "#888")
            + &text([-28.0, bottom - 10.0], &tier.name, "font-size='10'"));
    }
    Ok(document([width, bottom], &body))
}
