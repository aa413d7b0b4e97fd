//! What a follow camera or a brain tells its rig. Both write the entity's own transform, as a game's camera system does.

use std::sync::Arc;

use bevy::prelude::*;

use super::state::{OwnSource, Rig, RigPhase, RigSource};
use crate::runtime::dodge::AvoidanceRules;
use crate::runtime::solve::AvoidObstacles;
use crate::transition::View;

impl Rig {
    /// Whether no path, flight or goal has written the transform in this frame.
    pub fn is_left_to_own_source(&self) -> bool {
        matches!(self.source, RigSource::Game | RigSource::Sequence)
    }

    /// The rules of such a source, which are kept in `known`. An orthographic camera sees through what is in front of its
    /// picture, and so avoids nothing.
    pub fn own_rules(&self, avoid: AvoidObstacles, known: &mut Option<Arc<AvoidanceRules>>) -> Arc<AvoidanceRules> {
        let avoid = avoid.with_layers(if self.zoom.optics.is_orthographic { 0 } else { avoid.layers });
        known.take_if(|known| (known.layers, known.clearance) != (avoid.layers, avoid.clearance.into()));
        known.get_or_insert_with(|| Arc::new(AvoidanceRules::of(avoid))).clone()
    }

    /// Orders a blend from what is on the screen to the entity's own transform, unless the game gives an order of its own.
    pub fn hand_back(&mut self, seconds: f32, rules: Arc<AvoidanceRules>) {
        if self.source != RigSource::Sequence {
            (self.handing_back, self.dodge.rules) = (Some(seconds), rules);
        }
    }

    /// Notes what the source has shown in this frame, what it avoids, and what carries it.
    pub fn take_own_source(&mut self, own: OwnSource, rules: Arc<AvoidanceRules>, carrier: Option<Entity>) {
        self.camera.own = Some(own);
        if !self.is_off_source() {
            self.aim = self.aim.map(|aim| View { up: own.up, subject: own.subject, ..aim });
            (self.dodge.rules, self.carrier) = (rules, carrier);
        }
    }

    /// The view of an entity that is at `pose`. If it `is_final` no later step of the frame moves it, and otherwise it is
    /// foretold from the last frame, which was `seconds` ago.
    pub fn view_of_frame(&self, pose: Isometry3d, is_final: bool, seconds: f64) -> View {
        // A sequence that has just ended leaves a camera that has no other source with no view.
        let has_no_view = self.source == RigSource::Game && self.camera.has_sequence && self.camera.own.is_none();
        match self.shown.filter(|_| has_no_view || (self.phase() == RigPhase::Late && !is_final)) {
            Some(shown) => shown.coasted(seconds),
            None => self.view_shown_at(pose),
        }
    }

    /// The weight of the source in what is shown, from 0 to 1.
    pub fn blend_share(&self) -> f32 {
        self.transition.as_ref().map_or(1.0, |own| if own.is_waiting { 0.0 } else { own.blend.share(own.clock) })
    }
}
