//! The selection's vowel, pitch, length and loudness, as values that can be changed.

use std::sync::Arc;

use egui::{Align2, Button, CursorIcon, Rect, Role, Sense, Ui, WidgetInfo, vec2};
use klattice_core::edit::{Edit, Span};
use klattice_core::grid::{Bank, TierId};
use klattice_core::params::Param;

use super::gesture::Proposal;
use super::selection_plane;
use crate::editor::model::document::Original;
use crate::editor::model::take::picture::Picture;
use crate::editor::model::{Model, Notice};
use crate::editor::theme::{self, DIM, RAISED, WELL};
use crate::editor::views::notes;
use crate::editor::widgets::layout::{Cut, panel};
use crate::editor::widgets::plot::caption;
use crate::editor::widgets::{Reading, arrow_steps, segments, wheel_steps};

/// A voice with a lower median pitch, or a lower F4 as a tenor has, is first shown among men's vowels.
const HIGHEST_MAN_F4_HZ: f64 = 3650.0;
const HIGHEST_MAN_HZ: f64 = 165.0;
const SPEAKERS: [(usize, &str, &str); 3] = [
    (0, "Man", "Marks the vowels of men."),
    (1, "Woman", "Marks the vowels of women."),
    (2, "Child", "Marks the vowels of children."),
];

#[derive(Clone, Copy)]
enum Quantity {
    Pitch,
    Length,
    Loudness,
}

/// A number that ends in a unit or in nothing, with either decimal sign.
fn number(text: &str, unit: &str) -> Option<f64> {
    let digits = text.strip_suffix(unit).unwrap_or(text).trim().replace(',', ".");
    digits.parse().ok().filter(|value: &f64| value.is_finite())
}

impl Quantity {
    /// Its name, the names of a step down and of one up, and what can be typed.
    fn words(self) -> [&'static str; 4] {
        match self {
            Self::Pitch => [
                "Pitch",
                "Lower",
                "Higher",
                "a note such as A3, a frequency, or semitones such as +2",
            ],
            Self::Length => {
                ["Length", "Shorter", "Longer", "a time such as 0.5 s or 300 ms, or 150 %"]
            }
            Self::Loudness => ["Loudness", "Softer", "Louder", "a change in dB, such as +6 or -3"],
        }
    }

    /// In Hz, seconds or dB.
    fn measure(self, picture: &Picture, span: &Span) -> Option<f64> {
        match self {
            Self::Pitch => picture.median_pitch_hz(span),
            Self::Length => Some(span.end - span.start),
            Self::Loudness => Some(picture.contour.peak_db(span).max(-120.0).into()),
        }
    }

    fn describe(self, value: f64) -> String {
        match self {
            Self::Pitch => notes::describe(value),
            Self::Length => format!("{value:.3} s"),
            Self::Loudness => format!("{value:.0} dB"),
        }
    }

    /// The change that typed text asks for: semitones, a factor or dB.
    fn parse(self, text: &str, now: Option<f64>) -> Option<f64> {
        let text = text.trim().to_lowercase().replace('−', "-");
        match self {
            Self::Pitch if text.starts_with(['+', '-']) || text.ends_with("st") => {
                number(&text, "st")
            }
            Self::Pitch => {
                Some(12.0 * (f64::from(Param::Pitch.spec().parse(&text)?) / now?).log2())
            }
            Self::Length if text.ends_with('%') => Some(number(&text, "%")? / 100.0),
            Self::Length if text.ends_with("ms") => Some(number(&text, "ms")? / 1000.0 / now?),
            Self::Length => Some(number(&text, "s")? / now?),
            Self::Loudness => number(&text, "db"),
        }
        .filter(|change| match self {
            Self::Pitch => change.abs() <= 48.0,
            Self::Length => *change > 0.0,
            Self::Loudness => change.abs() <= 60.0,
        })
    }

    fn change_of(self, steps: f64) -> f64 {
        match self {
            Self::Pitch => steps,
            Self::Length => 1.25f64.powf(steps),
            Self::Loudness => 3.0 * steps,
        }
    }

    fn change(self, model: &mut Model, span: &Span, change: f64) {
        match self {
            Self::Pitch => model.edit_selection(Edit::Transpose(change)),
            Self::Length => model.resize_selection(change * (span.end - span.start)),
            Self::Loudness => model.edit_selection(Edit::Amplify(change)),
        }
    }

    /// A row with the value between a step down and a step up.
    fn show(self, ui: &mut Ui, mut area: Rect, model: &mut Model) {
        let ([name, down, up, examples], span) = (self.words(), model.selected());
        ui.painter().text(
            area.cut_left(56.0).left_center(),
            Align2::LEFT_CENTER,
            name,
            theme::font(11.0),
            DIM,
        );
        let now =
            span.as_ref().zip(model.last_picture()).and_then(|(span, it)| self.measure(it, span));
        let (less, more) = (area.cut_left(30.0), area.cut_right(30.0));
        let button = |ui: &mut Ui, place, sign, name: &str| {
            let button = ui.place(place, Button::new(sign).min_size(egui::Rect::size(&place)));
            f32::from(button.accessible_name(name).on_hover_text(name).clicked())
        };
        let mut steps = -button(ui, less, "−", down);
        let (area, name) =
            (area.expand2(vec2(4.0, 0.0)), format!("Selection's {}", name.to_lowercase()));
        let response = ui.interact(area, ui.scope_id().with(&name), Sense::click());
        response.widget_info(|| WidgetInfo::labeled(Role::SpinButton, span.is_some(), &name));
        ui.painter().rect_filled(area, 4.0, if response.hovered() { RAISED } else { WELL });
        let shown = now.map_or("–".into(), |now| self.describe(now));
        let exact = if let Self::Length = self { shown.clone() } else { String::new() };
        let wants_typing = response.clicked_by(egui::PointerButton::Primary);
        let reading = Reading { owner: &response, name: &name, shown, exact };
        let typed = reading.show(ui, area, wants_typing, |text| self.parse(text, now).is_some());
        steps +=
            button(ui, more, "+", up) + wheel_steps(ui, &response) + arrow_steps(ui, &response);
        response
            .on_hover_cursor(CursorIcon::Text)
            .on_hover_text(format!("Click to type {examples}."));

        let Some(span) = span else { return };
        match typed.map(|text| self.parse(&text, now).ok_or(text)) {
            Some(Ok(change)) => self.change(model, &span, change),
            Some(Err(text)) => {
                model.notice =
                    Some(Notice::Refused(format!("“{text}” cannot be used. Type {examples}.")))
            }
            None if steps != 0.0 => self.change(model, &span, self.change_of(steps.into())),
            None => return,
        }
        ui.ctx().request_repaint();
    }
}

#[derive(Default)]
pub struct SelectionPanel {
    /// The vowel that is being dragged to, for the picture to show.
    pub draft: Option<Proposal>,
    /// Whose vowels are marked, and the clip that this was chosen for.
    speaker: usize,
    speaker_of: Option<Arc<Original>>,
}

impl SelectionPanel {
    pub fn show(&mut self, ui: &mut Ui, whole: Rect, model: &mut Model) {
        self.guess_speaker(model);
        let (mut area, span) = (panel(ui, whole, "Selection"), model.selected());
        let times =
            span.as_ref().map_or("none".into(), |it| format!("{:.2} to {:.2} s", it.start, it.end));
        caption(ui.painter(), whole.right_top() + vec2(-12.0, 16.0), Align2::RIGHT_CENTER, times);
        let mut rows = area.cut_bottom(3.0 * 24.0 + 2.0 * theme::GAP);
        let speakers = area.cut_bottom(22.0);
        self.draft = selection_plane::show(ui, area, model, span.clone(), self.speaker);
        segments(ui, speakers, &mut self.speaker, &SPEAKERS);
        let ui = &mut ui.new_child(egui::UiBuilder::new().id_salt("values").max_rect(rows));
        if span.is_none() {
            ui.disable();
        }
        for quantity in [Quantity::Pitch, Quantity::Length, Quantity::Loudness] {
            quantity.show(ui, rows.cut_top(24.0), model);
        }
    }

    fn guess_speaker(&mut self, model: &Model) {
        let Some((document, picture)) = model.clip.current().zip(model.original_picture()) else {
            return;
        };
        let is_known =
            self.speaker_of.as_ref().is_some_and(|it| Arc::ptr_eq(it, &document.original));
        if !is_known && Arc::ptr_eq(&picture.grid, &document.original.grid) {
            let pitch_hz = picture.median_pitch_hz(&(picture.grid.start_s..picture.grid.end_s));
            let f4 = picture.grid.tier(TierId::frequency(Bank::Oral, 4));
            let is_short = |it: &&Span| {
                f4.value_at((it.start + it.end) / 2.0).is_none_or(|hz| hz > HIGHEST_MAN_F4_HZ)
            };
            let has_short_tract =
                2 * picture.syllables.iter().filter(is_short).count() >= picture.syllables.len();
            self.speaker =
                (has_short_tract && pitch_hz.is_some_and(|hz| hz > HIGHEST_MAN_HZ)).into();
            self.speaker_of = Some(Arc::clone(&document.original));
        }
    }
}
