//! Serves `eval/lyrics` over standard input and output: sings lines with a table of segments, and
//! turns the slopes of a loss along their postures into slopes along that table.
//!
//! A request is a line of text, and the answer is one array, as with `training_server`.
//!
//! - `table PATH` chooses the table.
//! - `notes TEXT` answers how many notes a text takes, and how many of its words are guessed.
//! - `sing PRESET|LEAD|TEXT`, with keys and lengths in seconds, answers the sound at 32 kHz.
//! - `postures` and `voice` describe the line that was sung last.
//! - `slopes INDEX`, with the slopes along the postures of that line since `table` and a step for
//!   each cell, answers the slopes along the cells.

mod arrays;

use std::error::Error;
use std::io::{self, BufRead};

use arrays::{read_array, write_array};
use klattice_core::instrument::training::{Phrase, describe_voice};
use klattice_core::lyrics::Lyrics;
use klattice_core::params::{Param, Patch};
use klattice_core::presets;

const RATE_HZ: f64 = 32_000.0;

fn main() -> Result<(), Box<dyn Error>> {
    let (mut input, mut output) = (io::stdin().lock(), io::stdout().lock());
    let (mut line, mut table, mut patch) = (String::new(), String::new(), Patch::default());
    let mut phrases: Vec<Phrase> = Vec::new();
    let presets = presets::factory();
    let _keeps_dictionary = Lyrics::new("ah");
    while input.read_line(&mut line)? > 0 {
        let answer = match line.trim_end().split_once(' ').unwrap_or((line.trim_end(), "")) {
            ("table", path) => {
                table = std::fs::read_to_string(path)?;
                phrases.clear();
                Vec::new()
            }
            ("notes", text) => {
                let lyrics = Lyrics::new(text);
                let guessed = lyrics.words().iter().filter(|word| word.is_guessed).count();
                vec![lyrics.syllable_count() as f32, guessed as f32]
            }
            ("sing", rest) => {
                let [preset, lead, text] = rest.splitn(3, '|').collect::<Vec<_>>()[..] else {
                    return Err("expected PRESET|LEAD|TEXT".into());
                };
                patch = presets
                    .iter()
                    .find(|it| it.name == preset)
                    .ok_or("unknown preset")?
                    .patch
                    .clone();
                patch.set(Param::LyricsLead, lead.parse()?);
                let (keys, lengths_s) = (read_array(&mut input)?, read_array(&mut input)?);
                let phrase = Phrase::new(&table, text, &lengths_s);
                let sound = phrase.sing(&patch, &keys, RATE_HZ);
                phrases.push(phrase);
                sound
            }
            ("postures", _) => {
                phrases.last().ok_or("nothing was sung")?.postures().into_flattened()
            }
            ("voice", _) => describe_voice(&patch),
            ("slopes", index) => {
                let phrase = phrases.get(index.parse::<usize>()?).ok_or("no such line")?;
                phrase.cell_slopes(&read_array(&mut input)?, &read_array(&mut input)?)
            }
            _ => return Err(format!("unknown request: {line}").into()),
        };
        write_array(&mut output, &answer)?;
        line.clear();
    }
    Ok(())
}
