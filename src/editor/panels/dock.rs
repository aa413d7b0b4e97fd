//! Panels that the user can drag into other places, by egui_dock. The preferences hold their layout.

use bevy_egui::egui::{Id, Margin, Ui, WidgetText};
use egui_dock::{DockArea, DockState, Node, NodeIndex, Style, TabViewer, Tree};

use crate::editor::session::layout::{PanelKind, PanelLayout};
use crate::editor::session::state::Session;

// Sizes, in points.
const TAB_BAR_HEIGHT: f32 = 20.0;
const PANEL_MARGIN: i8 = 4;
const LEAST_PANEL_SIZE: f32 = 60.0;

/// Shows the contents of one panel.
type ShowPanel<'a> = &'a mut dyn FnMut(&mut Ui, &mut Session, PanelKind);

#[derive(Default)]
pub(super) struct Dock {
    /// With the layout that it was last known to have.
    state: Option<(DockState<PanelKind>, PanelLayout)>,
}

impl Dock {
    pub fn show(&mut self, ui: &mut Ui, session: &mut Session, show_panel: ShowPanel) {
        let wanted = &session.preferences.layout;
        self.state.take_if(|(_, known)| known != wanted);
        let (state, known) = self.state.get_or_insert_with(|| (dock_state(wanted), wanted.clone()));

        let mut style = Style::from_egui(ui.style());
        style.tab_bar.height = TAB_BAR_HEIGHT;
        style.tab.tab_body.inner_margin = Margin::same(PANEL_MARGIN);
        style.separator.extra = LEAST_PANEL_SIZE;
        DockArea::new(state)
            .id(Id::new("path editor dock"))
            .style(style)
            .show_leaf_close_all_buttons(false)
            .show_leaf_collapse_buttons(false)
            .tab_context_menus(false)
            .show_inside(ui, &mut PanelViewer { session, show_panel });

        // A small window squeezes the panels too, which is not to be remembered.
        if !ui.input(|input| input.pointer.any_released()) {
            return;
        }
        match layout_of(state.main_surface(), NodeIndex::root()).filter(PanelLayout::is_whole) {
            Some(layout) if layout != *known => (*known, session.preferences.layout) = (layout.clone(), layout),
            Some(_) => (),
            None => self.state = None,
        }
    }
}

fn dock_state(layout: &PanelLayout) -> DockState<PanelKind> {
    let mut state = DockState::new(first_tabs(layout));
    split_into(state.main_surface_mut(), NodeIndex::root(), layout);
    state
}

/// The tabs of the leaf at a layout's top left.
fn first_tabs(layout: &PanelLayout) -> Vec<PanelKind> {
    match layout {
        PanelLayout::Tabs(tabs) => tabs.clone(),
        PanelLayout::Row { halves, .. } | PanelLayout::Column { halves, .. } => first_tabs(&halves[0]),
    }
}

/// Splits a leaf that has the layout's first tabs, until it has the whole layout.
fn split_into(tree: &mut Tree<PanelKind>, leaf: NodeIndex, layout: &PanelLayout) {
    let (leaves, halves) = match layout {
        PanelLayout::Tabs(_) => return,
        PanelLayout::Row { share, halves } => (tree.split_right(leaf, *share, first_tabs(&halves[1])), halves),
        PanelLayout::Column { share, halves } => (tree.split_below(leaf, *share, first_tabs(&halves[1])), halves),
    };
    for (leaf, half) in leaves.into_iter().zip(halves.iter()) {
        split_into(tree, leaf, half);
    }
}

fn layout_of(tree: &Tree<PanelKind>, node: NodeIndex) -> Option<PanelLayout> {
    let halves = || Some(Box::new([layout_of(tree, node.left())?, layout_of(tree, node.right())?]));
    match tree.iter().nth(node.0)? {
        Node::Empty => None,
        Node::Leaf(leaf) => Some(PanelLayout::Tabs(leaf.tabs.clone())),
        Node::Horizontal(split) => Some(PanelLayout::Row { share: split.fraction, halves: halves()? }),
        Node::Vertical(split) => Some(PanelLayout::Column { share: split.fraction, halves: halves()? }),
    }
}

struct PanelViewer<'a, 'b> {
    session: &'a mut Session,
    show_panel: ShowPanel<'b>,
}

/// Panels neither close nor float, so none can be lost.
impl TabViewer for PanelViewer<'_, '_> {
    type Tab = PanelKind;

    fn id(&mut self, kind: &mut PanelKind) -> Id {
        Id::new(("path editor panel", *kind))
    }

    fn title(&mut self, kind: &mut PanelKind) -> WidgetText {
        format!("{kind:?}").into()
    }

    fn ui(&mut self, ui: &mut Ui, kind: &mut PanelKind) {
        (self.show_panel)(ui, self.session, *kind);
    }

    fn is_closeable(&self, _: &PanelKind) -> bool {
        false
    }

    fn allowed_in_windows(&self, _: &mut PanelKind) -> bool {
        false
    }

    fn scroll_bars(&self, _: &PanelKind) -> [bool; 2] {
        [false; 2]
    }
}
