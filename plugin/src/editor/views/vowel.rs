//! The first view: the vowel plane, its trajectory, and the controls that shape a vowel.

use std::cell::Cell;
use std::sync::Arc;

use egui::{Align2, DragValue, Rect, Ui, vec2};
use klattice_core::params::Param::{self, *};

use super::plane::Plane;
use crate::editor::model::files::Request;
use crate::editor::model::history::Memento;
use crate::editor::model::settings::TRAJECTORY;
use crate::editor::model::trajectory::{Trajectory, Vowel};
use crate::editor::model::{Model, Notice};
use crate::editor::widgets::layout::{Cut, column, panel};
use crate::editor::widgets::{Cells, action, action_if, control_panel, panel_size, plot};
use crate::feed::{Audition, Command, MAX_PATH_S, PATH_STEP_S};

const VOICE: &Cells = &[
    (F1, "F1"),
    (F2, "F2"),
    (F3, "F3"),
    (Pitch, "Pitch"),
    (TractSize, "Tract size"),
    (FormantTuning, "F1 tuning"),
    (OpenPhase, "Open phase"),
    (SpectralTilt, "Tilt"),
    (BreathinessAmplitude, "Breathiness"),
];
const MORPH: &Cells = &[
    (Speaker, "Speaker"),
    (TimbreVowel, "Timbre"),
    (TargetVowel, "Target vowel"),
    (VowelMorph, "Morph"),
    (VowelLfoLength, "LFO length"),
    (VowelLfoDepth, "LFO depth"),
];
const ONSET: &Cells = &[
    (OnsetVowel, "Onset vowel"),
    (OnsetDepth, "Depth"),
    (OnsetTime, "Time"),
    (Attack, "Attack"),
    (Release, "Release"),
];

pub struct VowelView {
    plane: Plane,
    trajectory: Trajectory,
    /// The trajectory as the project has it.
    saved: String,
    /// The straight line that is being typed: its ends and its duration.
    ends: [Vowel; 2],
    duration_s: f64,
}

impl Default for VowelView {
    fn default() -> Self {
        Self {
            plane: Plane::default(),
            trajectory: Trajectory::default(),
            saved: String::new(),
            ends: [[800.0, 1200.0], [350.0, 600.0]],
            duration_s: 0.4,
        }
    }
}

impl VowelView {
    pub fn show(&mut self, ui: &mut Ui, mut area: Rect, model: &mut Model) {
        let saved =
            model.project().contents().other_fields.get(TRAJECTORY).cloned().unwrap_or_default();
        if saved != self.saved {
            self.trajectory = Trajectory::parse(&saved);
            self.saved = saved;
        }
        let before = self.trajectory.clone();

        let size = panel_size(3, 3);
        let (mut left, mut right) = (area.cut_left(size.x), area.cut_right(size.x));
        let height = size.y.max((0.55 * area.height()).round());
        control_panel(ui, left.cut_top(height), "Voice", &mut model.knobs, VOICE);
        control_panel(ui, right.cut_top(height), "Morph", &mut model.knobs, MORPH);
        control_panel(ui, right, "Each note", &mut model.knobs, ONSET);
        self.plane.show(ui, area, model, &mut self.trajectory);
        column(ui, panel(ui, left, "Trajectory"), "trajectory", |ui| {
            ui.spacing_mut().interact_size.y = 23.0;
            ui.spacing_mut().item_spacing.y =
                ((ui.available_height() - 6.0 * 24.0) / 5.0).floor().clamp(4.0, 12.0);
            self.transport(ui, model);
            self.straight_line(ui, model);
            self.keep(ui, model);
        });
        if self.trajectory.duration_s() > 0.0 {
            let text = format!("{:.2} s", self.trajectory.duration_s());
            plot::caption(
                ui.painter(),
                left.right_top() + vec2(-12.0, 16.0),
                Align2::RIGHT_CENTER,
                text,
            );
        }

        if self.trajectory != before {
            self.saved = self.trajectory.to_string();
            model.change(Memento::Trajectory(self.saved.clone()));
            ui.ctx().request_repaint();
        }
    }

    fn transport(&mut self, ui: &mut Ui, model: &mut Model) {
        let exists = self.trajectory.duration_s() > 0.0;
        ui.horizontal(|ui| {
            let mut plays = action_if(ui, exists, "▶  Play", "Sings the trajectory at Pitch.");
            if action_if(ui, exists, "Reverse", "Turns the trajectory round, and sings it.") {
                self.trajectory.reverse();
                plays = true;
            }
            if let Some([f1, f2]) = self.trajectory.vowels().next_back().filter(|_| plays) {
                // As after a drag, the release is sung on the last vowel.
                model.knobs.set(F1, f1);
                model.knobs.set(F2, f2);
                model.feed.play_path(self.trajectory.steps(PATH_STEP_S).map(|step| step.1));
            }
            if action_if(ui, exists, "Clear", "Stops the trajectory and forgets it.") {
                self.trajectory = Trajectory::default();
                model.feed.send(Command::Audition(Audition::Off));
            }
        });
    }

    fn straight_line(&mut self, ui: &mut Ui, model: &mut Model) {
        let unread = Cell::new(None);
        let checked = |text: &str, value: Option<f64>| {
            value.or_else(|| unread.replace(Some(text.to_owned())).and(None))
        };
        let label = |ui: &mut Ui, text| {
            let (_, place) = ui.allocate_space(vec2(52.0, 23.0));
            plot::caption(
                ui.painter(),
                place.left_center() + vec2(2.0, 0.0),
                Align2::LEFT_CENTER,
                text,
            );
        };
        let field = |ui: &mut Ui, field: DragValue, name: String| {
            ui.add_sized([78.0, 23.0], field.update_while_editing(false))
                .accessible_name(&name)
                .on_hover_text(name);
        };
        for (end, vowel) in ["Start", "End"].into_iter().zip(&mut self.ends) {
            ui.horizontal(|ui| {
                label(ui, end);
                for (hz, param) in vowel.iter_mut().zip([F1, F2].map(Param::spec)) {
                    let parse = |text: &str| checked(text, param.parse(text).map(f64::from));
                    let value =
                        DragValue::new(hz).range(param.min..=param.max).custom_parser(parse);
                    field(ui, value.max_decimals(0).suffix(" Hz"), format!("{end} {}", param.name));
                }
            });
        }
        ui.horizontal(|ui| {
            label(ui, "Duration");
            let value = DragValue::new(&mut self.duration_s).range(0.02..=MAX_PATH_S).speed(0.005);
            let seconds = |text: &str| {
                text.trim_end_matches(['s', ' ']).trim().replace(',', ".").parse().ok()
            };
            let value = value.custom_parser(|text| checked(text, seconds(text)));
            field(ui, value.max_decimals(2).suffix(" s"), "Duration of the line".into());
        });
        if let Some(text) = unread.take() {
            model.notice = Some(Notice::Refused(format!("“{text}” cannot be read as a number.")));
        }
        ui.horizontal(|ui| {
            if action(ui, "New line", "Makes the trajectory a straight line from Start to End.") {
                self.trajectory = Trajectory::default();
                self.ends.iter().for_each(|&end| self.trajectory.extend(end, self.duration_s));
            }
            let length_s = self.trajectory.duration_s();
            let fits = length_s > 0.0 && length_s + self.duration_s <= MAX_PATH_S;
            if action_if(
                ui,
                fits,
                "Extend to End",
                "Goes on from the trajectory's last vowel to End.",
            ) {
                self.trajectory.extend(self.ends[1], self.duration_s);
            }
        });
    }

    fn keep(&self, ui: &mut Ui, model: &mut Model) {
        let duration_s = self.trajectory.duration_s();
        ui.horizontal(|ui| {
            let help = "Makes the trajectory the clip, so that each note sings it.";
            if action_if(ui, duration_s > 0.0, "Play from notes", help) {
                // Tract Size moves a clip's formants as it plays, so it is left out here.
                let patch = model.knobs.patch().clone().with([(TractSize, 100.0)]);
                let steady = klattice_core::instrument::patch_as_grid(&patch, 0.0, duration_s);
                model.sing_from_notes("Trajectory", self.trajectory.steer(steady, 1.0));
            }
            if action_if(ui, duration_s > 0.0, "Save grid…", "Saves the trajectory as a KlattGrid.")
            {
                let scale = model.knobs.patch().tract_scale();
                let grid = self.trajectory.steer(model.sound_as_grid(duration_s), scale);
                model.ask_for_file(Request::ExportSound(Arc::new(grid)));
            }
        });
    }
}
