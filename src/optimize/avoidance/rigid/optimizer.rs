//! The solve for a body with a true shape: its starts, its growth and its settling.

use std::f64::consts::{FRAC_PI_2, PI};

use bevy::math::{DQuat, DVec3, DVec4};

use super::constraint::{PoseConstraint, embed_wrench};
use super::contacts::{BodyContacts, BodyInScene, ContactWrench};
use crate::geometry::{AabbExt, Hull, bounding_box};
use crate::math::{Grid, Interpolant, Joint, matching_sign};
use crate::optimize::avoidance::blocked::BlockedSpan;
use crate::optimize::avoidance::penalty::PenaltySpring;
use crate::optimize::curve::{Correction, DiscreteCurve, FreeCurve, Stencil};
use crate::optimize::rotation::{RotationConstraint, align_signs};
use crate::optimize::solver::{Objective, PenaltyTerm, SolverReport, StoppingCriteria, minimise};
use crate::planning::BodyPose;

/// The steps of a span near an obstacle, and of any other. They are more than a ball's, because the samples carry the
/// whole rotation too. Found by trial.
const STEPS_NEAR_OBSTACLES: usize = 24;
const STEPS_ELSEWHERE: usize = 16;

/// The margin, as a share of the ball's detour, and the factor on the ball's stiffness. The body needs more of both, as
/// it also pays for turning. Found by trial.
const MARGIN_SHARE: f64 = 4e-3;
const STIFFNESS_FACTOR: f64 = 4.0;

/// The least margin and look-ahead, in outer radii, for a body that must turn where the ball made no detour. They are
/// how far its tip moves in turning a third of a degree, and 9°.
const LEAST_MARGIN: f64 = 6e-3;
const LEAST_LOOK_AHEAD: f64 = 0.15;

/// The least radius of gyration, in outer radii. A body with its mass at its centre would spin wildly to get by.
const LEAST_GYRATION: f64 = 0.2;

/// An earlier motion is kept while its energy is within this factor of what it was when other routes were last tried.
const MAX_ENERGY_DRIFT: f64 = 2.0;

/// A spring that is compressed by more than this share of its margin is stiffened, by `ROOT_STIFFENING` on the square
/// root of its stiffness. That leaves about as much room, and stiffens about as fast, as for a ball.
const MAX_COMPRESSION: f64 = 0.7;
const ROOT_STIFFENING: f64 = 3.0;

/// The most relaxations in one settling, and how closely each solves. An iteration costs far more than a ball's.
const SETTLING_ROUNDS: u32 = 4;
const SETTLING: StoppingCriteria = StoppingCriteria { max_iterations: 40, tolerance: 1e-3 };

/// The factor by which a span's margin grows when it fails verification.
const MARGIN_GROWTH: f64 = 2.0;

/// A body that meets a slot squarely is pushed equally both ways, so a *lean* breaks the symmetry. These rotation
/// vectors, in the body's axes, are tried in turn: two slight arbitrary ones, and then a quarter turn about each axis.
const LEANS: [DVec3; 5] = [
    DVec3::new(0.1, 0.15, 0.07),
    DVec3::new(-0.3, -0.4, 0.25),
    DVec3::new(FRAC_PI_2, 0.0, 0.0),
    DVec3::new(0.0, FRAC_PI_2, 0.0),
    DVec3::new(0.0, 0.0, FRAC_PI_2),
];

/// Step control for the continuation, whose growth runs from 0 to 1. The stride starts at `FIRST_STRIDE`, grows by
/// `STRIDE_GROWTH` after a success, and is halved after a failure. Under `LEAST_STRIDE`, the body is stuck. All were
/// found by trial.
const FIRST_STRIDE: f64 = 0.125;
const STRIDE_GROWTH: f64 = 1.4;
const LEAST_STRIDE: f64 = 2e-3;

/// The most stages of one growth, failed ones included.
const MAX_STAGES: u32 = 48;

/// A stage only has to make room for the next. So it is solved loosely, with this factor on the margins.
const GROWING: StoppingCriteria = StoppingCriteria { max_iterations: 12, tolerance: 1e-2 };
const GROWING_MARGIN_FACTOR: f64 = 3.0;

/// The outcome of a solve, from which a later one can start.
#[derive(Clone, Debug)]
pub(crate) struct RigidWarmStart {
    grid: Grid,
    /// Each sample's shift and turn from the free motion.
    offsets: Vec<BodyPose>,
    /// The energy when other routes were last tried.
    energy_when_routed: f64,
}

/// Solves a body's position and rotation together, among obstacles.
#[derive(Clone)]
pub(crate) struct RigidBodyOptimizer<'a> {
    setting: BodyInScene<'a>,
    free_curve: &'a FreeCurve,
    plane_normal: Option<DVec3>,
    grid: Grid,
    /// Where the body would be with nothing in its way.
    free: Vec<BodyPose>,
    poses: Vec<BodyPose>,
    /// One for each span.
    springs: Vec<PenaltySpring>,
    pub energy: f64,
    /// `None` if other routes were tried in this solve.
    energy_when_routed: Option<f64>,
    pub report: SolverReport,
}

impl<'a> RigidBodyOptimizer<'a> {
    /// Starts on a ball's route, with the `rotation` that the body would have at each span and fraction of it.
    pub fn new(setting: BodyInScene<'a>, route: &DiscreteCurve<'a>, rotation: &dyn Fn(usize, f64) -> DQuat) -> Self {
        let outer_radius = setting.hull().outer_radius;
        let mut route = route.clone();
        for span in 0..route.spans.len() {
            let region = bounding_box(route.spans[span].points.iter().map(|point| point.foot));
            let is_near = setting.scene.has_any_near(region.grown(outer_radius + setting.clearance));
            route.refine(span, if is_near { STEPS_NEAR_OBSTACLES } else { STEPS_ELSEWHERE });
        }

        let grid = route.grid(route.whole());
        let (mut free, mut poses) = (Vec::new(), Vec::new());
        for (span, u) in grid.places() {
            let rotation = rotation(span, u);
            let on_route = route.spans[span].point_near(u).foot;
            let position = if setting.keeps_to_route { on_route } else { route.free.spans[span].jet(u)[0] };
            free.push(BodyPose { position, rotation });
            poses.push(BodyPose { position: on_route, rotation });
        }

        let spring = |span: usize| {
            let mut spring = PenaltySpring::new(&route, span, MARGIN_SHARE, STIFFNESS_FACTOR);
            spring.margin = spring.margin.max(LEAST_MARGIN * outer_radius);
            spring.look_ahead = spring.look_ahead.max(LEAST_LOOK_AHEAD * outer_radius);
            spring
        };
        Self {
            setting,
            free_curve: route.free,
            plane_normal: route.manifold.plane_normal(),
            springs: (0..grid.spans()).map(spring).collect(),
            grid,
            free,
            poses,
            energy: f64::INFINITY,
            energy_when_routed: None,
            report: route.report,
        }
    }

    /// Sets every pose from `pose_at`, which takes a span and a fraction of it.
    pub(super) fn set_poses(&mut self, pose_at: impl Fn(usize, f64) -> BodyPose) {
        self.poses = self.grid.places().map(|(span, u)| pose_at(span, u)).collect();
    }

    /// Starts from an earlier solve. Returns whether the result is clear, and within `MAX_ENERGY_DRIFT` in energy.
    pub async fn start_from(&mut self, earlier: &RigidWarmStart) -> bool {
        if (earlier.grid.spans(), earlier.grid.closed) != (self.grid.spans(), self.grid.closed) {
            return false;
        }
        for (sample, (span, u)) in self.grid.places().enumerate() {
            let is_pinned = u.fract() == 0.0 && self.free_curve.nodes[span + u as usize].is_pinned();
            if !is_pinned {
                let (free, offset) = (self.free[sample], earlier.offset_at(span, u));
                self.poses[sample] =
                    BodyPose { position: free.position + offset.position, rotation: offset.rotation * free.rotation };
            }
        }

        self.energy_when_routed = Some(earlier.energy_when_routed);
        self.settle().await && self.energy <= MAX_ENERGY_DRIFT * earlier.energy_when_routed
    }

    pub fn warm_start(&self) -> RigidWarmStart {
        let offset = |(pose, free): (&BodyPose, &BodyPose)| BodyPose {
            position: pose.position - free.position,
            rotation: pose.rotation * free.rotation.inverse(),
        };
        RigidWarmStart {
            grid: self.grid.clone(),
            offsets: self.poses.iter().zip(&self.free).map(offset).collect(),
            energy_when_routed: self.energy_when_routed.unwrap_or(self.energy),
        }
    }

    /// The furthest that this motion's positions are from a ball's route.
    pub fn distance_from(&self, route: &DiscreteCurve) -> f64 {
        let samples = self.grid.places().zip(&self.poses);
        samples
            .map(|((span, u), pose)| route.spans[span].point_near(u).foot.distance(pose.position))
            .fold(0.0, f64::max)
    }

    /// Relaxes the whole body, and stiffens springs that yield too far. Returns whether the body keeps its clearance.
    pub async fn settle(&mut self) -> bool {
        let hull = self.setting.hull();
        for _ in 0..SETTLING_ROUNDS {
            if !self.relax(&hull, 1.0, SETTLING).await {
                return false;
            }

            let mut too_soft = Vec::new();
            self.contacts(&hull, 1.0).find(&self.poses, false, &mut |contact| {
                if contact.free_length < -MAX_COMPRESSION * self.springs[contact.span].margin {
                    too_soft.push(contact.span);
                }
            });
            too_soft.dedup();
            if too_soft.is_empty() {
                return true;
            }
            for span in too_soft {
                self.springs[span].root_stiffness *= ROOT_STIFFENING;
            }
        }
        false
    }

    /// Solves again, with more margin in the spans that failed verification.
    pub async fn tighten(&mut self, failures: &[BlockedSpan]) {
        for failure in failures {
            self.springs[failure.span].margin *= MARGIN_GROWTH;
        }
        self.settle().await;
    }

    /// Grows the body from a ball inside it, with a slight lean. Returns whether it got through.
    pub async fn grow(&mut self) -> bool {
        self.grow_with(&LEANS[..1]).await
    }

    /// Like `grow`, but with each of the other leans in turn, which is slow.
    pub async fn grow_with_other_leans(&mut self) -> bool {
        self.grow_with(&LEANS[1..]).await
    }

    async fn grow_with(&mut self, leans: &[DVec3]) -> bool {
        let hull = self.setting.hull();
        let contacts = self.contacts(&hull, 1.0);
        let pierces: Vec<bool> =
            (0..self.grid.spans()).map(|span| !contacts.find_in_span(&self.poses, span, false, &mut |_| ())).collect();

        for &lean in leans {
            let mut trial = self.leaning(lean, &pierces);
            let is_grown = trial.grow_in_stages().await;

            // The lean was only to pick a way, and must not count as the free motion.
            trial.free.clone_from(&self.free);
            if is_grown && trial.settle().await {
                *self = trial;
                return true;
            }
            self.report = trial.report;
        }
        false
    }

    /// A copy whose motion, free and present, leans by up to this much in the middle of the chosen spans.
    fn leaning(&self, lean: DVec3, chosen: &[bool]) -> Self {
        let mut leaning = self.clone();
        for (sample, (span, u)) in self.grid.places().enumerate().filter(|(_, (span, _))| chosen[*span]) {
            let middle = self.grid.node(span) + self.grid.steps(span) / 2;
            let lean = self.free[middle].rotation * lean;
            let lean = self.plane_normal.map_or(lean, |normal| lean.project_onto_normalized(normal));

            let rotation = DQuat::from_scaled_axis(lean * (u * PI).sin().powi(2)) * self.free[sample].rotation;
            leaning.free[sample].rotation = rotation;
            leaning.poses[sample].rotation = rotation;
        }
        leaning
    }

    async fn grow_in_stages(&mut self) -> bool {
        let mut growth: f64 = 0.0;
        let mut stride = FIRST_STRIDE;
        for _ in 0..MAX_STAGES {
            let next = (growth + stride).min(1.0);
            let hull = Hull::partly_grown(Some(self.setting.body), self.setting.pivot, next);
            if self.relax(&hull, GROWING_MARGIN_FACTOR, GROWING).await {
                growth = next;
                stride *= STRIDE_GROWTH;
            } else {
                stride /= 2.0;
            }

            if growth == 1.0 || stride < LEAST_STRIDE {
                break;
            }
        }
        growth == 1.0
    }

    fn contacts<'s>(&'s self, hull: &'s Hull, margin_factor: f64) -> BodyContacts<'s> {
        BodyContacts { setting: self.setting, hull, grid: &self.grid, springs: &self.springs, margin_factor }
    }

    /// The body's feature points at their true size, which weighs turning against shifting.
    fn rotation_constraint(&self) -> RotationConstraint {
        let moments = self.setting.body.moments();
        let gyration_radius = (moments.x_axis.x + moments.y_axis.y + moments.z_axis.z).sqrt();
        RotationConstraint::new(moments).scaled(gyration_radius.max(LEAST_GYRATION * self.setting.hull().outer_radius))
    }

    /// Returns `false` if the body passes through an obstacle.
    async fn relax(&mut self, hull: &Hull, margin_factor: f64, criteria: StoppingCriteria) -> bool {
        let conditions: Vec<_> = self.free_curve.nodes.iter().map(|node| node.boundary_condition()).collect();
        let objective = Objective::new(&self.grid, self.free_curve.energy, &conditions);
        let rotations = self.rotation_constraint();

        let contacts = self.contacts(hull, margin_factor);
        let find_contacts = |poses: &[BodyPose], look_ahead: bool, terms: &mut Vec<PenaltyTerm<12>>| {
            contacts.find(poses, look_ahead, &mut |contact| terms.push(self.penalty_term(&contact, &rotations)))
        };

        let mut poses = self.poses.clone();
        let (energy, report) = if let Some(normal) = self.plane_normal {
            let constraint = PoseConstraint::in_plane(&rotations, &self.free, normal);
            minimise(&objective, &constraint, Some(&find_contacts), &mut poses, criteria).await
        } else {
            let constraint = PoseConstraint::in_space(&rotations, &self.free);
            minimise(&objective, &constraint, Some(&find_contacts), &mut poses, criteria).await
        };

        self.report = self.report.superseded_by(report);
        (self.poses, self.energy) = (poses, energy);
        energy.is_finite()
    }

    fn penalty_term(&self, contact: &ContactWrench, rotations: &RotationConstraint) -> PenaltyTerm<12> {
        let root_stiffness = self.springs[contact.span].root_stiffness;
        PenaltyTerm {
            residual: contact.free_length * root_stiffness,
            first_sample: self.grid.node(contact.span) + contact.stencil.first,
            weights: contact.stencil.weights(),
            normal: embed_wrench(rotations, &contact.rotation, contact.force, contact.torque)
                .map(|x| root_stiffness * x),
        }
    }

    pub fn correction(&self) -> Correction {
        let joints = self.free_curve.joints(false);
        let shift =
            |((span, u), pose): ((usize, f64), &BodyPose)| pose.position - self.free_curve.spans[span].jet(u)[0];
        let shifts: Vec<DVec4> = self.grid.places().zip(&self.poses).map(|sample| shift(sample).extend(0.0)).collect();

        // The rotation is absolute and not a displacement, so a node that keeps its velocity must not set its rate to
        // zero.
        let rotation_joints: Vec<Joint> =
            joints.iter().map(|&joint| if joint == Joint::Smooth { joint } else { Joint::Corner }).collect();
        let mut rotations: Vec<DQuat> = self.poses.iter().map(|pose| pose.rotation).collect();
        let (quaternions, seam_sign) = align_signs(&mut rotations);

        Correction {
            displacement: Interpolant::new(self.grid.clone(), &shifts, &joints, 1.0),
            up: None,
            rotation: Some(Interpolant::new(self.grid.clone(), &quaternions, &rotation_joints, seam_sign)),
        }
    }
}

impl RigidWarmStart {
    fn offset_at(&self, span: usize, u: f64) -> BodyPose {
        let steps = self.grid.steps(span);
        let stencil = Stencil::at(u * steps as f64, steps);
        let offset = |sample: usize| self.offsets[(self.grid.node(span) + sample) % self.offsets.len()];

        let first_rotation = offset(stencil.first).rotation;
        let quaternion = stencil.value(|sample| DVec4::from(matching_sign(offset(sample).rotation, first_rotation)));
        BodyPose {
            position: stencil.value(|sample| offset(sample).position),
            rotation: DQuat::from_vec4(quaternion.normalize()),
        }
    }
}
