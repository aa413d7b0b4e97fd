//! Gathers the obstacles near a follow camera, and foretells those that move.

use bevy::math::DVec3;

use crate::camerawork::{MovingWall, Vicinity};
use crate::geometry::{Aabb, AabbExt, Collider};
use crate::optimize::Hazard;
use crate::runtime::dodge::{ObstacleView, Predictor, SampleTimes, moving_hazards};
use crate::transition::{Wall, Walls};

/// Obstacles are gathered within this many arms of the subject, and within the subject's travel besides.
pub(super) const SURVEY_ARMS: f64 = 1.4;

/// A post may pass between a camera and its subject if it is narrower than this share of the subject's radius. It then
/// hides under half of him.
const POST_SHARE: f64 = 0.8;

/// Something that moves is a passer-by if it is at most this many of the subject's radii wide, and at least this share of
/// that thick. A door is thinner.
const PASSER_BY_RADII: f64 = 2.1;
const PASSER_BY_THICKNESS: f64 = 0.3;

/// The obstacles that one follow camera has to heed in a frame.
#[derive(Clone, Copy)]
pub(super) struct ArmSurvey<'a, 'w, 's> {
    pub obstacle_view: ObstacleView<'a, 'w, 's>,
    pub predictor: Predictor<'a, 'w, 's>,
    pub region: Aabb,
    /// The subject's centre and radius.
    pub subject: (DVec3, f64),
}

impl ArmSurvey<'_, '_, '_> {
    pub fn vicinity(&self, up: DVec3) -> Vicinity {
        let (view, post_width) = (self.obstacle_view, POST_SHARE * self.subject.1);
        let (mut still, mut unready) = (Walls::default(), Vec::new());
        for piece in view.still_pieces(self.region) {
            still.0.extend(piece.wall(view.frame.now).filter(|wall| !self.is_round_subject(wall)));
            let bounds = piece.bounds.filter(|_| !piece.is_ready());
            unready.extend(bounds.map(|bounds| bounds.transformed(view.frame.now.inverse().to_affine())));
        }
        let moving = view.moving_pieces(self.region, 0.0).filter_map(|piece| piece.wall(view.frame.now));
        let mut all = Vicinity::new(still, up, post_width);
        (all.moving, all.unready) = (moving.filter_map(|wall| self.moving_wall(wall)).collect(), unready);
        all
    }

    /// The obstacles that move, at so many seconds from now. They are predicted when this is first called.
    pub fn forecast(&self, horizon: f64) -> impl FnMut(f64) -> Vec<MovingWall> {
        let mut hazards: Option<Vec<Hazard>> = None;
        move |seconds: f64| {
            let hazards =
                hazards.get_or_insert_with(|| moving_hazards(self.predictor, self.obstacle_view, self.region, horizon));
            let wall_of = |hazard: &Hazard| Wall {
                collider: hazard.collider.clone(),
                pose: hazard.pose(seconds / SampleTimes::PLAN.interval),
            };
            let counts = |hazard: &&Hazard| !self.is_round_subject(&Wall { pose: hazard.pose(0.0), ..wall_of(hazard) });
            let moving = |wall: Wall| MovingWall { is_passer_by: self.is_passer_by(&wall.collider), wall };
            hazards.iter().filter(counts).map(wall_of).map(moving).collect()
        }
    }

    fn moving_wall(&self, wall: Wall) -> Option<MovingWall> {
        (!self.is_round_subject(&wall)).then(|| MovingWall { is_passer_by: self.is_passer_by(&wall.collider), wall })
    }

    /// Whether the subject is deep in a primitive, such as a collider of its own that is on another entity.
    fn is_round_subject(&self, wall: &Wall) -> bool {
        let depth = 0.5 * self.obstacle_view.rules.clearance;
        wall.gap(self.subject.0, f64::MIN_POSITIVE).is_some_and(|gap| gap.distance < -depth)
    }

    fn is_passer_by(&self, collider: &Collider) -> bool {
        collider.bounds.is_some_and(|bounds| {
            let size = bounds.extents();
            let width = size.element_sum() - size.min_element() - size.max_element();
            width <= PASSER_BY_RADII * self.subject.1 && size.min_element() >= PASSER_BY_THICKNESS * width
        })
    }
}
