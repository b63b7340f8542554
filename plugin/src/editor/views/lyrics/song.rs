//! The panel that shows where the words are in the song.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use egui::{Rect, RichText, Ui};
use klattice_core::lyrics::{Lyrics, Score, ScoreNote};

use super::roll::{self, Roll};
use crate::editor::model::Model;
use crate::editor::theme::{ACCENT, ALERT};
use crate::editor::widgets::layout::{MARGIN, TITLE, panel, row};
use crate::editor::widgets::{action, action_if, menu};
use crate::feed::Command;

pub const HEIGHT: f32 = 168.0;
const TITLE_WIDTH: f32 = 100.0;
const ZOOMS: [f32; 2] = [6.0, 192.0];

#[derive(Default)]
pub struct SongPanel {
    roll: Roll,
    part: usize,
}

fn part_name(part: usize) -> String {
    if part == 0 { "Other channels".into() } else { format!("Channel {part}") }
}

fn counted(count: usize, [one, many]: [&str; 2]) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

impl SongPanel {
    pub fn show(&mut self, ui: &mut Ui, area: Rect, model: &mut Model) {
        let room = panel(ui, area, "In the song");
        let (lyrics, scores) = model.scores();
        let score = scores.iter().find(|score| score.part == self.part).or(scores.first());
        let head = Rect::from_min_max(
            area.min + egui::vec2(TITLE_WIDTH, 3.0),
            egui::pos2(area.right() - MARGIN, area.top() + TITLE - 3.0),
        );
        row(ui, head, "song", |ui| {
            self.actions(ui, model);
            if let Some(shown) = score.filter(|_| scores.len() > 1) {
                menu(ui, &part_name(shown.part), 120.0, |ui| {
                    for score in scores.iter() {
                        ui.selectable_value(&mut self.part, score.part, part_name(score.part));
                    }
                });
            }
            score.inspect(|score| mismatches(ui, &lyrics, score));
        });
        let hint = match (score, model.link.has_shim) {
            (Some(_), _) => "",
            (None, true) => {
                "Play the song once, or load its MIDI file or score. Each syllable then stays on its note."
            }
            (None, false) => "Load a MIDI file or a score to see its notes here, and to play it.",
        };
        roll::hint(ui, room, hint);
        score.inspect(|score| self.roll.show(ui, room, model, &lyrics, score));
    }

    fn actions(&mut self, ui: &mut Ui, model: &mut Model) {
        if !model.link.has_shim {
            let is_on = model.feed.is_song_playing.load(Relaxed);
            let label = if is_on { "■  Stop song" } else { "▶  Play song" };
            if action_if(
                ui,
                model.project().contents().song.is_some(),
                label,
                "Plays the song that was loaded.",
            ) {
                model.feed.send(Command::Song(!is_on));
            }
        }
        for (label, help, factor) in
            [("−", "Shows more bars.", 0.5), ("+", "Shows fewer bars.", 2.0)]
        {
            if action(ui, label, help) {
                self.roll.points_per_beat =
                    (self.roll.points_per_beat * factor).clamp(ZOOMS[0], ZOOMS[1]);
            }
        }
        let help = "Forgets the notes and the places of the words. The next pass places them anew.";
        if action_if(ui, !model.project().places.is_empty(), "Forget the timeline", help) {
            model.change_places(|map| {
                map.clear();
                true
            });
        }
    }
}

fn mismatches(ui: &mut Ui, lyrics: &Arc<Lyrics>, score: &Score) {
    let spare = score.notes.iter().filter(|note| note.is_onset && note.syllable.is_none()).count();
    let unsung = score.lines.iter().map(|line| line.unsung.len()).sum();
    let is_placed = |line: &usize| score.lines.iter().any(|placed| placed.line == *line);
    let unplaced = lyrics.lines_of(score.part).filter(|line| !is_placed(line)).count();
    let is_spare = |note: &&ScoreNote| note.is_onset && note.syllable.is_none();
    let line_at =
        |note: &ScoreNote| score.lines.iter().rfind(|it| it.beats.start <= note.beats.start);
    let lacking = score.lines.iter().filter(|line| !line.unsung.is_empty());
    let lines = score.notes.iter().filter(is_spare).filter_map(line_at).chain(lacking);
    let lines = BTreeSet::from_iter(lines.map(|it| it.line + 1));
    if !lines.is_empty() {
        let first = Vec::from_iter(lines.iter().take(3).map(usize::to_string)).join(", ");
        let (noun, more) = (
            if lines.len() > 1 { "Lines" } else { "Line" },
            if lines.len() > 3 { "…" } else { "" },
        );
        ui.label(format!("{noun} {first}{more}:"));
    }
    for (count, words, colour) in [
        (spare, ["spare note", "spare notes"], ACCENT),
        (unsung, ["syllable has no note", "syllables have no note"], ALERT),
        (unplaced, ["line has no place", "lines have no place"], ALERT),
    ] {
        if count > 0 && lyrics.syllable_count() > 0 {
            ui.label(RichText::new(counted(count, words)).color(colour));
        }
    }
}
