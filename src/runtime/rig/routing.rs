//! Starts a blend along the way that `WayFinder` gives. If there is none, the order's `Policy` decides what happens.

use std::sync::Arc;

use bevy::prelude::*;

use super::state::obstacle_view_of;
use super::steer::RigSteering;
use super::transition::{BRAKING_SECONDS, Ending, Order, Transition};
use super::way_finder::{Decision, MAX_RETRIES, WayFinder};
use crate::runtime::orders::FlightError;
use crate::transition::{BlendWay, Lead, Remedy, ViewMotion};

/// The seconds that a follower waits after a failed search for a way back to its path, before it searches again.
const FAILED_SEARCH_PAUSE: f64 = 2.0;

impl RigSteering<'_, '_, '_, '_, '_> {
    pub fn navigate(&mut self) {
        let is_cut_off = self.rig.is_stranded || self.rig.guard.is_walled_off;
        let is_trial = self.rig.transition.is_none();
        if is_trial && !(is_cut_off && self.rig.shown.is_some()) {
            return self.rig.navigator.forget_search();
        }

        // A follower's rejoin is tentative: the follower carries on unchanged until a way back has been found.
        let from = self.rig.start();
        let mut transition =
            self.rig.transition.take().unwrap_or_else(|| Box::new(Transition::new(Order::Rejoin, default(), from)));
        if transition.ending.is_none() {
            let decision = self.decide(&mut transition, from, is_cut_off);
            self.carry_out(decision, &mut transition, from);
        }
        self.take_back_stale_failure(&mut transition);
        if is_trial && transition.is_waiting {
            return;
        }
        if transition.is_waiting && !transition.is_braking_planned {
            self.brake(&mut transition, from);
        }
        self.rig.transition = Some(transition);
    }

    /// A flight that has found no way searches again if the walls have changed since, as when a door has opened.
    fn take_back_stale_failure(&mut self, transition: &mut Transition) {
        let navigator = &mut self.rig.navigator;
        if matches!(transition.ending, Some(Ending::Failure(FlightError::NoWay(_), _)))
            && navigator.searched_walls != self.view.scene.obstacles.still_changes
            && navigator.retries < MAX_RETRIES
        {
            (transition.ending, navigator.retries) = (None, navigator.retries + 1);
        }
    }

    fn decide(&mut self, transition: &mut Transition, from: ViewMotion, is_cut_off: bool) -> Decision {
        let (rules, mut navigator) = (self.rig.dodge.rules.clone(), std::mem::take(&mut self.rig.navigator));
        let obstacle_view =
            obstacle_view_of(self.entity, (&rules, &self.rig.frame), self.view.scene.level(), transition.goal_entity());
        let mut finder = WayFinder { steering: self, transition, navigator: &mut navigator, obstacle_view, from };
        let decision = finder.decide(is_cut_off);
        self.rig.navigator = navigator;
        decision
    }

    fn carry_out(&mut self, decision: Decision, transition: &mut Transition, from: ViewMotion) {
        match decision {
            Decision::Keep => return,
            Decision::Take(way) => {
                // A body keeps only as far from things as its route does, which in a bay is less than was ordered.
                if let (Order::Fly(flight), Some(_)) = (transition.order, &self.rig.dodge.rules.body) {
                    let clearance = way.route.body_clearance.unwrap_or(flight.clearance.into());
                    Arc::make_mut(&mut self.rig.dodge.rules).clearance = clearance;
                }
                let (spin, clearance) = (from.angular_velocity(), self.rig.dodge.rules.radius());
                let lead = way.route.order.is_for_camera.then_some(Lead { spin, last_rotation: None, clearance });
                transition.start(from, *way, false);
                transition.blend.lead = lead;
            }
            Decision::Setback(setback, error) => {
                match (transition.policy().remedy(setback), error) {
                    (Remedy::Cut, _) => transition.ending = Some(Ending::Cut),
                    (Remedy::GiveUp, Some(error)) => transition.ending = Some(Ending::Failure(error, 0.0)),
                    (Remedy::GiveUp, None) => self.rig.navigator.pause = FAILED_SEARCH_PAUSE,
                    (Remedy::Wait | Remedy::TakeLonger, _) => (),
                }
                if transition.is_waiting {
                    return;
                }
                transition.start(from, BlendWay::braking(from.waypoint(), BRAKING_SECONDS), true);
            }
        }
        self.rig.dodge.start_over();
        (self.rig.is_stranded, self.rig.guard.is_walled_off) = (false, false);
    }
}
