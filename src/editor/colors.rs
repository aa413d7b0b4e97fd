//! The colours that mean the same in the viewport and in the panels.

use bevy_egui::egui::Color32;

pub(crate) const KNOT: Color32 = Color32::from_rgb(90, 200, 255);
pub(crate) const CURVE: Color32 = Color32::from_rgb(255, 204, 64);
pub(crate) const OTHER_CURVE: Color32 = Color32::from_rgb(230, 225, 255);
pub(crate) const BLEND: Color32 = Color32::from_rgb(110, 160, 255);
pub(crate) const AIM: Color32 = Color32::from_rgb(70, 240, 200);
pub(crate) const IMPULSE: Color32 = Color32::from_rgb(255, 120, 90);
pub(crate) const MARKER: Color32 = Color32::from_rgb(130, 230, 130);
pub(crate) const SELECTED: Color32 = Color32::from_rgb(255, 140, 26);
pub(crate) const CUT: Color32 = Color32::from_rgb(235, 235, 235);
pub(crate) const WARNING: Color32 = Color32::from_rgb(255, 150, 210);
pub(crate) const ERROR: Color32 = Color32::from_rgb(255, 80, 80);
