//! Colours, type and spacing.

use std::sync::Arc;

use egui::{Color32, FontData, FontDefinitions, FontFamily, FontId, Stroke, TextStyle, vec2};

pub const BACKGROUND: Color32 = Color32::from_rgb(0x13, 0x15, 0x1a);
pub const PANEL: Color32 = Color32::from_rgb(0x1d, 0x20, 0x28);
/// Behind plots and values.
pub const WELL: Color32 = Color32::from_rgb(0x0c, 0x0e, 0x12);
pub const RAISED: Color32 = Color32::from_rgb(0x2b, 0x30, 0x3b);
pub const LINE: Color32 = Color32::from_rgb(0x3b, 0x42, 0x50);
pub const GRID: Color32 = Color32::from_rgb(0x1f, 0x23, 0x2c);
pub const TEXT: Color32 = Color32::from_rgb(0xe8, 0xea, 0xee);
pub const DIM: Color32 = Color32::from_rgb(0x98, 0xa1, 0xb0);
/// What the user sets.
pub const ACCENT: Color32 = Color32::from_rgb(0xff, 0xb4, 0x54);
/// What is measured: the input, and the sound that comes out.
pub const SIGNAL: Color32 = Color32::from_rgb(0x5c, 0xcf, 0xe6);
pub const ALERT: Color32 = Color32::from_rgb(0xff, 0x7d, 0x73);

/// Between panels.
pub const GAP: f32 = 8.0;
pub const RADIUS: f32 = 6.0;

const STRONG: &str = "strong";

pub fn font(size: f32) -> FontId {
    FontId::proportional(size)
}

/// Has Latin-1 only.
pub fn strong_font(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name(STRONG.into()))
}

pub fn install(context: &egui::Context) {
    let mut fonts = FontDefinitions::empty();
    let faces: [(&str, &[u8]); 2] = [
        ("regular", include_bytes!("../../assets/Inter-Regular.otf")),
        (STRONG, include_bytes!("../../assets/Inter-SemiBold.otf")),
    ];
    for (name, bytes) in faces {
        fonts.font_data.insert(name.into(), Arc::new(FontData::from_static(bytes)));
    }
    fonts.families.extend([
        (FontFamily::Proportional, vec!["regular".into()]),
        (FontFamily::Monospace, vec!["regular".into()]),
        (FontFamily::Name(STRONG.into()), vec![STRONG.into(), "regular".into()]),
    ]);
    context.set_fonts(fonts);
    super::system_fonts::install(context);
    context.set_theme(egui::Theme::Dark);
    context.options_mut(|options| {
        options.zoom_with_keyboard = false;
        // Ctrl+Q would close the window behind the host's back.
        options.quit_shortcuts.clear();
    });
    context.all_styles_mut(style);
}

fn style(style: &mut egui::Style) {
    for text in [TextStyle::Body, TextStyle::Button] {
        style.text_styles.insert(text, font(12.5));
    }
    style.text_styles.insert(TextStyle::Small, font(11.0));
    style.spacing.item_spacing = vec2(6.0, 6.0);
    style.spacing.button_padding = vec2(10.0, 4.0);
    style.spacing.interact_size.y = 24.0;
    style.spacing.tooltip_width = 300.0;
    style.interaction.selectable_labels = false;

    let visuals = &mut style.visuals;
    visuals.panel_fill = BACKGROUND;
    visuals.window_fill = PANEL;
    visuals.extreme_bg_color = WELL;
    visuals.window_stroke = Stroke::new(1.0, LINE);
    visuals.weak_text_color = Some(DIM);
    visuals.selection.bg_fill = Color32::from_rgb(0x55, 0x40, 0x22);
    visuals.selection.stroke = Stroke::new(1.0, ACCENT);
    visuals.text_cursor.blink = false;
    let widgets = &mut visuals.widgets;
    for (widget, fill) in [
        (&mut widgets.noninteractive, PANEL),
        (&mut widgets.inactive, RAISED),
        (&mut widgets.hovered, LINE),
        (&mut widgets.active, LINE),
        (&mut widgets.open, LINE),
    ] {
        widget.bg_fill = fill;
        widget.weak_bg_fill = fill;
        widget.expansion = 0.0;
        widget.fg_stroke = Stroke::new(1.0, TEXT);
        widget.bg_stroke = Stroke::NONE;
        widget.corner_radius = 4.into();
    }
    widgets.noninteractive.bg_stroke = Stroke::new(1.0, RAISED);
}
