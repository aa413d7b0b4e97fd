//! Starts a body's solve from a search over poses, where growing it on a ball's route gets stuck.

use bevy::math::{DQuat, DVec3};

use super::contacts::BodyInScene;
use super::optimizer::RigidBodyOptimizer;
use crate::optimize::curve::DiscreteCurve;
use crate::planning::{BodyPose, PoseSearch};

/// No point of the body moves further than this many outer radii in a step, of the guide or of the motion.
const LONGEST_STEP: f64 = 0.3;

/// The most steps of a span, which bounds the solver's work.
const MAX_STEPS: usize = 2048;

/// The attempts to sample the searched motion, each with twice the steps, until the interpolated motion is clear.
const LAYINGS: u32 = 3;

impl<'a> RigidBodyOptimizer<'a> {
    /// A settled motion near a ball's route, with the `rotation` that the body would have at each span and fraction of
    /// it.
    pub async fn searched(
        setting: BodyInScene<'a>,
        route: &DiscreteCurve<'a>,
        rotation: &(dyn Fn(usize, f64) -> DQuat + Sync),
        up: DVec3,
    ) -> Option<Self> {
        let (hull, mut route) = (setting.hull(), route.clone());
        let steps_for = |travel: f64| ((travel / (LONGEST_STEP * hull.outer_radius)).ceil() as usize).min(MAX_STEPS);
        let search = PoseSearch::new(setting.scene, &hull, setting.clearance, up, route.plane_normal());

        let mut ways = Vec::new();
        for span in 0..route.spans.len() {
            route.refine(span, steps_for(route.spans[span].length()));
            let (points, steps) = (route.spans[span].points.iter().enumerate(), route.spans[span].steps() as f64);
            let guide: Vec<BodyPose> = points
                .map(|(sample, point)| BodyPose {
                    position: point.foot,
                    rotation: rotation(span, sample as f64 / steps),
                })
                .collect();
            ways.push(PoseWay::new(search.way_along(&guide).await?, hull.outer_radius));
        }

        for doublings in 0..LAYINGS {
            for (span, way) in ways.iter().enumerate() {
                route.refine(span, steps_for(way.travel() * f64::from(1 << doublings)));
            }
            let mut optimizer = Self::new(setting, &route, rotation);
            optimizer.set_poses(|span, u| ways[span].at(u));
            if optimizer.settle().await {
                return Some(optimizer);
            }
        }
        None
    }
}

/// Poses in a row, each with how far the body's tip has travelled by then.
struct PoseWay {
    poses: Vec<BodyPose>,
    travels: Vec<f64>,
}

impl PoseWay {
    fn new(poses: Vec<BodyPose>, radius: f64) -> Self {
        let mut travels = vec![0.0];
        for pair in poses.windows(2) {
            travels.push(travels[travels.len() - 1] + pair[0].travel_to(pair[1], radius));
        }
        Self { poses, travels }
    }

    fn travel(&self) -> f64 {
        self.travels[self.travels.len() - 1]
    }

    /// The pose at a fraction of the travel.
    fn at(&self, fraction: f64) -> BodyPose {
        let travel = fraction * self.travel();
        let next = self.travels.partition_point(|&own| own <= travel).clamp(1, self.poses.len() - 1);
        let [before, after] = [self.travels[next - 1], self.travels[next]];
        self.poses[next - 1]
            .lerp(self.poses[next], if after > before { (travel - before) / (after - before) } else { 1.0 })
    }
}
