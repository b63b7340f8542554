//! Letters that the editor's own font lacks, such as kana, come from the system's fonts.

use std::sync::{Arc, OnceLock};

use egui::FontData;
use egui::epaint::text::{FallbackRequest, FontInsert, FontProvider};
use skrifa::{FontRef, MetadataProvider};

/// The fonts are listed only when a letter is missing, since that takes a while.
#[derive(Default)]
struct SystemFonts(OnceLock<fontdb::Database>);

pub fn install(context: &egui::Context) {
    context.add_font_provider(Arc::new(SystemFonts::default()));
}

impl FontProvider for SystemFonts {
    fn font_for(&self, request: &FallbackRequest<'_>) -> Option<FontInsert> {
        let letter = request.cluster.chars().next().filter(|it| !it.is_control())?;
        let fonts = self.0.get_or_init(|| {
            let mut fonts = fontdb::Database::new();
            fonts.load_system_fonts();
            fonts
        });
        let is_plain = |face: &&fontdb::FaceInfo| {
            face.style == fontdb::Style::Normal && (300..=500).contains(&face.weight.0)
        };
        fonts.faces().filter(is_plain).find_map(|face| {
            let data = fonts.with_face_data(face.id, |bytes, index| {
                FontRef::from_index(bytes, index).ok()?.charmap().map(letter)?;
                Some(FontData { index, ..FontData::from_owned(bytes.into()) })
            })??;
            Some(FontInsert::new(&face.post_script_name, data, Vec::new()))
        })
    }
}
