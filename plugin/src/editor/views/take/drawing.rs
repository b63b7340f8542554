//! Paints a clip's spectrogram and its tiers.

use egui::{Align2, ColorImage, Painter, Pos2, Rect, Role, Sense, Stroke, Ui, WidgetInfo, vec2};
use klattice_core::grid::{Aspect, Bank, Tier, TierId};

use super::tier_axes::{Axes, is_frequency, tier_name};
use super::tier_draft::nearest;
use crate::editor::model::clip::Document;
use crate::editor::model::spectrum::{ROWS, Spectrogram};
use crate::editor::theme::{ACCENT, TEXT, WELL};
use crate::editor::widgets::plot::{palette, tag};

const MOST_COLUMNS: usize = 1024;

pub fn image(spectrogram: &Spectrogram, [start_s, end_s]: [f64; 2]) -> ColorImage {
    let width = (((end_s - start_s) / spectrogram.hop_s) as usize).clamp(2, MOST_COLUMNS);
    let (colours, mut pixels) = (palette(spectrogram.peak_db), vec![WELL; width * ROWS]);
    for x in 0..width {
        let column =
            spectrogram.column_at(start_s + (end_s - start_s) * (x as f64 + 0.5) / width as f64);
        for (y, &cell) in column.into_iter().flatten().rev().enumerate() {
            pixels[y * width + x] = colours[usize::from(cell)];
        }
    }
    ColorImage::new([width, ROWS], pixels)
}

/// Draws the oral formants with their names. Returns one whose name was clicked.
pub fn draw_formants(
    ui: &Ui,
    painter: &Painter,
    axes: &Axes,
    document: &Document,
    edited: TierId,
) -> Option<TierId> {
    let mut chosen = None;
    for (id, tier) in document.grid.tiers() {
        if !matches!(id, TierId::Formant(Bank::Oral, Aspect::Frequency, ..=8)) {
            continue;
        }
        let curve = axes.curve(tier);
        let Some(end) =
            curve.last().map(|&end| end - vec2(16.0, 9.0)).filter(|&end| axes.area.contains(end))
        else {
            continue;
        };
        if id != edited {
            painter.line(
                curve,
                Stroke::new(
                    1.0,
                    TEXT.gamma_multiply(if is_frequency(edited) { 0.75 } else { 0.3 }),
                ),
            );
        }
        tag(
            painter,
            end,
            Align2::CENTER_CENTER,
            tier_name(id),
            if id == edited { ACCENT } else { TEXT },
        );
        let name = ui.interact(
            Rect::from_center_size(end, vec2(22.0, 15.0)),
            ui.scope_id().with(id),
            Sense::CLICK | Sense::DRAG,
        );
        name.widget_info(|| {
            WidgetInfo::labeled(Role::Button, true, format!("Edit {}", tier_name(id)))
        });
        if name.on_hover_cursor(egui::CursorIcon::PointingHand).clicked() {
            chosen = Some(id);
        }
    }
    chosen
}

pub fn draw_tier(painter: &Painter, axes: &Axes, tier: &Tier, pointer: Option<Pos2>) {
    let curve = axes.curve(tier);
    painter.line(curve.clone(), Stroke::new(4.0, WELL.gamma_multiply(0.6)));
    painter.line(curve, Stroke::new(2.0, ACCENT));
    let points = axes.in_view(tier);
    // Points that crowd each other show only under the mouse.
    if points.len() as f32 <= axes.area.width() / 6.0 {
        points
            .iter()
            .for_each(|point| _ = painter.circle(axes.place(point), 3.0, ACCENT, (1.0, WELL)));
    }
    if let Some(point) = pointer.and_then(|pointer| nearest(axes, tier, pointer)) {
        painter.circle(axes.place(&point), 5.0, ACCENT, (1.5, TEXT));
    }
}
