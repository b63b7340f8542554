//! Serves `eval/train` over standard input and output: renders grids, and reports what the
//! analysis networks see of a signal and what edits do to a vowel.
//!
//! A request is a line of text. `render RATE DURATION TIER...` is followed by an array of times
//! and values for each tier. `inputs RATE FOLDER` is followed by an array of samples, and uses the
//! networks in that folder. `tiers RATE` is followed by samples, and `edits` by trends and edits: see
//! `engine::training`. The answer is one array.

mod arrays;

use std::error::Error;
use std::io::{self, BufRead, Read};
use std::path::Path;

use arrays::{read_array, write_array};
use klattice_core::analysis::training::network_inputs;
use klattice_core::engine::training::{edited_harmonics, last_tiers};
use klattice_core::grid::{Grid, TierId};
use klattice_core::player::{self, Model, RenderOptions};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> Result<()> {
    let (mut input, mut output) = (io::stdin().lock(), io::stdout().lock());
    let mut line = String::new();
    while input.read_line(&mut line)? > 0 {
        let answer = match line.trim_end().splitn(3, ' ').collect::<Vec<_>>()[..] {
            ["render", rate_hz, rest] => render(rate_hz.parse()?, rest, &mut input)?,
            ["inputs", rate_hz, folder] => inputs(rate_hz.parse()?, folder.as_ref(), &mut input)?,
            ["tiers", rate_hz] => last_tiers(&read_array(&mut input)?, rate_hz.parse()?),
            ["edits"] => edited_harmonics(&read_array(&mut input)?, &read_array(&mut input)?),
            _ => return Err(format!("unknown request: {line}").into()),
        };
        write_array(&mut output, &answer)?;
        line.clear();
    }
    Ok(())
}

fn render(rate_hz: f64, words: &str, input: &mut impl Read) -> Result<Vec<f32>> {
    let (duration_s, names) = words.split_once(' ').ok_or("no tiers")?;
    let mut grid = Grid::new(0.0, duration_s.parse()?);
    for name in names.split(' ') {
        let numbers = read_array(input)?;
        let points = numbers.chunks_exact(2).map(|point| (point[0].into(), point[1].into()));
        *grid.tier_mut(TierId::parse(name).ok_or("unknown tier")?) = points.collect();
    }
    let sound = player::render(&grid, &RenderOptions::new(rate_hz, Model::Cascade))?;
    Ok(sound.into_iter().map(|sample| sample as f32).collect())
}

fn inputs(rate_hz: f64, folder: &Path, input: &mut impl Read) -> Result<Vec<f32>> {
    let read = |name: &str| std::fs::read(folder.join(name));
    let networks = [&read("pitch.f32")?[..], &read("coarse.f32")?, &read("fine.f32")?];
    Ok(network_inputs(networks, &read_array(input)?, rate_hz))
}
