//! Paints a clip: its spectrogram, its loudness and its tiers.

use std::sync::Arc;

use egui::{
    Align2, Color32, ColorImage, CursorIcon, Mesh, Painter, Pos2, Rect, Role, Sense, Shape, Stroke,
    TextureHandle, TextureOptions, Ui, WidgetInfo, pos2, vec2,
};
use klattice_core::edit::{Edit, Span};
use klattice_core::grid::{Aspect, Bank, Tier, TierId};

use super::axes::{Axes, tier_name};
use super::draft::nearest;
use super::gesture::Proposal;
use crate::editor::model::Model;
use crate::editor::model::document::Document;
use crate::editor::model::spectrum::{ROWS, Spectrogram, TOP_HZ};
use crate::editor::model::take::picture::Picture;
use crate::editor::theme::{self, ACCENT, DIM, LINE, PANEL, RAISED, SIGNAL, TEXT, WELL};
use crate::editor::widgets::plot::{across, caption, palette};

const MAX_COLUMNS: usize = 1024;
/// Curves are drawn in steps of this many points, and in this many shades.
const STEP: f32 = 2.0;
const SHADES: f32 = 5.0;
/// The levels that the loudness strip shows, below and above the loudest of the original.
const LOUDNESS_DB: [f32; 2] = [-38.0, 6.0];

/// The spectrogram as a texture, with all that it was made from.
#[derive(Default)]
pub struct Backdrop(Option<(TextureHandle, Arc<Spectrogram>, [f64; 4])>);

fn image(
    spectrogram: &Spectrogram,
    [start_s, end_s]: [f64; 2],
    top_db: f32,
    time_in_it: impl Fn(f64) -> f64,
) -> ColorImage {
    let width = (((end_s - start_s) / spectrogram.hop_s) as usize).clamp(2, MAX_COLUMNS);
    let (colours, mut pixels) = (palette(top_db), vec![WELL; width * ROWS]);
    for x in 0..width {
        let time_s = start_s + (end_s - start_s) * (x as f64 + 0.5) / width as f64;
        for (y, &cell) in
            spectrogram.column_at(time_in_it(time_s)).into_iter().flatten().rev().enumerate()
        {
            pixels[y * width + x] = colours[usize::from(cell)];
        }
    }
    ColorImage::new([width, ROWS], pixels)
}

impl Backdrop {
    /// The original's is laid under the edited times, so that the curves stay over their sounds.
    pub fn draw(&mut self, ui: &Ui, axes: &Axes, model: &Model, is_in_front: bool) {
        let (is_original, Some(document)) = (model.playback.is_original, model.clip.current())
        else {
            return;
        };
        let edited = model.last_picture().map(|picture| &picture.spectrogram);
        let Some(spectrogram) = (if is_original { model.original_spectrogram() } else { edited })
        else {
            return;
        };
        let time_in_it =
            |time_s| if is_original { document.original_time_s(time_s) } else { time_s };
        let [start_s, end_s] = axes.span_s;
        let key = [start_s, end_s, time_in_it(start_s), time_in_it(end_s)];
        self.0.take_if(|made| !Arc::ptr_eq(&made.1, spectrogram) || made.2 != key);
        let (texture, ..) = self.0.get_or_insert_with(|| {
            let top_db = model.original_spectrogram().unwrap_or(spectrogram).peak_db;
            let image = image(spectrogram, axes.span_s, top_db, time_in_it);
            (
                ui.ctx().load_texture("clip", image, TextureOptions::LINEAR),
                Arc::clone(spectrogram),
                key,
            )
        });
        let tint = Color32::WHITE.gamma_multiply(if is_in_front { 0.9 } else { 0.5 });
        let (place, whole) = (
            axes.area.with_min_y(axes.y(TOP_HZ.into())),
            Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0)),
        );
        ui.painter_at(axes.area).image(texture.id(), place, whole, tint);
    }
}

/// Each syllable as a block, with the outline of the level through them.
pub fn loudness(painter: &Painter, axes: &Axes, model: &Model, proposal: Option<&Proposal>) {
    let area = axes.area;
    caption(painter, area.left_center() - vec2(6.0, 0.0), Align2::RIGHT_CENTER, "Level");
    let Some((picture, original)) = model.last_picture().zip(model.original_picture()) else {
        return;
    };
    let painter = painter.with_clip_rect(area);
    for syllable in &picture.syllables {
        let block =
            Rect::from_x_y_ranges(axes.x(syllable.start)..=axes.x(syllable.end), area.y_range());
        if block.intersects(area) && block.width() > 3.0 {
            let fill = PANEL.lerp_to_gamma(RAISED, 0.6);
            painter.rect(block.shrink(1.0), 4.0, fill, (1.0, LINE), egui::StrokeKind::Inside);
        }
    }
    let top_db = original.contour.peak_db(&(f64::MIN..f64::MAX));
    let mut mesh = Mesh::default();
    for (index, x) in (0..).zip(across(area.x_range(), 1.0)) {
        let span = axes.time_s(x - 0.5)..axes.time_s(x + 0.5);
        let added_db = match proposal {
            Some(Proposal { edit: Edit::Amplify(by_db), span: of, .. })
                if of.contains(&span.start) =>
            {
                *by_db as f32
            }
            _ => 0.0,
        };
        let level_db = picture.contour.peak_db(&span) + added_db - top_db;
        let share =
            ((level_db - LOUDNESS_DB[0]) / (LOUDNESS_DB[1] - LOUDNESS_DB[0])).clamp(0.0, 1.0);
        for side in [-0.5, 0.5] {
            let y = area.center().y + side * (share.powi(2) * (area.height() - 4.0)).max(1.0);
            mesh.colored_vertex(pos2(x, y), SIGNAL.gamma_multiply(0.6));
        }
        if index > 0 {
            mesh.add_triangle(2 * index - 2, 2 * index - 1, 2 * index);
            mesh.add_triangle(2 * index - 1, 2 * index, 2 * index + 1);
        }
    }
    painter.add(mesh);
}

/// A stretch, or the cursor, across all strips.
pub fn selection(painter: &Painter, axes: &Axes, picture: Rect, span: &Span) {
    let (painter, [left, right]) =
        (painter.with_clip_rect(picture.expand(1.0)), [span.start, span.end].map(|it| axes.x(it)));
    painter.rect_filled(
        Rect::from_x_y_ranges(left..=right, picture.y_range()),
        0.0,
        ACCENT.gamma_multiply(0.1),
    );
    for x in [left, right] {
        painter.vline(x, picture.y_range(), (1.0, ACCENT.gamma_multiply(0.8)));
    }
}

/// From 0 to 1, how much a tier has to do with what is heard at a time.
fn prominence(id: TierId, picture: &Picture, time_s: f64) -> f32 {
    let vowel = picture.vowels.value_at(time_s).unwrap_or(0.0) as f32;
    match id {
        TierId::Pitch => picture.contour.voicing(time_s),
        TierId::Formant(Bank::Oral, ..) => {
            picture.contour.audibility(time_s) * vowel.max(0.4 * picture.contour.voicing(time_s))
        }
        _ => picture.contour.audibility(time_s),
    }
}

/// A tier that fades where it is not heard. With Original on, the original's is dotted beside it.
pub fn curve(ui: &Ui, axes: &Axes, tier: &Tier, model: &Model) {
    let (painter, id) = (ui.painter_at(axes.area), axes.id);
    let (width, colour) = match id {
        TierId::Pitch => (2.5, ACCENT),
        TierId::Formant(Bank::Oral, Aspect::Frequency, 4..) => (1.0, TEXT.gamma_multiply(0.5)),
        _ => (1.8, ACCENT),
    };
    let original = model.clip.current().filter(|_| model.playback.is_original);
    let (mut steps, mut dots) = (Vec::new(), Vec::new());
    for (index, x) in across(axes.area.x_range(), STEP).enumerate() {
        let time_s = axes.time_s(x);
        let shade = model.last_picture().map_or(1.0, |picture| prominence(id, picture, time_s));
        steps.extend(
            tier.value_at(time_s).map(|it| (pos2(x, axes.y(it)), (shade * SHADES).round())),
        );
        let before =
            original.and_then(|it| it.original.grid.tier(id).value_at(it.original_time_s(time_s)));
        let dot =
            |value| Shape::circle_filled(pos2(x, axes.y(value)), 1.2, TEXT.gamma_multiply(shade));
        dots.extend(before.filter(|_| index % 2 == 0).map(dot));
    }
    let mut last = None;
    for run in steps.chunk_by(|a, b| a.1 == b.1) {
        let line: Vec<Pos2> = last.into_iter().chain(run.iter().map(|step| step.0)).collect();
        last = line.last().copied();
        let strength = (run[0].1 / SHADES).powi(2).max(0.035);
        painter.line(line, Stroke::new(width, colour.gamma_multiply(strength)));
    }
    painter.extend(dots);
}

/// A tier in full, with its points if they can be taken.
pub fn points(ui: &Ui, axes: &Axes, tier: &Tier, can_be_taken: bool) {
    let (painter, curve) = (ui.painter_at(axes.area), axes.curve(tier));
    painter.line(curve.clone(), Stroke::new(4.0, WELL.gamma_multiply(0.6)));
    painter.line(curve, Stroke::new(2.0, TEXT));
    if !can_be_taken {
        return;
    }
    let points = axes.in_view(tier);
    // Points that crowd each other show only under the mouse.
    if points.len() as f32 <= axes.area.width() / 6.0 {
        points
            .iter()
            .for_each(|point| _ = painter.circle(axes.place(point), 3.0, TEXT, (1.0, WELL)));
    }
    if let Some(point) = ui.ctx().pointer_hover_pos().and_then(|at| nearest(axes, tier, at)) {
        painter.circle(axes.place(&point), 5.0, ACCENT, (1.5, TEXT));
    }
}

/// Names the formants in the right margin, each at its usual height. Returns one that was clicked.
pub fn names(
    ui: &Ui,
    curves: &[(TierId, Axes)],
    document: &Document,
    chosen: TierId,
) -> Option<TierId> {
    const HEIGHT: f32 = 14.0;
    let mut formants: Vec<_> = curves
        .iter()
        .filter(|it| matches!(it.0, TierId::Formant(Bank::Oral, Aspect::Frequency, _)))
        .collect();
    formants.sort_by_key(|formant| formant.0);
    let (mut clicked, mut lowest_y) = (None, f32::MAX);
    for (id, axes) in formants {
        let values = across(axes.area.x_range(), 20.0)
            .filter_map(|x| document.grid.tier(*id).value_at(axes.time_s(x)));
        let (sum, count) =
            values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
        let y = axes.y(sum / count).min(lowest_y).min(axes.area.bottom() - HEIGHT / 2.0);
        if count == 0.0 || y < axes.area.top() {
            continue;
        }
        lowest_y = y - HEIGHT;
        let place = Rect::from_center_size(pos2(axes.area.right() + 13.0, y), vec2(22.0, HEIGHT));
        let name = ui.interact(place, ui.scope_id().with(id), Sense::CLICK);
        name.widget_info(|| {
            WidgetInfo::labeled(Role::Button, true, format!("Edit {}", tier_name(*id)))
        });
        let colour = if *id == chosen || name.hovered() { TEXT } else { DIM };
        ui.painter().text(
            place.center(),
            Align2::CENTER_CENTER,
            tier_name(*id),
            theme::font(10.5),
            colour,
        );
        if name.on_hover_cursor(CursorIcon::PointingHand).clicked() {
            clicked = Some(*id);
        }
    }
    clicked
}
