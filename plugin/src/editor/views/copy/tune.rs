//! Tuning, the harmony and the melody's way out.

use egui::{Align2, Rect, Role, Sense, Ui, WidgetInfo, vec2};
use klattice_core::melody::{Key, Scale, Tuning};
use klattice_core::params::Param::*;
use klattice_core::params::{CUSTOM_SCALE, HARMONIES, KEY_NAMES, Patch, TUNE_NOTES};

use crate::editor::model::Model;
use crate::editor::model::files::Request;
use crate::editor::model::knobs::Knobs;
use crate::editor::theme::{self, ACCENT, DIM, LINE, RAISED, TEXT, WELL};
use crate::editor::widgets::layout::{Cut, panel, row};
use crate::editor::widgets::{CELL, Cells, action, control_panel, controls, panel_size};

const TUNE: &Cells = &[
    (Copy, "Copy"),
    (TuneAmount, "Amount"),
    (TuneSpeed, "Speed"),
    (TuneKey, "Key"),
    (TuneScale, "Scale"),
    (CopyTranspose, "Transpose"),
    (CopyFormantShift, "Formant shift"),
];
const BALANCE: &Cells =
    &[(LeadLevel, "Lead"), (DryLevel, "Dry"), (CopyMix, "Mix"), (HarmonyHumanize, "Humanize")];
const NOTES: &Cells = &[(NotesOut, "Notes out"), (NotesBend, "Bend"), (NotesVowel, "Vowel")];

pub fn side(ui: &mut Ui, mut area: Rect, knobs: &mut Knobs) {
    let height = panel_size(4, 1).y;
    control_panel(ui, area.cut_bottom(height), "Melody as MIDI", knobs, NOTES);
    control_panel(ui, area.cut_bottom(height), "Balance", knobs, BALANCE);
    let mut area = panel(ui, area, "Harmony");
    for (voice, name) in HARMONIES.iter().zip(["Steps 1", "Steps 2", "Steps 3"]) {
        let cells = [
            (voice.steps, name),
            (voice.level, "Level"),
            (voice.pan, "Pan"),
            (voice.tract_size, "Tract size"),
        ];
        controls(ui, area.cut_top(CELL.y + 12.0), knobs, &cells);
    }
}

/// Shows the controls at the bottom of `area`, and leaves the rest. `heard` is the key of what has been sung.
pub fn below(ui: &mut Ui, area: &mut Rect, model: &mut Model, heard: Option<Key>) {
    control_panel(ui, area.cut_bottom(panel_size(4, 1).y), "Tune", &mut model.knobs, TUNE);
    let mut strip = area.cut_bottom(26.0);
    note_switches(ui, strip.cut_left(12.0 * 32.0), &mut model.knobs);
    let tuning = model.project().contents().tuning.as_ref().map(|it| it.name.clone());
    row(ui, strip, "key", |ui| {
        let help = tuning.map_or("Gives the notes the pitches of a .scl file.".into(), |name| {
            format!("The tuning is {name}. The Play view can clear it.")
        });
        if action(ui, "Scala…", &help) {
            model.ask_for_file(Request::LoadScale);
        }
        let Some(key) = heard else { return drop(ui.weak("Sing, and the key is suggested here.")) };
        // A key and its relative have the same notes.
        let classes = |patch: &Patch| Vec::from_iter(Scale::of(patch, &Tuning::default()).notes());
        if classes(model.knobs.patch()) == classes(&Patch::default().with(key.settings())) {
            ui.weak(format!("It sounds like {key}."));
        } else if action(ui, &format!("Use {key}"), "The key that fits what has been sung best.") {
            key.settings().into_iter().for_each(|(param, value)| model.knobs.set(param, value));
        }
    });
}

/// Shows the notes of any scale. A click makes it the custom one, with that note switched.
fn note_switches(ui: &Ui, area: Rect, knobs: &mut Knobs) {
    let tuning = Tuning::default();
    let scale = Scale::of(knobs.patch(), &tuning);
    let size = vec2(area.width() / 12.0, area.height());
    for (class, param) in TUNE_NOTES.into_iter().enumerate() {
        let place =
            Rect::from_min_size(area.min + vec2(class as f32 * size.x, 0.0), size - vec2(2.0, 0.0));
        let (response, is_on) =
            (ui.interact(place, ui.scope_id().with(param), Sense::click()), scale.has_class(class));
        response.widget_info(|| WidgetInfo::selected(Role::Switch, true, is_on, param.spec().name));
        let (fill, ink) = match (is_on, response.hovered() || response.has_focus()) {
            (true, is_lit) => (if is_lit { TEXT } else { ACCENT }, WELL),
            (false, is_lit) => (if is_lit { LINE } else { RAISED }, DIM),
        };
        ui.painter().rect_filled(place, 4.0, fill);
        ui.painter().text(
            place.center(),
            Align2::CENTER_CENTER,
            KEY_NAMES[class],
            theme::strong_font(11.5),
            ink,
        );
        if response.on_hover_text("Takes this note out of the scale, or puts it in.").clicked() {
            let notes =
                (0..12).map(|it| (TUNE_NOTES[it], f32::from(scale.has_class(it) != (it == class))));
            for (param, value) in notes.chain([(TuneScale, CUSTOM_SCALE as f32)]) {
                if !knobs.is_at(param, value) {
                    knobs.set(param, value);
                }
            }
        }
    }
}
