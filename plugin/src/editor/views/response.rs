//! The tract's frequency response over the live spectrum, with a handle on each formant.

use egui::{
    Align2, CursorIcon, Painter, Pos2, Rect, Role, Sense, Shape, Stroke, Ui, Vec2, WidgetInfo,
    pos2, vec2,
};
use klattice_core::grid::Bank;
use klattice_core::params::{FormantParams, Param, Patch};
use klattice_core::voices::{Complex64, PatchResponse};

use crate::editor::model::Model;
use crate::editor::model::knobs::Knobs;
use crate::editor::model::spectrum::Analyser;
use crate::editor::theme::{self, ACCENT, GRID, SIGNAL, TEXT, WELL};
use crate::editor::widgets::FINE;
use crate::editor::widgets::plot::{Axis, across, caption, fill_under, tag, well};

const RANGE_HZ: [f32; 2] = [0.0, 16_000.0];
/// The axis is about linear below this and logarithmic above, which spaces formants evenly.
const KNEE_HZ: f32 = 700.0;
const RANGE_DB: [f32; 2] = [-65.0, 50.0];
/// The spectrum is drawn this far above its level re full scale.
const SPECTRUM_LIFT_DB: f32 = 45.0;
const SPECTRUM_WINDOW_S: f64 = 0.045;

#[derive(Default)]
pub struct ResponsePlot {
    analyser: Option<Analyser>,
}

impl ResponsePlot {
    /// `copy` is what sounds, if that is not the knobs. The formants of `banks` get handles.
    pub fn show(
        &mut self,
        ui: &Ui,
        area: Rect,
        model: &mut Model,
        copy: Option<Patch>,
        banks: &[Bank],
    ) {
        let painter = well(ui, area);
        let x = Axis::log(RANGE_HZ, KNEE_HZ, [area.left(), area.right()]);
        let y = Axis::linear(RANGE_DB, [area.bottom(), area.top()]);
        self.draw_spectrum(&painter, area, model, x, y);
        draw_grid(&painter, area, x, y);

        let is_following = copy.is_some() && model.knobs.patch().is_on(Param::FollowFormants);
        let patch = copy.unwrap_or_else(|| model.knobs.patch().clone());
        let response = PatchResponse::new(&patch);
        let edits_frication = banks == [Bank::Frication];
        let curve = |response: &PatchResponse, filter: Filter| -> Vec<Pos2> {
            // A narrow peak would fall between even steps.
            let peaks = response.formants().map(|(_, frequency_hz)| x.place(frequency_hz));
            let mut places: Vec<f32> = across(area.x_range(), 3.0).chain(peaks).collect();
            places.sort_by(f32::total_cmp);
            places.dedup_by(|next, kept| *next - *kept < 0.2);
            let gain_db = |at| db_of(filter(response, x.value(at)));
            places.into_iter().map(|at| pos2(at, y.place(gain_db(at)))).collect()
        };
        let mut legend = vec![("Output spectrum", SIGNAL), ("— Vocal tract", ACCENT)];
        let tract = curve(&response, PatchResponse::tract);
        painter.line(tract, Stroke::new(if edits_frication { 1.0 } else { 2.0 }, ACCENT));
        if let Some(sung) = as_sung(model, &patch) {
            let sung = curve(&PatchResponse::new(&sung), PatchResponse::tract);
            painter.line(sung, Stroke::new(1.0, TEXT));
            legend.push(("— As sung, after morph and tuning", TEXT));
        }
        if edits_frication
            || patch.is_on(Param::FricationOn) && patch[Param::FricationAmplitude] > 0.0
        {
            let frication = curve(&response, PatchResponse::frication);
            painter.extend(Shape::dashed_line(&frication, (1.5, TEXT), 5.0, 3.0));
            legend.push(("- - Frication", TEXT));
        }
        if is_following {
            legend.push(("The formants follow the input", TEXT));
        }
        for (line, (text, colour)) in legend.into_iter().enumerate() {
            tag(
                &painter,
                area.right_top() + vec2(-12.0, 10.0 + 16.0 * line as f32),
                Align2::RIGHT_TOP,
                text,
                colour,
            );
        }

        let shown = response.formants().filter(|(it, _)| banks.contains(&it.bank) && !is_following);
        let mut shown: Vec<_> = shown.collect();
        shown.sort_by_key(|(formant, _)| formant.bank);
        for &(ref formant, frequency_hz) in &shown {
            let tract_db = db_of(response.tract(frequency_hz));
            let level_db = match formant.bank {
                _ if formant.is_parallel(&patch) => db_of(response.formant(formant, frequency_hz)),
                Bank::Oral => tract_db,
                // A pair that cancels has one frequency, so its handles stand apart.
                Bank::Nasal | Bank::Tracheal => tract_db + 7.0,
                _ => tract_db - 7.0,
            };
            let place = area
                .shrink2(vec2(12.0, 28.0))
                .clamp(pos2(x.place(frequency_hz), y.place(level_db)));
            handle(ui, place, formant, &mut model.knobs, x, y);
        }
    }

    fn draw_spectrum(&mut self, painter: &Painter, area: Rect, model: &Model, x: Axis, y: Axis) {
        let Some(latest) = model.live.latest() else { return };
        self.analyser.take_if(|analyser| analyser.rate_hz != latest.rate_hz);
        let analyser =
            self.analyser.get_or_insert_with(|| Analyser::new(latest.rate_hz, SPECTRUM_WINDOW_S));
        let start = latest.position.wrapping_sub(analyser.window_length() as u64);
        analyser.analyse(|offset| model.feed.output.get(start.wrapping_add(offset as u64)));
        let point = |at: f32| {
            let level_db =
                analyser.peak_db(x.value(at).max(0.0), x.value(at + 1.5)) + SPECTRUM_LIFT_DB;
            pos2(at, y.place(level_db).min(area.bottom() + 2.0))
        };
        let curve: Vec<Pos2> = across(area.x_range(), 1.5).map(point).collect();
        fill_under(painter, &curve, area.bottom(), SIGNAL.gamma_multiply(0.28));
        painter.line(curve, Stroke::new(1.0, SIGNAL.gamma_multiply(0.55)));
    }
}

/// The patch with the formants of the first voice, if something moves them off the knobs.
fn as_sung(model: &Model, patch: &Patch) -> Option<Patch> {
    let voice = model.live.voices().find(|voice| voice.clip_time_s.is_none())?;
    let movers = [Param::VowelMorph, Param::VowelLfoDepth, Param::OnsetDepth];
    let is_tuned = patch[Param::FormantTuning] > 0.0 && voice.pitch_hz > 0.8 * patch[Param::F1];
    let unscaled_hz = voice.formants_hz.map(|hz| hz * patch[Param::TractSize] / 100.0);
    (is_tuned || movers.iter().any(|&mover| patch[mover] > 0.0))
        .then(|| patch.clone().with([Param::F1, Param::F2, Param::F3].into_iter().zip(unscaled_hz)))
}

fn draw_grid(painter: &Painter, area: Rect, x: Axis, y: Axis) {
    for hz in [250, 500, 1000, 2000, 3000, 4000, 6000, 8000, 12_000] {
        let at = x.place(hz as f32);
        painter.vline(at, area.y_range(), (1.0, GRID));
        let text = if hz < 1000 { format!("{hz} Hz") } else { format!("{} kHz", hz / 1000) };
        caption(painter, pos2(at + 4.0, area.bottom() - 4.0), Align2::LEFT_BOTTOM, text);
    }
    for db in [-40, -20, 0, 20, 40] {
        let at = y.place(db as f32);
        painter.hline(area.x_range(), at, (1.0, GRID));
        caption(
            painter,
            pos2(area.left() + 6.0, at - 2.0),
            Align2::LEFT_BOTTOM,
            format!("{db} dB"),
        );
    }
}

/// The vocal tract's part of a response, or frication's.
type Filter = fn(&PatchResponse, f32) -> Complex64;

fn db_of(response: Complex64) -> f32 {
    10.0 * (response.norm_sqr() as f32).max(1e-12).log10()
}

/// A disc for the frequency and the height of a peak, with a wing on each side for its bandwidth.
fn handle(ui: &Ui, place: Pos2, formant: &FormantParams, knobs: &mut Knobs, x: Axis, y: Axis) {
    let (patch, painter) = (knobs.patch().clone(), ui.painter());
    let FormantParams { frequency, bandwidth, .. } = *formant;
    let amplitude = formant.amplitude.filter(|_| formant.is_parallel(&patch));
    let pace = if ui.input(|input| input.modifiers.shift) { FINE } else { 1.0 };
    let grip = |centre, size, name: String| {
        let response = ui.interact(
            Rect::from_center_size(centre, size),
            ui.scope_id().with(&name),
            Sense::click_and_drag(),
        );
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, &name));
        response
    };

    let scale = if formant.bank == Bank::Oral { patch.tract_scale() } else { 1.0 };
    let frequency_hz = patch[frequency] * scale;
    let reach =
        12.0 + (x.place(frequency_hz + patch[bandwidth] / 2.0) - x.place(frequency_hz)).min(80.0);
    painter.hline(place.x - reach..=place.x + reach, place.y, (1.0, ACCENT.gamma_multiply(0.6)));
    for (side, name) in [(-1.0, "lower"), (1.0, "upper")] {
        let tip = place + vec2(side * reach, 0.0);
        let wing = grip(tip, vec2(9.0, 16.0), format!("{} {name} edge", bandwidth.spec().name));
        if wing.dragged() {
            knobs.hold(
                bandwidth,
                patch[bandwidth] * (side * pace * wing.drag_delta().x / 30.0).exp(),
            );
        } else if wing.double_clicked() {
            knobs.set(bandwidth, knobs.default_of(bandwidth));
        }
        painter.vline(
            tip.x,
            tip.y - 4.0..=tip.y + 4.0,
            (2.0, if wing.hovered() { TEXT } else { ACCENT }),
        );
        wing.on_hover_cursor(CursorIcon::ResizeHorizontal)
            .on_hover_text("Drag sideways for the bandwidth.");
    }

    let disc = grip(place, Vec2::splat(18.0), format!("{} handle", frequency.spec().name));
    let upright = amplitude.unwrap_or(bandwidth);
    if disc.dragged() {
        let step = disc.drag_delta() * pace;
        knobs.hold(frequency, x.value(x.place(frequency_hz) + step.x) / scale);
        let rise_db = y.value(step.y) - y.value(0.0);
        // In cascade, a peak's height and a dip's depth go as one over the bandwidth.
        knobs.hold(
            upright,
            match (amplitude, formant.amplitude) {
                (Some(_), _) => patch[upright] + rise_db,
                (None, Some(_)) => patch[upright] / 10f32.powf(rise_db / 20.0),
                (None, None) => patch[upright] * 10f32.powf(rise_db / 20.0),
            },
        );
    } else if disc.double_clicked() {
        [frequency, upright]
            .into_iter()
            .for_each(|param| knobs.set(param, knobs.default_of(param)));
    }
    let is_touched = disc.hovered() || disc.dragged();
    let (fill, ink) = if formant.amplitude.is_some() { (ACCENT, WELL) } else { (WELL, ACCENT) };
    painter.circle(place, 8.0, fill, (1.5, if is_touched { TEXT } else { ACCENT }));
    painter.text(place, Align2::CENTER_CENTER, formant.number, theme::strong_font(10.5), ink);
    if is_touched {
        let read = |param: Param| {
            format!("{} {}", param.spec().name, param.spec().format(knobs.patch()[param].round()))
        };
        let readings: Vec<String> =
            [frequency, bandwidth].into_iter().chain(amplitude).map(read).collect();
        tag(painter, place - vec2(0.0, 14.0), Align2::CENTER_BOTTOM, readings.join("   "), TEXT);
    }
    disc.on_hover_cursor(CursorIcon::Move);
}
