//! The words that notes sing: typing them, and following them.

mod roll;
mod sheet;
mod song;

use egui::{Rect, RichText, ScrollArea, TextEdit, Ui};
use klattice_core::engine::Recording;
use klattice_core::lyrics::{Language, MAX_CHARACTERS, is_kanji};
use klattice_core::params::ClipMode;
use klattice_core::params::Param::{self, *};

use crate::editor::model::Model;
use crate::editor::model::files::Request;
use crate::editor::theme::{self, ALERT, DIM, GAP, WELL};
use crate::editor::widgets::layout::{Cut, column, panel, row};
use crate::editor::widgets::{CELL, Cells, action, action_if, controls, menu, panel_size};
use crate::feed::Command;
use sheet::Sheet;
use song::SongPanel;

const CONTROLS: &Cells = &[(LyricsLine, "Line"), (LyricsLead, "Lead"), (KeepTake, "Keep take")];
const HINT: &str = "Type words here, and play notes.";
const ALL_PARTS: &str = "All sung parts";
const MARKS: [(&str, &str); 4] = [
    ("love _", "holds the vowel over another note"),
    ("the old~", "puts two syllables on one note"),
    ("fi-re", "says how many notes a word takes"),
    ("[hh ah l ow]", "gives the sounds yourself"),
];

#[derive(Default)]
pub struct LyricsView {
    sheet: Sheet,
    song: SongPanel,
}

impl LyricsView {
    pub fn show(&mut self, ui: &mut Ui, mut area: Rect, model: &mut Model) {
        self.song.show(ui, area.cut_bottom(song::HEIGHT), model);
        let mut left = area.cut_left((0.38 * (area.width() - GAP)).floor());
        let height = panel_size(1, 1).y + 4.0;
        marks(ui, panel(ui, left.cut_bottom(height), "A syllable to a note"));
        text(ui, panel(ui, left, "Text"), model);
        singing(ui, panel(ui, area.cut_bottom(height), "Singing"), model);
        let mut room = panel(ui, area, "As it is sung");
        row(ui, room.cut_bottom(24.0), "place", |ui| place(ui, model));
        self.sheet.show(ui, room, model);
    }
}

fn text(ui: &mut Ui, mut area: Rect, model: &mut Model) {
    row(ui, area.cut_bottom(24.0), "file", |ui| {
        if action(
            ui,
            "Load text or song…",
            "Takes the words of a text file, or the words and the places of the notes of a MIDI file or a MusicXML score.",
        ) {
            model.ask_for_file(Request::LoadLyrics);
        }
        let (notes, is_cut_short) = model
            .lyrics
            .sung
            .as_ref()
            .map_or((0, false), |it| (it.syllable_count(), it.is_cut_short()));
        ui.label(match is_cut_short {
            true => {
                RichText::new(format!("Only {MAX_CHARACTERS} characters are sung.")).color(ALERT)
            }
            false => {
                RichText::new(format!("{notes} {}", if notes == 1 { "note" } else { "notes" }))
                    .color(DIM)
            }
        });
    });
    row(ui, area.cut_top(24.0), "choices", |ui| choices(ui, model));
    ui.painter().rect_filled(area, 4.0, WELL);
    let mut text = model.lyrics.text.clone();
    let field = column(ui, area, "text", |ui| {
        let field = TextEdit::multiline(&mut text).font(theme::font(14.0)).hint_text(HINT);
        let field = field.margin(8.0).desired_width(f32::INFINITY).min_size(area.size());
        ScrollArea::vertical().show(ui, |ui| ui.add(field)).inner
    });
    let field = field.accessible_name("Words");
    if field.changed() {
        model.type_lyrics(text);
    }
    model.lyrics.is_typing &= field.has_focus();
}

fn choices(ui: &mut Ui, model: &mut Model) {
    let first = model.lyrics.sung.as_ref().and_then(|it| Some(it.words().first()?.language));
    let current = first.unwrap_or_default();
    menu(ui, current.name(), 96.0, |ui| {
        for language in Language::all() {
            if ui.selectable_label(language == current, language.name()).clicked() {
                model.choose_language(language);
            }
        }
    });
    let Some(mut source) = model.lyrics.source.clone() else { return };
    let (before, tracks) = ((source.verse, source.track), source.tracks());
    if source.verses() > 1 {
        menu(ui, &format!("Verse {}", source.verse + 1), 84.0, |ui| {
            for verse in 0..source.verses() {
                ui.selectable_value(&mut source.verse, verse, format!("Verse {}", verse + 1));
            }
        });
    }
    if tracks.len() > 1 {
        let chosen = tracks.iter().find(|it| Some(it.0) == source.track);
        menu(ui, chosen.map_or(ALL_PARTS, |it| &it.1), 140.0, |ui| {
            ui.selectable_value(&mut source.track, None, ALL_PARTS);
            for (track, name) in tracks.iter().take(24) {
                ui.selectable_value(&mut source.track, Some(*track), name);
            }
        });
    }
    if (source.verse, source.track) != before {
        model.arrange_song(source);
    }
}

fn marks(ui: &Ui, mut area: Rect) {
    let examples = area.cut_left(88.0);
    for (index, (example, meaning)) in MARKS.into_iter().enumerate() {
        let y = area.top() + 18.0 * index as f32;
        for (x, text, colour) in
            [(examples.left() + 2.0, example, theme::TEXT), (area.left(), meaning, DIM)]
        {
            ui.painter().text(
                egui::pos2(x, y),
                egui::Align2::LEFT_TOP,
                text,
                theme::font(12.0),
                colour,
            );
        }
    }
}

fn place(ui: &mut Ui, model: &mut Model) {
    let has_words = model.lyrics.sung.is_some();
    if action_if(
        ui,
        has_words,
        "From the start",
        "The next note sings the first syllable. Click any word to go there.",
    ) {
        let line = model.knobs.patch().choice(LyricsLine).saturating_sub(1);
        let lines = model.lyrics.sung.as_ref().map_or(&[][..], |lyrics| lyrics.lines());
        model
            .feed
            .send(Command::Syllable(lines.get(line).or(lines.last()).map_or(0, |line| line.start)));
    }
    let words = model.lyrics.sung.as_ref().map_or(&[][..], |it| it.words());
    let fault = match words.iter().find(|word| !word.unread.is_empty()) {
        _ if model.lyrics.text.contains(is_kanji) => Some("? Write kanji in kana or romaji".into()),
        Some(word) => Some(format!("? {} cannot be read in {}", word.unread, word.language.name())),
        None => {
            words.iter().any(|word| word.is_guessed).then(|| "? is not in the dictionary".into())
        }
    };
    fault.map(|fault: String| ui.label(RichText::new(fault).color(ALERT)));
    if words.iter().any(|word| word.has_two_readings) {
        ui.label(RichText::new("↔ takes the other reading").color(DIM));
    }
}

fn singing(ui: &mut Ui, mut area: Rect, model: &mut Model) {
    controls(ui, area.cut_left(3.0 * CELL.x), &mut model.knobs, CONTROLS);
    column(ui, area, "advice", |ui| {
        let patch = model.knobs.patch();
        let mode = ClipMode::of(patch);
        let is_in_song = mode == ClipMode::Timeline && model.link.has_shim;
        let plays_clip = model.clip.current().is_some()
            && mode != ClipMode::Off
            && !is_in_song
            && !patch.is_on(KeepTake);
        let obstacle = match (patch.is_on(Param::Copy), plays_clip) {
            (true, _) => Some(("Copy is on, so notes sing the input.", Param::Copy)),
            (_, true) => Some(("Notes play the clip, which the Take view shows.", Param::ClipMode)),
            _ => None,
        };
        if let Some((reason, switch)) = obstacle {
            ui.label(reason);
            if action(ui, "Sing the words", "Switches that off.") {
                model.knobs.set(switch, 0.0);
            }
            return;
        }
        ui.weak(match (model.live.recording[1], patch.is_on(LyricsLead)) {
            (Recording::Waiting, _) => "Play the phrase. It is kept as a take, to be edited or exported.",
            (Recording::Writing, _) => "Keeping a take. Stop the transport, or switch Keep take off, to end it.",
            (_, true) => "Vowels fall on the beat, and consonants before it. Switch Lead off to play live: it delays your keys by 400 ms.",
            (_, false) => "Consonants start at the key. For notes from the host's timeline, switch Lead on, and vowels fall on the beat.",
        });
    });
}
