//! The file that keeps the user's preferences and the layout of the panels between runs.

use std::fs;
use std::ops::RangeInclusive;
use std::path::PathBuf;

use bevy::prelude::default;

use crate::editor::session::preferences::Preferences;
use crate::formats;

/// The shapes that the preview can have, from a tall phone to the widest screen.
pub(crate) const ASPECT_RATIOS: RangeInclusive<f64> = 0.25..=4.0;

pub(crate) struct PreferencesFile {
    file: PathBuf,
    /// What it was last known to say.
    text: Option<String>,
}

impl PreferencesFile {
    /// A file that is missing or damaged gives the defaults. So does a part of it that could not be used.
    pub fn read(file: PathBuf) -> (Self, Preferences) {
        let text = fs::read_to_string(&file).unwrap_or_default();
        let mut preferences: Preferences = ron::from_str(text.trim_start_matches('\u{feff}')).unwrap_or_default();

        if !preferences.layout.is_whole() {
            preferences.layout = default();
        }
        if !ASPECT_RATIOS.contains(&preferences.aspect_ratio.into()) {
            preferences.aspect_ratio = Preferences::default().aspect_ratio;
        }
        (Self { file, text: to_text(&preferences) }, preferences)
    }

    /// Writes it if anything has changed. A failure costs only a layout, so it is not reported.
    pub fn update(&mut self, preferences: &Preferences) {
        let Some(text) = to_text(preferences).filter(|text| self.text.as_ref() != Some(text)) else { return };
        _ = self.file.parent().map(fs::create_dir_all);
        _ = formats::save_bytes(text.as_bytes(), &self.file);
        self.text = Some(text);
    }
}

fn to_text(preferences: &Preferences) -> Option<String> {
    ron::ser::to_string_pretty(preferences, default()).ok()
}
