//! The menu items that fill the clip and save it.

use egui::Ui;

use crate::editor::model::Model;
use crate::editor::model::export::Format;
use crate::editor::model::files::Request;
use crate::editor::widgets::{action, action_if};

pub fn imports(ui: &mut Ui, model: &mut Model) {
    if action(ui, "Load grid or table…", "Makes a KlattGrid, a Praat analysis or a table the clip.")
    {
        model.ask_for_file(Request::LoadGrid);
    }
    let clip = model.clip.current().map(|it| Request::AddTiers(it.grid.clone(), it.name.clone()));
    let help = "Puts the pitch, formants or intensity of a file in the place of the clip's.";
    if action_if(ui, clip.is_some(), "Add tiers from file…", help)
        && let Some(request) = clip
    {
        model.ask_for_file(request);
    }
    if action(ui, "Copy audio file…", "Tracks a recording of a voice, and makes its copy the clip.")
    {
        model.ask_for_file(Request::CopyAudio);
    }
    let has_one = model.project().contents().set_aside.is_some();
    let help = "The last take that was made before the transport rolled, or had no voice.";
    if action_if(ui, has_one, "Bring back other take", help) {
        model.bring_back_take();
    }
}

pub fn exports(ui: &mut Ui, model: &mut Model) {
    let grid = model.clip.current().map(|document| document.grid.clone());
    let has_several = model.clip.current().is_some_and(|it| it.takes.all.len() > 1);
    let help = "Saves what is heard of all takes, from the start of the song.";
    if action_if(ui, has_several, "Export all takes as WAV…", help) {
        model.ask_for_file(Request::ExportTakes);
    }
    for (format, label, help) in [
        (
            Format::Wav,
            "Export clip as WAV…",
            "Saves the sound of the clip. That of a take begins at the start of the song.",
        ),
        (Format::KlattGrid, "Export clip as KlattGrid…", "Saves the clip for Praat."),
        (Format::Table, "Export clip as CSV…", "Saves the clip with a column for each tier."),
        (
            Format::MidiLanes,
            "Export clip as MIDI lanes…",
            "Saves the main tiers as MIDI controllers.",
        ),
        (
            Format::MidiNotes,
            "Export melody as MIDI notes…",
            "Saves the notes that the clip sings, at their places in the song.",
        ),
    ] {
        if action_if(ui, grid.is_some(), label, help)
            && let Some(grid) = grid.clone()
        {
            model.ask_for_file(Request::Export(grid, format));
        }
    }
}
