//! The sung pitch, the tuned pitch and the harmony, scrolling over the notes of the scale.

use std::collections::VecDeque;

use egui::{Align2, Color32, Pos2, Rect, Stroke, Ui, pos2, vec2};
use klattice_core::melody::{KeyFinder, Scale, semitones_of};
use klattice_core::params::Param;

use crate::editor::model::Model;
use crate::editor::theme::{ACCENT, DIM, GRID, LINE, SIGNAL};
use crate::editor::views::notes;
use crate::editor::widgets::plot::{Axis, caption, tag};

const SHOWN_S: f64 = 5.0;
/// The least range that is shown, and the margin around what is sung, in semitones.
const LEAST_RANGE: f32 = 14.0;
const MARGIN: f32 = 1.5;
/// The range follows with this time constant.
const EASING_S: f32 = 0.25;
/// Reports that are further apart are not joined.
const GAP_S: f64 = 0.06;
/// The singer, the copy, and the voices of the harmony.
const LINES: [(Color32, f32); 5] =
    [(DIM, 1.5), (ACCENT, 2.0), (SIGNAL, 1.2), (SIGNAL, 1.2), (SIGNAL, 1.2)];

#[derive(Default)]
pub struct PitchRoll {
    pub keys: KeyFinder,
    /// The pitch of each line at each report that has any.
    points: VecDeque<(f64, [Option<f32>; LINES.len()])>,
    now_s: f64,
    range: Option<[f32; 2]>,
}

impl PitchRoll {
    /// Takes in the reports that have arrived since the last frame.
    pub fn advance(&mut self, model: &Model) {
        for report in model.live.recent.iter().skip(model.live.recent.len() - model.live.fresh) {
            let time_s = report.position as f64 / report.rate_hz;
            let step_s = time_s - std::mem::replace(&mut self.now_s, time_s);
            let mut pitches = [None; _];
            let is_voiced = report.patch[Param::VoicingAmplitude] > 0.0;
            let sung_hz =
                report.frame.map(|frame| frame.pitch_hz).filter(|&hz| hz > 0.0 && is_voiced);
            let Some(sung) = sung_hz.map(semitones_of) else { continue };
            self.keys
                .add(sung + report.patch[Param::CopyTranspose], step_s.clamp(0.0, GAP_S) as f32);
            pitches[0] = Some(sung);
            pitches[1] =
                report.patch.is_on(Param::Copy).then(|| semitones_of(report.patch[Param::Pitch]));
            for voice in report.voices.iter().flatten() {
                voice
                    .harmony
                    .inspect(|part| pitches[2 + part] = Some(semitones_of(voice.pitch_hz)));
            }
            self.points.push_back((time_s, pitches));
        }
        self.points.retain(|point| (self.now_s - SHOWN_S..=self.now_s).contains(&point.0));
    }

    fn follow_range(&mut self, step_s: f32) -> [f32; 2] {
        let mut pitches = Vec::from_iter(self.points.iter().flat_map(|point| point.1).flatten());
        pitches.sort_by(f32::total_cmp);
        // A stray frame is not worth a zoom.
        let stray = pitches.len() / 50;
        if let [low, .., high] = pitches[stray..pitches.len() - stray] {
            let reach = (high - low + 2.0 * MARGIN).max(LEAST_RANGE) / 2.0;
            let wanted = [-reach, reach].map(|side| (low + high) / 2.0 + side);
            let now = self.range.unwrap_or(wanted);
            let is_good = now[0] < low && high < now[1] && now[1] - now[0] < 2.6 * reach;
            let share = if is_good { 0.0 } else { step_s / (step_s + EASING_S) };
            self.range = Some([0, 1].map(|end| now[end] + share * (wanted[end] - now[end])));
        }
        self.range.unwrap_or([53.0, 53.0 + LEAST_RANGE])
    }

    pub fn draw(&mut self, ui: &Ui, area: Rect, model: &Model) {
        let (painter, plot) = (ui.painter_at(area), area.with_min_x(area.left() + 38.0));
        let range = self.follow_range(ui.input(|input| input.stable_dt.min(0.1)));
        let (upright, tuning) = (Axis::linear(range, [plot.bottom(), plot.top()]), model.tuning());
        let (patch, mut free_y) = (model.knobs.patch(), plot.bottom() - 5.0);
        for (key, pitch) in
            Scale::of(patch, &tuning).notes().filter(|it| (range[0]..range[1]).contains(&it.1))
        {
            let (y, is_tonic) =
                (upright.place(pitch), usize::from(key % 12) == patch.choice(Param::TuneKey));
            painter.hline(
                plot.x_range(),
                y,
                if is_tonic { (1.5, LINE) } else { (1.5, GRID.lerp_to_gamma(LINE, 0.3)) },
            );
            if y < free_y && y > plot.top() + 5.0 {
                caption(
                    &painter,
                    pos2(plot.left() - 6.0, y),
                    Align2::RIGHT_CENTER,
                    notes::name(key.into()),
                );
                free_y = y - 11.0;
            }
        }
        for (line, (colour, width)) in LINES.into_iter().enumerate() {
            let points = Vec::from_iter(self.points.iter().filter_map(|(time_s, pitches)| {
                let x = plot.right() - plot.width() * ((self.now_s - time_s) / SHOWN_S) as f32;
                Some(pos2(x, upright.place(pitches[line]?)))
            }));
            let is_joined =
                |a: &Pos2, b: &Pos2| b.x - a.x < plot.width() * (GAP_S / SHOWN_S) as f32;
            for run in points.chunk_by(is_joined).filter(|run| run.len() > 1) {
                painter.line(run.to_vec(), Stroke::new(width, colour));
            }
        }
        for (name, line, inset) in [("Sung", 0, 112.0), ("Tuned", 1, 68.0), ("Harmony", 2, 10.0)] {
            tag(
                &painter,
                area.right_top() + vec2(-inset, 8.0),
                Align2::RIGHT_TOP,
                name,
                LINES[line].0,
            );
        }
    }
}
