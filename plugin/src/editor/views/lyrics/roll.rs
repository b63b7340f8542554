//! The notes that are known along the song's bars, each with its syllable, and the lines at their places.

use std::sync::Arc;

use egui::{
    Align2, CursorIcon, Painter, Popup, Rect, Role, ScrollArea, Sense, Ui, WidgetInfo, pos2, vec2,
};
use klattice_core::lyrics::{Lyrics, PlacedLine, Score, ScoreNote};

use crate::editor::model::Model;
use crate::editor::model::bars::Bars;
use crate::editor::theme::{self, ACCENT, ALERT, DIM, GRID, LINE, RAISED, SIGNAL, TEXT, WELL};
use crate::editor::widgets::layout::column;
use crate::editor::widgets::plot::{Axis, caption};
use crate::editor::widgets::{action, drag_way};

const MARGIN: f32 = 12.0;
/// The heights of the bars' numbers, of the lines, and of a row of syllables.
const ROWS: [f32; 3] = [15.0, 17.0, 14.0];
/// A line that is dragged lands on a note this near, and otherwise on a sixteenth.
const SNAP_BEATS: f64 = 0.25;
const MAX_LETTERS: usize = 44;

pub struct Roll {
    pub points_per_beat: f32,
    /// Whether starting a line at a note places the lines after it too.
    goes_on: bool,
}

impl Default for Roll {
    fn default() -> Self {
        Self { points_per_beat: 48.0, goes_on: true }
    }
}

/// What is drawn, and where.
struct Scene<'a> {
    lyrics: &'a Arc<Lyrics>,
    score: &'a Score,
    bars: Bars,
    area: Rect,
    first_beats: f64,
    points_per_beat: f32,
}

impl Scene<'_> {
    fn x(&self, beats: f64) -> f32 {
        self.area.left() + MARGIN + (beats - self.first_beats) as f32 * self.points_per_beat
    }

    fn beats(&self, x: f32) -> f64 {
        self.first_beats + f64::from((x - self.area.left() - MARGIN) / self.points_per_beat)
    }

    fn title(&self, line: usize) -> String {
        let text = self.lyrics.line_text(line);
        let end = text.char_indices().nth(MAX_LETTERS).map_or(text.len(), |it| it.0);
        format!("{}  {}{}", line + 1, &text[..end], if end < text.len() { "…" } else { "" })
    }

    /// `row` counts from the bottom.
    fn write(&self, painter: &Painter, beats: f64, row: f32, text: &str, colour: egui::Color32) {
        let at = pos2(self.x(beats), self.area.bottom() - 2.0 - row * ROWS[2]);
        painter.text(at, Align2::LEFT_BOTTOM, text, theme::font(11.5), colour);
    }
}

impl Roll {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        area: Rect,
        model: &mut Model,
        lyrics: &Arc<Lyrics>,
        score: &Score,
    ) {
        let bars = model.bars(Arc::default());
        let spans =
            score.notes.iter().map(|it| &it.beats).chain(score.lines.iter().map(|it| &it.beats));
        let [first, last] =
            spans.fold([f64::MAX, 0.0], |[a, b], it| [a.min(it.start), b.max(it.end)]);
        let first_beats = ((first / bars.beats_per_bar).floor() * bars.beats_per_bar
            - bars.beats_per_bar)
            .max(first.min(0.0));
        let points_per_beat = self.points_per_beat;
        let width = (last - first_beats + 8.0 * bars.beats_per_bar) as f32 * points_per_beat;
        let draw = |ui: &mut Ui| {
            let whole = ui.allocate_space(vec2(width.max(area.width()), area.height() - 8.0)).1;
            let scene = Scene { lyrics, score, bars, area: whole, first_beats, points_per_beat };
            let shown = scene.beats(area.left() - 80.0)..scene.beats(area.right());
            let is_shown =
                |beats: &std::ops::Range<f64>| beats.end >= shown.start && beats.start <= shown.end;
            for beats in scene.bars.marks(shown.clone(), area.width() / 60.0) {
                ui.painter().vline(scene.x(beats), whole.y_range(), (1.0, GRID));
                caption(
                    ui.painter(),
                    pos2(scene.x(beats) + 3.0, whole.top() + 1.0),
                    Align2::LEFT_TOP,
                    scene.bars.name(beats),
                );
            }
            let keys = score.notes.iter().filter_map(|note| note.key).map(f32::from);
            let [low, high] =
                keys.fold([127.0, 0.0], |[a, b]: [f32; 2], key| [a.min(key), b.max(key)]);
            let heights =
                [whole.bottom() - 2.0 * ROWS[2] - 7.0, whole.top() + ROWS[0] + ROWS[1] + 8.0];
            let pitch = Axis::linear([low.min(high) - 1.0, high.max(low) + 1.0], heights);
            for (index, note) in score.notes.iter().enumerate().filter(|it| is_shown(&it.1.beats)) {
                let y = pitch.place(note.key.map_or((low + high) / 2.0, f32::from));
                self.note(ui, &scene, (index, note), y, model);
            }
            for (index, placed) in score.lines.iter().enumerate().filter(|it| is_shown(&it.1.beats))
            {
                line(ui, &scene, (index, placed), model);
            }
            if let Some(latest) = model.live.latest().filter(|it| it.transport.playing) {
                let x = scene.x(latest.transport.position_beats);
                ui.painter().vline(x, whole.y_range(), (1.5, SIGNAL));
                if !area.x_range().contains(x)
                    && whole.x_range().contains(x)
                    && !ui.rect_contains_pointer(area)
                {
                    ui.scroll_to_rect(
                        Rect::from_x_y_ranges(x - MARGIN..=x, whole.y_range()),
                        Some(egui::Align::Min),
                    );
                }
            }
        };
        column(ui, area, "roll", |ui| {
            ui.style_mut().always_scroll_the_only_direction = true;
            ScrollArea::horizontal().auto_shrink(false).show(ui, draw)
        });
    }

    fn note(
        &mut self,
        ui: &Ui,
        scene: &Scene,
        (index, note): (usize, &ScoreNote),
        y: f32,
        model: &mut Model,
    ) {
        let left = scene.x(note.beats.start);
        let place = Rect::from_x_y_ranges(
            left..=(scene.x(note.beats.end) - 1.5).max(left + 4.0),
            y - 3.0..=y + 3.0,
        );
        if !note.is_onset {
            ui.painter().rect_filled(place, 2.0, LINE);
            return;
        }
        let text = note.syllable.map(|syllable| scene.lyrics.syllable_text(syllable));
        let whole = place.with_max_y(scene.area.bottom() - ROWS[2]).with_min_y(y - 6.0);
        let response = ui.interact(whole, ui.scope_id().with(("note", index)), Sense::click());
        let about = format!(
            "Note at {}: {}",
            scene.bars.name(note.beats.start),
            text.as_deref().unwrap_or("spare")
        );
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, &about));
        let next = scene.score.notes[index + 1..].iter().find(|next| next.is_onset);
        let room =
            ui.clip_rect().with_max_x(next.map_or(f32::MAX, |it| scene.x(it.beats.start) - 2.0));
        let painter = ui.painter().with_clip_rect(room);
        let colour = if text.is_some() { TEXT } else { ACCENT };
        ui.painter().rect_filled(place, 2.0, if response.hovered() { SIGNAL } else { colour });
        scene.write(&painter, note.beats.start, 1.0, text.as_deref().unwrap_or("+"), colour);
        let menu =
            Popup::menu(&response).close_behavior(egui::PopupCloseBehavior::CloseOnClickOutside);
        menu.show(|ui| {
            ui.weak("Start a line on this note");
            ui.checkbox(&mut self.goes_on, "The lines after it follow");
            ScrollArea::vertical().max_height(300.0).show(ui, |ui| {
                for line in scene.lyrics.lines_of(scene.score.part) {
                    if ui.button(scene.title(line)).clicked() {
                        let (line, goes_on) = ([scene.score.part, line], self.goes_on);
                        model.change_places(|map| {
                            map.start_line(scene.lyrics, line, note.beats.start, goes_on)
                        });
                        ui.close();
                    }
                }
            });
        });
    }
}

fn line(ui: &Ui, scene: &Scene, (index, placed): (usize, &PlacedLine), model: &mut Model) {
    let (start, part, top) = (placed.beats.start, scene.score.part, scene.area.top() + ROWS[0]);
    let place = Rect::from_x_y_ranges(
        scene.x(start)..=(scene.x(placed.beats.end) - 2.0).max(scene.x(start) + 16.0),
        top..=top + ROWS[1],
    );
    let response = ui.interact(place, ui.scope_id().with(("line", index)), Sense::click_and_drag());
    let about = format!("Line {} at {}", placed.line + 1, scene.bars.name(start));
    response.widget_info(|| WidgetInfo::labeled(Role::Splitter, true, &about));
    let way = drag_way(ui, &response);
    let pulled = scene.beats(place.left() + way);
    let onsets = scene.score.notes.iter().filter(|note| note.is_onset).map(|note| note.beats.start);
    let nearest = onsets.min_by(|a, b| (a - pulled).abs().total_cmp(&(b - pulled).abs()));
    let to = nearest
        .filter(|it| (it - pulled).abs() <= SNAP_BEATS)
        .unwrap_or((pulled / SNAP_BEATS).round() * SNAP_BEATS);
    let shown =
        if way == 0.0 { place } else { place.translate(vec2(scene.x(to) - place.left(), 0.0)) };
    ui.painter().rect_filled(
        shown,
        3.0,
        if response.hovered() || response.dragged() { LINE } else { RAISED },
    );
    let colour = if placed.unsung.is_empty() { DIM } else { ALERT };
    let inside = ui.painter().with_clip_rect(shown.intersect(ui.clip_rect()));
    inside.text(
        shown.left_center() + vec2(5.0, 0.0),
        Align2::LEFT_CENTER,
        scene.title(placed.line),
        theme::font(11.0),
        colour,
    );
    for together in placed.unsung.chunk_by(|a, b| a.1 == b.1) {
        let texts =
            Vec::from_iter(together.iter().take(12).map(|it| scene.lyrics.syllable_text(it.0)));
        scene.write(ui.painter(), together[0].1, 0.0, &texts.join(" "), ALERT);
    }
    if response.drag_stopped() && way != 0.0 {
        let is_copy = ui.input(|input| input.modifiers.command || input.modifiers.alt);
        model.change_places(|map| map.move_line(scene.lyrics, part, [start, to], is_copy));
    }
    Popup::menu(&response).show(|ui| {
        if action(
            ui,
            "Fit to the notes",
            "Gives the line's syllables to its notes, one after the other.",
        ) {
            let first = scene
                .score
                .notes
                .iter()
                .find(|it| it.is_onset && it.beats.start >= start - SNAP_BEATS);
            let beats = first.map_or(start, |note| note.beats.start);
            model.change_places(|map| map.move_line(scene.lyrics, part, [start, beats], false));
        }
        if action(ui, "Remove from here", "The line stays in the text.") {
            model.change_places(|map| {
                map.remove_line(part, start);
                true
            });
        }
    });
    response
        .on_hover_cursor(CursorIcon::Grab)
        .on_hover_text("Drag to move the line, or with Ctrl to copy it. Click for more.");
}

/// What is shown while there is nothing to draw.
pub fn hint(ui: &Ui, area: Rect, text: &str) {
    ui.painter().rect_filled(area, 4.0, WELL);
    ui.painter().text(area.center(), Align2::CENTER_CENTER, text, theme::font(12.5), DIM);
}
