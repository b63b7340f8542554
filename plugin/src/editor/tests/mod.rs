//! The editor, used as a person would use it, with an engine behind it.

mod clip;
mod controls;
mod files;
mod habits;
mod history;
mod lyrics;
mod presets;
mod selection;
mod sound;
mod takes;

use std::sync::{Arc, Mutex};

use egui::{Event, Key, Modifiers, PointerButton, Pos2, Rect, Role, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use klattice_core::engine::LaneEvent;
use klattice_core::grid::Grid;
use klattice_core::params::{Param, Patch};

use super::model::export::Format;
use super::model::files::Request;
use super::model::settings::MIN_SIZE;
use super::model::take::picture::peak;
use super::model::{Model, Notice};
use super::{Editor, theme};
use crate::feed::Feed;
use crate::host_params::HostParams;
use crate::link::Link;
use crate::processor::Processor;
use crate::project::Origin;

const RATE_HZ: f64 = 48_000.0;
const FRAME_S: f64 = 1.0 / 60.0;
const FRAME_SAMPLES: usize = 800;

struct Rig {
    ui: Harness<'static, Editor>,
    link: Arc<Link>,
    audio: Box<Processor>,
    /// What the host has been told.
    told: Arc<Mutex<Vec<LaneEvent>>>,
    folder: tempfile::TempDir,
}

impl Rig {
    fn new() -> Self {
        Self::on(Self::new_link())
    }

    /// A plugin in a host, as against the app.
    fn hosted() -> Self {
        Self::on(Link::of_new(Self::new_link).unwrap().0)
    }

    fn new_link() -> Arc<Link> {
        Link::new(Arc::new(HostParams::new(&Patch::default())), false)
    }

    fn on(link: Arc<Link>) -> Self {
        let (feed, folder) = (Arc::<Feed>::default(), tempfile::tempdir().unwrap());
        let (mut editor, told) = (Editor::new(&link, &feed), Arc::new(Mutex::new(Vec::new())));
        editor.model.presets.folder = Some(folder.path().join("presets"));
        let host = Arc::clone(&told);
        editor.open(Box::new(move |event| host.lock().unwrap().push(event)));
        let ui = Harness::builder()
            .with_size(MIN_SIZE + vec2(16.0, 16.0))
            .with_step_dt(FRAME_S as f32)
            .with_max_steps(200)
            .with_context_setup(theme::install)
            .build_ui_state(|ui, editor: &mut Editor| editor.show(ui), editor);
        let audio = Processor::build(&link, &feed, RATE_HZ, FRAME_SAMPLES, None).unwrap();
        let mut rig = Self { ui, link, audio, told, folder };
        rig.finish_jobs();
        rig
    }

    fn model(&mut self) -> &mut Model {
        &mut self.ui.state_mut().model
    }

    fn value(&self, param: Param) -> f32 {
        self.link.params.value(param)
    }

    /// Sets a parameter as a host would.
    fn automate(&mut self, param: Param, value: f32) {
        self.link.params.set_normalized(param, param.spec().normalize(value));
        self.ui.step();
    }

    /// Processes one frame's worth of `input`, under the allocation guard, and returns the output.
    fn render(&mut self, input: impl Fn(usize) -> f32, midi: &[[u8; 3]]) -> Vec<f32> {
        let mut left: Vec<f32> = (0..FRAME_SAMPLES).map(input).collect();
        let mut right = left.clone();
        self.audio.process_alone(&mut [&mut left, &mut right], midi.iter().copied());
        left
    }

    /// The same, for the output's peak.
    fn process(&mut self, input: impl Fn(usize) -> f32) -> f32 {
        peak(&self.render(input, &[]))
    }

    /// Lets time pass for the engine and the editor, and returns the output.
    fn record(&mut self, duration_s: f64) -> Vec<f32> {
        let frame = |_| {
            let output = self.render(|_| 0.0, &[]);
            self.ui.step();
            output
        };
        (0..(duration_s / FRAME_S).round() as usize).flat_map(frame).collect()
    }

    /// The same, for the peak of the last frame.
    fn listen(&mut self, duration_s: f64) -> f32 {
        self.record(duration_s).rchunks(FRAME_SAMPLES).next().map_or(0.0, peak)
    }

    fn press(&mut self, modifiers: Modifiers, key: Key) {
        self.ui.key_press_modifiers(modifiers, key);
        self.finish_jobs();
    }

    fn scroll(&mut self, at: Pos2, notches: f32) {
        self.ui.hover_at(at);
        self.ui.run_steps(2);
        self.ui.event(Event::MouseWheel {
            unit: egui::MouseWheelUnit::Line,
            delta: vec2(0.0, notches),
            modifiers: Modifiers::NONE,
            phase: egui::TouchPhase::Move,
            source: egui::MouseWheelSource::Unknown,
        });
        self.finish_jobs();
    }

    fn says(&self, text: &str) -> bool {
        self.ui.query_by_label_contains(text).is_some()
    }

    /// The clip as the project has it.
    fn stored(&self) -> Arc<Grid> {
        self.link.params.project.contents().takes.chosen().unwrap().grid.clone()
    }

    fn finish_jobs(&mut self) {
        // One job can lead to another a frame or two later.
        let mut idle_frames = 0;
        while idle_frames < 4 {
            self.ui.step();
            idle_frames += 1;
            if self.model().jobs.is_working() {
                std::thread::sleep(std::time::Duration::from_millis(2));
                idle_frames = 0;
            }
        }
    }

    fn place(&self, role: Role, label: &str) -> Rect {
        self.ui.get_by_role_and_label(role, label).rect()
    }

    fn button(&mut self, pos: Pos2, button: PointerButton, pressed: bool) {
        self.ui.hover_at(pos);
        self.ui.event(Event::PointerButton { pos, button, pressed, modifiers: Modifiers::NONE });
        self.ui.step();
    }

    fn click_at(&mut self, pos: Pos2, button: PointerButton) {
        self.button(pos, button, true);
        self.button(pos, button, false);
    }

    fn click(&mut self, role: Role, label: &str) {
        self.click_at(self.place(role, label).center(), PointerButton::Primary);
        self.finish_jobs();
    }

    /// Presses at `from` and moves to `to`, without letting go.
    fn pull(&mut self, from: Pos2, to: Pos2) {
        self.button(from, PointerButton::Primary, true);
        for step in 1..=12u8 {
            self.ui.hover_at(from.lerp(to, f32::from(step) / 12.0));
            self.ui.step();
        }
    }

    fn drag(&mut self, from: Pos2, to: Pos2) {
        self.pull(from, to);
        self.button(to, PointerButton::Primary, false);
        self.finish_jobs();
    }

    fn enter(&mut self, text: &str) {
        self.ui.run_steps(2);
        self.ui.event(Event::Text(text.into()));
        self.ui.key_press(Key::Enter);
        self.finish_jobs();
    }

    /// Names a file in the rig's folder for a request, and returns why it failed, if it did.
    fn use_file(&mut self, request: Request, name: &str) -> Result<(), String> {
        let path = self.folder.path().join(name);
        self.model().use_file(request, path);
        self.finish_jobs();
        match self.model().notice.clone() {
            Some(Notice::Failed(cause)) => Err(cause),
            _ => Ok(()),
        }
    }

    /// The parameters of the gestures since the last call, all of which must be balanced.
    fn gestures(&mut self) -> Vec<Param> {
        let (mut open, mut all) = (Vec::new(), Vec::new());
        for event in self.told.lock().unwrap().drain(..) {
            match event {
                LaneEvent::Begin(param) => {
                    assert!(!open.contains(&param), "{param:?} began twice");
                    open.push(param);
                    all.push(param);
                }
                LaneEvent::Value(param, _) => {
                    assert!(open.contains(&param), "{param:?} had not begun")
                }
                LaneEvent::End(param) => {
                    _ = open.remove(open.iter().position(|&it| it == param).unwrap())
                }
            }
        }
        assert_eq!(open, []);
        all
    }
}
