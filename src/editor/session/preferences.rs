//! The user's options. Those that do not depend on a scene's scale are remembered between runs.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::layout::PanelLayout;
use crate::editor::document::analysis::Coloring;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Preferences {
    pub layout: PanelLayout,
    pub snaps: bool,
    /// Whether a knot that is dragged or placed keeps its clearance.
    pub slides: bool,
    pub shows_grid: bool,
    pub shows_drops: bool,
    pub shows_preview: bool,
    /// Whether the preview has thirds and the framing's zones over it.
    pub shows_guides: bool,
    /// The preview's width over its height.
    pub aspect_ratio: f32,
    /// The names of the curves that the timeline leaves out.
    pub hidden_curves: BTreeSet<String>,

    /// What positions snap to, in world units. Zero turns that off.
    #[serde(skip)]
    pub grid_step: f32,
    /// What turns snap to, in radians. Zero turns that off.
    #[serde(skip)]
    pub angle_step: f32,
    /// How far above the scene a clicked knot is placed, in world units.
    #[serde(skip)]
    pub lift: f32,
    #[serde(skip)]
    pub coloring: Coloring,
    #[serde(skip)]
    pub shows_comb: bool,
    /// How many faint copies of the body are drawn along the path.
    #[serde(skip)]
    pub ghosts: usize,
    /// Whether the preview takes the viewport's place.
    #[serde(skip)]
    pub preview_fills_view: bool,
    #[serde(skip)]
    pub shows_help: bool,
}

impl Default for Preferences {
    fn default() -> Self {
        Self {
            layout: PanelLayout::default(),
            snaps: false,
            slides: true,
            shows_grid: true,
            shows_drops: true,
            shows_preview: true,
            shows_guides: true,
            aspect_ratio: 16.0 / 9.0,
            hidden_curves: ["Curvature".into()].into(),
            grid_step: 0.5,
            angle_step: 15_f32.to_radians(),
            lift: 1.5,
            coloring: Coloring::Plain,
            shows_comb: false,
            ghosts: 0,
            preview_fills_view: false,
            shows_help: false,
        }
    }
}
