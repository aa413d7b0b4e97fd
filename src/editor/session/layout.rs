//! Where the panels are docked.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) enum PanelKind {
    Viewport,
    Timeline,
    Outline,
    Extras,
    Settings,
    Sequence,
}

impl PanelKind {
    pub const ALL: [Self; 6] =
        [Self::Viewport, Self::Timeline, Self::Outline, Self::Extras, Self::Settings, Self::Sequence];
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum PanelLayout {
    Tabs(Vec<PanelKind>),
    /// Side by side. `share` is that of the first.
    Row {
        share: f32,
        halves: Box<[PanelLayout; 2]>,
    },
    /// One above the other.
    Column {
        share: f32,
        halves: Box<[PanelLayout; 2]>,
    },
}

/// The shares leave the side panels room for their widest rows in a window of 1280 × 720.
impl Default for PanelLayout {
    fn default() -> Self {
        use PanelKind::*;
        let tabs = |kinds: &[PanelKind]| Self::Tabs(kinds.to_vec());

        let left = Self::Column { share: 0.48, halves: Box::new([tabs(&[Outline]), tabs(&[Extras])]) };
        let top = Self::Row { share: 0.255, halves: Box::new([left, tabs(&[Viewport])]) };
        let main = Self::Column { share: 0.635, halves: Box::new([top, tabs(&[Timeline])]) };
        Self::Row { share: 0.755, halves: Box::new([main, tabs(&[Settings, Sequence])]) }
    }
}

impl PanelLayout {
    /// Whether it has every panel once, and gives each some room.
    pub fn is_whole(&self) -> bool {
        let mut panels = Vec::new();
        let has_room = self.list_panels(&mut panels);
        panels.sort();
        has_room && panels == PanelKind::ALL
    }

    fn list_panels(&self, panels: &mut Vec<PanelKind>) -> bool {
        match self {
            Self::Tabs(tabs) => {
                panels.extend(tabs);
                !tabs.is_empty()
            }
            Self::Row { share, halves } | Self::Column { share, halves } => {
                *share > 0.0 && *share < 1.0 && halves.iter().all(|half| half.list_panels(panels))
            }
        }
    }
}
