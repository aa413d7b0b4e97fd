//! The editor's look: egui's dark one, with text that reads in a small window.

use std::sync::Arc;

use bevy_egui::egui::style::ScrollStyle;
use bevy_egui::egui::{Color32, FontId, Style, TextStyle, Ui, Visuals};

/// The size of the smallest text, in points. egui's own is 9.
pub(super) const SMALL_FONT: FontId = FontId::proportional(12.0);

const TEXT: Color32 = Color32::from_gray(215);
const WEAK_TEXT: Color32 = Color32::from_gray(160);

/// Menus and dialogs take their look from the context, which may be the game's. Returns the style to put back there.
pub(super) fn apply(ui: &mut Ui) -> Arc<Style> {
    let mut style = Style { visuals: Visuals::dark(), ..Style::default() };
    style.text_styles.insert(TextStyle::Small, SMALL_FONT);
    style.visuals.widgets.noninteractive.fg_stroke.color = TEXT;
    style.visuals.widgets.inactive.fg_stroke.color = TEXT;
    style.visuals.weak_text_color = Some(WEAK_TEXT);
    // A bar that is always there shows that a panel holds more.
    style.spacing.scroll = ScrollStyle::solid();
    style.interaction.selectable_labels = false;

    let (games, own) = (ui.ctx().global_style(), Arc::new(style));
    ui.set_style(own.clone());
    ui.ctx().set_global_style(own);
    games
}
