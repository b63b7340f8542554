//! Each word above the sounds of its notes, with the one that is being sung lit.

use std::sync::Arc;

use egui::{Align, Align2, Pos2, Rect, Role, ScrollArea, Sense, Ui, WidgetInfo, pos2, vec2};
use klattice_core::lyrics::{Lyrics, Word};
use klattice_core::params::Param;

use crate::editor::model::Model;
use crate::editor::model::history::Memento;
use crate::editor::theme::{self, ACCENT, ALERT, DIM, RAISED, SIGNAL, TEXT, WELL};
use crate::editor::widgets::layout::column;
use crate::feed::Command;

const ROW: f32 = 50.0;
/// Room for the numbers of the lines.
const GUTTER: f32 = 34.0;
/// Room for the mark of a word with two readings.
const MARK: f32 = 22.0;
const WORD_SIZE: f32 = 15.0;
const SOUND_SIZE: f32 = 11.0;

/// Where everything is, from the sheet's corner.
#[derive(Default)]
struct Layout {
    words: Vec<(Pos2, String)>,
    /// Each with the index of its word.
    syllables: Vec<(Rect, usize)>,
    height: f32,
}

#[derive(Default)]
pub struct Sheet {
    /// With the lyrics and the width that it was made for.
    layout: Option<(Arc<Lyrics>, f32, Layout)>,
    /// The syllable that was last scrolled to.
    followed: Option<usize>,
}

fn is_in_doubt(word: &Word) -> bool {
    word.is_guessed || !word.unread.is_empty()
}

fn label(lyrics: &Lyrics, word: &Word) -> String {
    let typed = lyrics.text()[word.span.clone()].trim_end_matches([' ', '_', '-']);
    format!("{typed}{}", if is_in_doubt(word) { " ?" } else { "" })
}

fn lay_out(ui: &Ui, lyrics: &Lyrics, width: f32) -> Layout {
    let width_of = |text: &str, size| {
        ui.painter().layout_no_wrap(text.into(), theme::font(size), TEXT).size().x
    };
    let (mut layout, mut at, mut line) = (Layout::default(), pos2(GUTTER, 8.0), 0);
    for (index, word) in lyrics.words().iter().enumerate() {
        let label = label(lyrics, word);
        let boxes: Vec<f32> =
            word.syllables.iter().map(|it| width_of(it, SOUND_SIZE) + 12.0).collect();
        let marked = width_of(&label, WORD_SIZE) + if word.has_two_readings { MARK } else { 4.0 };
        let own = boxes.iter().map(|it| it + 2.0).sum::<f32>().max(marked);
        if std::mem::replace(&mut line, word.line) != word.line
            || at.x > GUTTER && at.x + own > width
        {
            at = pos2(GUTTER, at.y + ROW);
        }
        let end = at + vec2(own, 0.0);
        layout.words.push((at, label));
        for size in boxes {
            if at.x > GUTTER && at.x + size > width {
                at = pos2(GUTTER, at.y + ROW);
            }
            layout
                .syllables
                .push((Rect::from_min_size(at + vec2(0.0, 21.0), vec2(size, 18.0)), index));
            at.x += size + 2.0;
        }
        at.x = 8.0 + if at.y == end.y { end.x } else { at.x };
    }
    Layout { height: at.y + ROW, ..layout }
}

impl Sheet {
    pub fn show(&mut self, ui: &mut Ui, area: Rect, model: &mut Model) {
        ui.painter().rect_filled(area, 4.0, WELL);
        let Some(lyrics) = model.lyrics.sung.clone() else {
            let text = "With no words, notes sing the vowel of the preset.";
            ui.painter().text(area.center(), Align2::CENTER_CENTER, text, theme::font(12.5), DIM);
            self.layout = None;
            return;
        };
        let width = area.width() - 14.0;
        self.layout.take_if(|made| !Arc::ptr_eq(&made.0, &lyrics) || made.1 != width);
        let (.., layout) = self
            .layout
            .get_or_insert_with(|| (Arc::clone(&lyrics), width, lay_out(ui, &lyrics, width)));
        let sung: Vec<usize> = model.live.voices().filter_map(|voice| voice.syllable).collect();
        let next = model.live.next_syllable;
        let followed = sung.iter().copied().max().or(next);
        let has_moved = std::mem::replace(&mut self.followed, followed) != followed;

        let draw = |ui: &mut Ui| {
            let corner = ui.allocate_space(vec2(width, layout.height)).1.min.to_vec2();
            if let Some((place, _)) =
                followed.filter(|_| has_moved).and_then(|it| layout.syllables.get(it))
            {
                let around = place.translate(corner).expand2(vec2(0.0, ROW));
                ui.scroll_to_rect(around, (!area.contains_rect(around)).then_some(Align::Center));
            }
            let picked = model.knobs.patch().choice(Param::LyricsLine).min(lyrics.lines().len());
            let is_near = |y: f32| area.y_range().expand(ROW).contains(y + corner.y);
            for (index, (word, (at, label))) in lyrics
                .words()
                .iter()
                .zip(&layout.words)
                .enumerate()
                .filter(|it| is_near(it.1.1.0.y))
            {
                let colour = if is_in_doubt(word) { ALERT } else { TEXT };
                let place = ui.painter().text(
                    *at + corner + vec2(2.0, 0.0),
                    Align2::LEFT_TOP,
                    label,
                    theme::font(WORD_SIZE),
                    colour,
                );
                if ui.interact(place, ui.scope_id().with(("word", index)), Sense::CLICK).clicked() {
                    model.feed.send(Command::Syllable(word.first_syllable));
                }
                if word.has_two_readings && other_reading(ui, (place, index), label) {
                    let text = lyrics
                        .with_other_reading(word)
                        .filter(|_| model.lyrics.text == lyrics.text());
                    text.into_iter().for_each(|text| model.change(Memento::Lyrics(text, None)));
                }
                if index == 0 || lyrics.words()[index - 1].line != word.line {
                    let colour = if picked == word.line + 1 { ACCENT } else { DIM };
                    let end = pos2(GUTTER - 10.0, at.y + 3.0) + corner;
                    ui.painter().text(
                        end,
                        Align2::RIGHT_TOP,
                        word.line + 1,
                        theme::font(SOUND_SIZE),
                        colour,
                    );
                }
            }
            for (index, (place, word)) in
                layout.syllables.iter().enumerate().filter(|it| is_near(it.1.0.top()))
            {
                let word = &lyrics.words()[*word];
                let sounds = &word.syllables[index - word.first_syllable];
                let states = [sung.contains(&index), next == Some(index)];
                if syllable(ui, (place.translate(corner), index), sounds, states) {
                    model.feed.send(Command::Syllable(index));
                }
            }
        };
        column(ui, area, "sheet", |ui| ScrollArea::vertical().auto_shrink(false).show(ui, draw));
    }
}

/// The mark beside a word. Returns whether it was clicked.
fn other_reading(ui: &Ui, (word, index): (Rect, usize), label: &str) -> bool {
    let place = Rect::from_min_size(word.right_top(), vec2(MARK, word.height()));
    let response = ui.interact(place, ui.scope_id().with(("reading", index)), Sense::CLICK);
    response.widget_info(|| {
        WidgetInfo::labeled(Role::Button, true, format!("Other reading of {label}"))
    });
    let colour = if response.hovered() { TEXT } else { ACCENT };
    ui.painter().text(place.center(), Align2::CENTER_CENTER, "↔", theme::font(WORD_SIZE), colour);
    response.clicked()
}

/// Returns whether it was clicked.
fn syllable(
    ui: &Ui,
    (place, index): (Rect, usize),
    sounds: &str,
    [is_sung, is_next]: [bool; 2],
) -> bool {
    let response = ui.interact(place, ui.scope_id().with(index), Sense::CLICK);
    let state = if is_sung {
        ", being sung"
    } else if is_next {
        ", next"
    } else {
        ""
    };
    response.widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("{sounds}{state}")));
    let (fill, colour) = match is_sung {
        true => (SIGNAL, WELL),
        false => (RAISED, if response.hovered() { TEXT } else { DIM }),
    };
    ui.painter().rect_filled(place, 3.0, fill);
    ui.painter().text(
        place.center(),
        Align2::CENTER_CENTER,
        sounds,
        theme::font(SOUND_SIZE),
        colour,
    );
    if is_next {
        ui.painter().hline(place.x_range(), place.bottom() + 2.0, (2.0, ACCENT));
    }
    response.clicked()
}
