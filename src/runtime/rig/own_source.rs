//! What a follow camera or a brain tells its rig. Both write the entity's own transform, as a game's camera system does.

use std::sync::Arc;

use bevy::math::DVec3;
use bevy::prelude::*;

use super::state::{OwnSource, Rig, RigPhase, RigSource, obstacle_view_of};
use super::transition::{Ending, Transition};
use crate::geometry::bounding_box;
use crate::runtime::dodge::{AvoidanceRules, SceneView};
use crate::runtime::solve::AvoidObstacles;
use crate::transition::View;

/// A blend may lose its subject for this many seconds, which is how long a pillar takes to pass.
const LOST_SECONDS: f64 = 0.3;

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

    /// Notes that the source has jumped on purpose. That ends a blend to it, which would otherwise chase it.
    pub fn cut_with_own_source(&mut self) {
        match self.transition.as_mut() {
            Some(transition) if transition.is_hand_back => transition.ending = Some(Ending::Cut),
            _ => self.this_frame.has_jumped |= !self.is_off_source(),
        }
    }

    /// Cuts a blend short if it has lost the subject that both of its ends show, since the player is steering that.
    pub(super) fn watch_subject(
        &self,
        transition: &mut Transition,
        [shown, source]: [View; 2],
        (entity, scene): (Entity, &SceneView),
        seconds: f64,
    ) {
        let watched = transition.watched.take();
        let Some(subject) = source.subject.filter(|_| transition.is_hand_back) else { return };
        let lost = watched.filter(|(last, _)| last.has_subject(subject)).map(|(_, lost)| lost);
        let Some(lost) = lost.or(transition.holds_subject.then_some(0.0)) else { return };

        let obstacle_view = obstacle_view_of(entity, (&self.dodge.rules, &self.frame), scene.level(), None);
        let sees = |view: View| {
            let is_on_screen = self.zoom.optics.shows(&view, subject);
            let [eye, subject] = [view.eye(), subject].map(DVec3::from);
            let walls = obstacle_view.walls(bounding_box([eye, subject]), |_| true);
            is_on_screen && !walls.hide(subject, eye, self.dodge.rules.clearance)
        };

        let lost = if !sees(shown) && sees(source) { lost + seconds } else { 0.0 };
        transition.watched = Some((source, lost));
        if lost > LOST_SECONDS {
            transition.ending = Some(Ending::Cut);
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

    /// Whether a sequence is all that moves this virtual camera. It then has no view of its own to blend from or back to.
    pub fn is_only_a_sequence(&self, has_path: bool) -> bool {
        self.camera.brain.is_some() && self.camera.own.is_none() && !has_path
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
