//! The least-energy path between two positions and velocities, round its subjects and through the level.

use bevy::math::DVec3;
use bevy::prelude::*;

use super::camera_path::{CAMERA_CLEARANCES, kept_to_streets, stride_of};
use super::gaze::seconds_to_see;
use super::guard::LANDING_CLEARANCES;
use super::route_obstacles::{RouteObstacles, figure};
use super::state::Waypoint;
use crate::geometry::{ObstacleShape, bounding_box};
use crate::math::{bisect, cubic_jet, hermite, smoothstep};
use crate::path::{Comfort, Knot, MotionPath, PathError, SolvedPath, Timing};
use crate::slices::finish;
use crate::spline::Shape;

/// Where there is room, a route keeps this many times the clearance. So it takes the middle of a door, and a small
/// swerve from it hits nothing.
const PREFERRED_CLEARANCE: f64 = 1.5;

/// A straight blend to a reverse angle would pass through its subject's head and whip round. So a route that comes
/// within `TOO_NEAR` of a subject is solved again to keep `SUBJECT_ROOM` from it. Both are shares of the horizontal
/// distance from the subject to the nearer end. With more room, a route that starts towards its subject would swerve
/// hard.
const TOO_NEAR: f32 = 0.4;
const SUBJECT_ROOM: f32 = 0.6;

/// A route goes round its subjects only if it is then at most this many times as long.
const LONGEST_WAY_ROUND: f32 = 2.0;

/// With no room for that, a route keeps its clearance from a figure whose radius is this many clearances, and whose body reaches
/// this many below its head. By default that is a person.
const FIGURE_CLEARANCES: f32 = 0.9;
const BODY_CLEARANCES: f32 = 4.0;

/// A route comes no nearer to a figure than this share of what it asks for, or of what its nearer end has.
const END_SHARE: f32 = 0.9;

/// A route's direction at an end is that over this many seconds.
const TURNING_SECONDS: f64 = 1.5;

/// `TOO_NEAR` is tested at the ends of this many equal parts of a route.
const ROUTE_PROBES: u32 = 64;

/// A subject is avoided as a column, so that the route goes round and not over. Its height is this many times the
/// distance from the subject to the further end.
const COLUMN_HEIGHT: f32 = 6.0;

/// A column whose radius is under this share of that distance is left out. One end is then right above the subject.
const LEAST_COLUMN_RADIUS: f32 = 0.02;

/// A cubic that leaves with a velocity and returns to rest at its start overshoots by this share of velocity ×
/// duration.
const OVERSHOOT_SHARE: f32 = 4.0 / 27.0;

/// A route's first tangent is this many times what its first turn needs, since a cubic bends more further on.
const SPARE_ROOM: f32 = 1.1;

/// A goal straight ahead may lack this share of the braking distance, which the blend then makes up. A flight that is
/// already braking for it has none to spare, and would otherwise overshoot a little more with each new order.
const BRAKING_LEEWAY: f32 = 0.15;

/// A request for a blend's route.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct RouteRequest {
    pub ends: [Waypoint; 2],
    pub seconds: f64,
    /// Comfort limits and a least duration. With these, the route is as fast as both allow.
    pub comfort: Option<(Comfort, f64)>,
    pub up: Vec3,
    /// What the views at its ends are aimed at.
    pub subjects: [Option<Vec3>; 2],
    /// Whether a perspective camera flies it.
    pub is_for_camera: bool,
    /// The directions in which its ends look, if it is a camera with no subject.
    pub facings: Option<[Vec3; 2]>,
}

/// What the walls hide from the ends of a route.
#[derive(Clone, Copy, Default)]
pub(crate) struct Hidden {
    /// One end, from the other.
    pub goal: bool,
    /// Each subject, from one end or both.
    pub subjects: bool,
}

/// The solved path and timing for a `RouteRequest`.
#[derive(Clone)]
pub(crate) struct BlendRoute {
    pub order: RouteRequest,
    pub seconds: f64,
    /// `None` is the cubic between the ends.
    path: Option<SolvedPath>,
    timing: Option<Timing>,
    /// The offset from each end of the path to the requested end, and the distance over which those offsets fade.
    landings: ([Vec3; 2], f32),
    /// Set if it is the route of a body, which gives the rotation too. This is the gap that it keeps.
    pub body_clearance: Option<f64>,
    /// Set if it brakes evenly to rest along its path: the path's time and tempo at the start.
    braking: Option<[f64; 2]>,
    pub hidden: Hidden,
    /// The seconds for which a route with a `timing` stands at each end.
    pauses: [f64; 2],
}

impl BlendRoute {
    /// A body's motion, slowed evenly to last `seconds`. Its ends miss the order's by `misses`.
    pub(super) fn of_body(
        order: RouteRequest,
        path: SolvedPath,
        seconds: f64,
        misses: [Vec3; 2],
        clearance: f64,
    ) -> Self {
        let height = misses.map(Vec3::length).into_iter().fold(clearance as f32, f32::max);
        let landings = (misses, LANDING_CLEARANCES as f32 * height);
        Self { seconds, path: Some(path), landings, body_clearance: Some(clearance), ..order.cubic() }
    }

    /// The route of a body that is on this one at `time`, plays it at `tempo`, and brakes along it for `seconds`.
    pub fn braked(&self, time: f64, tempo: f64, seconds: f64) -> Self {
        let braking = self.path.as_ref().map(|path| self.on_clock_of(path, time)).map(|[at, own]| [at, own * tempo]);
        Self { seconds, braking, ..self.clone() }
    }

    pub fn is_braked(&self) -> bool {
        self.braking.is_some()
    }

    /// The time and the tempo of its path at a time of its own, unless it has a `timing`.
    #[inline(always)]
    fn on_clock_of(&self, path: &SolvedPath, time: f64) -> [f64; 2] {
        let share = (time / self.seconds).clamp(0.0, 1.0);
        match self.braking {
            Some([start, tempo]) => {
                let played = tempo * self.seconds * share * (1.0 - 0.5 * share);
                [(start + played).min(path.duration()), tempo * (1.0 - share)]
            }
            None => [share * path.duration(), path.duration() / self.seconds],
        }
    }

    /// The rotation and the angular velocity at a time, if it is the route of a body.
    pub fn turning_at(&self, time: f64) -> Option<(Quat, Vec3)> {
        let path = self.path.as_ref().filter(|_| self.body_clearance.is_some())?;
        let [time, tempo] = self.on_clock_of(path, time);
        let place = path.table(false).find(time);
        Some((place.pose().rotation, Vec3::from(place.rates().1) * tempo as f32))
    }

    /// The position alone, which is quicker.
    pub fn position_at(&self, time: f64) -> Vec3 {
        self.waypoint_at(time).position
    }

    #[inline(always)]
    pub fn waypoint_at(&self, time: f64) -> Waypoint {
        let time = time.clamp(0.0, self.seconds);
        let Some(path) = &self.path else {
            let [from, to] =
                self.order.ends.map(|end| (end.position.as_dvec3(), end.velocity.as_dvec3() * self.seconds));
            let [position, slope, _] = cubic_jet(hermite(from.0, from.1, to.0, to.1), time / self.seconds);
            return Waypoint { position: position.as_vec3(), velocity: (slope / self.seconds).as_vec3() };
        };

        let (place, distance, rate) = match &self.timing {
            Some(timing) => {
                let tempo = timing.duration() / (self.seconds - self.pauses[0] - self.pauses[1]);
                let time = (time - self.pauses[0]).clamp(0.0, timing.duration() / tempo.max(f64::MIN_POSITIVE));
                let distance = timing.distance_at(time * tempo);
                (path.table(true).find(distance), distance, timing.speed_at(time * tempo) * tempo)
            }
            None => {
                let [time, tempo] = self.on_clock_of(path, time);
                let place = path.table(false).find(time);
                (place, path.distance_of(place), tempo)
            }
        };
        Waypoint {
            position: Vec3::from(place.pose().translation) + self.landing_after(path, distance),
            velocity: Vec3::from(place.rates().0) * rate as f32,
        }
    }

    /// The offset from the path that joins it to the requested ends, at a distance along it.
    #[inline(always)]
    fn landing_after(&self, path: &SolvedPath, distance: f64) -> Vec3 {
        let (misses, reach) = self.landings;
        let reach = f64::from(reach).min(path.length()).max(f64::MIN_POSITIVE);
        let [leaving, landing] = [distance, path.length() - distance].map(|run| 1.0 - smoothstep(run / reach));
        misses[0] * leaving as f32 + misses[1] * landing as f32
    }

    /// That offset at a time, on the route of a body.
    pub fn landing_at(&self, time: f64) -> Vec3 {
        self.path.as_ref().map_or(Vec3::ZERO, |path| {
            let place = path.table(false).find(self.on_clock_of(path, time)[0]);
            self.landing_after(path, path.distance_of(place))
        })
    }

    pub fn length(&self) -> f32 {
        let [from, to] = self.order.ends;
        self.path.as_ref().map_or(from.position.distance(to.position), |path| path.length() as f32)
    }

    pub fn mean_speed(&self) -> f32 {
        self.length() / self.seconds as f32
    }

    /// Whether it passes so near to one of these subjects that the view would whip round.
    pub fn brushes(&self, subjects: [Option<Vec3>; 2]) -> bool {
        subjects.into_iter().flatten().any(|subject| self.column_round(subject).is_some())
    }

    pub fn with_hidden(self, hidden: Hidden) -> Self {
        Self { hidden, ..self }
    }

    /// Lets a camera that sets its own pace round walls turn on the spot: to its way before it sets off, and to its goal
    /// when it is there. It would otherwise fly its first and its last metres backwards.
    fn with_time_to_turn(self) -> Self {
        let (Some(facings), Some(_), true) = (self.order.facings, &self.timing, self.hidden.goal) else { return self };
        let (reach, [first, last]) = (TURNING_SECONDS.min(0.5 * self.seconds), self.order.ends);
        let ways = [self.position_at(reach) - first.position, last.position - self.position_at(self.seconds - reach)];
        let pauses = [0, 1].map(|end| {
            let [way, facing] = [ways[end], facings[end]].map(|own| own.reject_from_normalized(self.order.up));
            let turn = way.cross(facing).length().atan2(way.dot(facing));
            if self.order.ends[end].velocity == Vec3::ZERO { seconds_to_see(turn) } else { 0.0 }
        });
        Self { seconds: self.seconds + pauses[0] + pauses[1], pauses, ..self }
    }

    /// Even times from the start to the end of a route of so many seconds.
    pub fn probe_times(seconds: f64) -> impl Iterator<Item = f64> {
        (0..=ROUTE_PROBES).map(move |probe| seconds * f64::from(probe) / f64::from(ROUTE_PROBES))
    }

    /// Its positions at those times.
    pub fn probes(&self) -> impl Iterator<Item = Vec3> {
        Self::probe_times(self.seconds).map(|time| self.position_at(time))
    }

    /// A figure where it runs into one, whose head is at these places at its probes. An end may be as near as it likes, and
    /// the figure is then thinner.
    pub fn meeting(&self, heads: &[Vec3], clearance: f64) -> Option<ObstacleShape> {
        let (up, clearance) = (self.order.up, clearance as f32);
        let to_body = |gap: Vec3| gap - up * gap.dot(up).clamp(-BODY_CLEARANCES * clearance, 0.0);
        let gaps = Vec::from_iter(self.probes().zip(heads).map(|(eye, &head)| to_body(eye - head)));
        let of_ends = END_SHARE * gaps[0].length().min(gaps[gaps.len() - 1].length());
        let room = of_ends.min((1.0 + FIGURE_CLEARANCES) * clearance);

        let is_near =
            |pair: &[Vec3]| Segment3d::new(pair[0], pair[1]).closest_point(Vec3::ZERO).length() < END_SHARE * room;
        let met = Vec::from_iter(gaps.windows(2).zip(heads).filter(|(pair, _)| room > clearance && is_near(pair)));
        met.get(met.len() / 2).map(|&(_, &head)| figure(head, [room - clearance, BODY_CLEARANCES * clearance], up))
    }

    /// The column obstacle that keeps a route away from a subject, if this route passes too near it.
    fn column_round(&self, center: Vec3) -> Option<ObstacleShape> {
        let (up, [from, to]) = (self.order.up, self.order.ends.map(|end| end.position));
        let from_above = |position: Vec3| (position - center).reject_from_normalized(up).length();
        let (nearer, reach) = (from_above(from).min(from_above(to)), from.distance(center).max(to.distance(center)));

        let brushes = self.probes().any(|position| from_above(position) < TOO_NEAR * nearer);
        let (radius, rotation) = (SUBJECT_ROOM * nearer, Quat::from_rotation_arc(Vec3::Y, up));
        (brushes && radius > LEAST_COLUMN_RADIUS * reach).then_some(ObstacleShape::Cylinder {
            center,
            radius,
            height: COLUMN_HEIGHT * reach,
            rotation,
        })
    }
}

impl RouteRequest {
    /// Between two ends, in so many seconds.
    pub fn new(ends: [Waypoint; 2], seconds: f64) -> Self {
        Self { ends, seconds, comfort: None, up: Vec3::Y, subjects: [None; 2], is_for_camera: false, facings: None }
    }

    /// The cubic of least bending, which ignores obstacles, subjects and comfort limits.
    pub fn cubic(&self) -> BlendRoute {
        BlendRoute {
            order: *self,
            seconds: self.seconds,
            path: None,
            timing: None,
            landings: default(),
            body_clearance: None,
            braking: None,
            hidden: default(),
            pauses: [0.0; 2],
        }
    }

    /// The route in the open, which goes round no wall and no subject.
    pub fn direct(&self) -> BlendRoute {
        let timed = || finish(self.path_through(self.ends, &[], &default())).ok();
        self.comfort.and_then(|_| timed()).unwrap_or_else(|| self.cubic())
    }

    /// The route round what is in a setting, and round its subjects where there is room for that.
    pub async fn solve(&self, setting: &RouteObstacles) -> Result<BlendRoute, PathError> {
        let hidden = if self.is_for_camera { self.hidden_by(setting) } else { default() };
        let (mut setting, mut ends) = setting.with_room_for(self.ends, self.up);

        // An end that heads straight for a wall may leave no smooth route. So retry with the ends at rest, and leave
        // the blend to make up the velocities.
        let is_open = setting.surroundings.obstacles.is_empty();
        let mut route = if is_open { Ok(self.direct()) } else { self.path_through(ends, &[], &setting).await };
        if let Err(PathError::SearchLimit { .. }) = route {
            ends = ends.map(|end| Waypoint { velocity: Vec3::ZERO, ..end });
            route = self.path_through(ends, &[], &setting).await;
        }
        let route = route?;

        let (subjects, clearance) = (self.subjects.into_iter().flatten(), setting.surroundings.clearance);
        let columns = Vec::from_iter(subjects.clone().filter_map(|subject| route.column_round(subject)));
        let figures = Vec::from_iter(
            subjects.filter_map(|subject| route.meeting(&[subject; ROUTE_PROBES as usize + 1], clearance)),
        );
        let longest = LONGEST_WAY_ROUND * route.length() + stride_of(clearance);
        setting.surroundings.longest_route = Some(longest.into());
        for shapes in [columns, figures].iter().filter(|shapes| !shapes.is_empty()) {
            match self.path_through(ends, shapes, &setting).await {
                Ok(round) if round.length() <= longest => return Ok(round.with_hidden(hidden).with_time_to_turn()),
                _ => (),
            }
        }
        Ok(route.with_hidden(hidden).with_time_to_turn())
    }

    fn hidden_by(&self, setting: &RouteObstacles) -> Hidden {
        let ([from, to], subjects) = (self.ends.map(|end| end.position), self.subjects.into_iter().flatten());
        let walls = setting.walls_in(bounding_box(subjects.clone().chain([from, to]).map(DVec3::from)));
        let hides = |point: Vec3, eye: Vec3| walls.hide(point.into(), eye.into(), setting.surroundings.clearance);
        Hidden { goal: hides(to, from), subjects: { subjects }.all(|own| hides(own, from) || hides(own, to)) }
    }

    async fn path_through(
        &self,
        mut ends: [Waypoint; 2],
        columns: &[ObstacleShape],
        setting: &RouteObstacles,
    ) -> Result<BlendRoute, PathError> {
        // With comfort limits the route is retimed afterwards, so its first velocity sets only its shape.
        let speed = ends[0].velocity.length();
        if let Some((comfort, _)) = self.comfort {
            ends[0].velocity = first_tangent(ends, comfort, self.seconds as f32) / self.seconds as f32;
        }

        // With rotation keys, the solver need not shape the route for a camera that faces along it.
        let knot = |end: Waypoint, time: f64| {
            Knot::from(Isometry3d::from_translation(end.position)).with_time(time).with_velocity(end.velocity)
        };
        let clearance = setting.surroundings.clearance;
        let preferred = clearance * if self.is_for_camera { CAMERA_CLEARANCES } else { PREFERRED_CLEARANCE };
        let mut path = MotionPath::through([knot(ends[0], 0.0), knot(ends[1], self.seconds)])
            .with_shape(Shape::MinimumEnergy)
            .with_up(self.up)
            .with_preferred_clearance(preferred as f32);
        (path.obstacles, path.meshes) = (columns.to_vec(), setting.meshes.clone());
        let solved = path.solve_in(&setting.surroundings, &mut default()).await?;
        let path = match self.is_for_camera {
            true => kept_to_streets(solved, &path, &setting.surroundings, &mut default()).await,
            false => solved,
        };

        let timing = self.comfort.map(|(comfort, _)| path.timing_from_speed(comfort, speed.into()));
        let least_seconds = self.comfort.map_or(self.seconds, |(_, least)| least);
        let misses = [0, 1].map(|end| self.ends[end].position - ends[end].position);
        Ok(BlendRoute {
            seconds: timing.as_ref().map_or(0.0, Timing::duration).max(least_seconds),
            path: Some(path),
            timing,
            landings: (misses, (LANDING_CLEARANCES * clearance) as f32),
            ..self.cubic()
        })
    }
}

/// The first tangent of a cubic that takes about `seconds`, and that a mover can keep to within its limits.
///
/// It is no longer than turning and braking need. A longer one puts both off, so a flight that keeps getting new goals
/// would never do either.
fn first_tangent([start, end]: [Waypoint; 2], comfort: Comfort, seconds: f32) -> Vec3 {
    let (direction, speed) = (start.velocity.normalize_or_zero(), start.velocity.length());
    let (chord, acceleration) =
        (end.position - start.position, comfort.acceleration.min(comfort.sideways_acceleration));
    let (ahead, aside) = (chord.dot(direction), chord.reject_from_normalized(direction).length());
    let braking_distance = 0.5 * speed * speed / acceleration;
    let longest = 2.0 * braking_distance / OVERSHOOT_SHARE;

    // How far ahead the cubic gets, before it turns back or ends.
    let reach = |tangent: f32| {
        let turn = if tangent > 3.0 * ahead { tangent / (3.0 * tangent - 6.0 * ahead) } else { 1.0 };
        tangent * turn * (1.0 - turn).powi(2) + ahead * turn * turn * (3.0 - 2.0 * turn)
    };
    let needed = braking_distance * (1.0 - BRAKING_LEEWAY * chord.normalize_or_zero().dot(direction).max(0.0));
    let to_brake = bisect(0.0, longest.into(), |tangent| reach(tangent as f32) >= needed) as f32;
    // The cubic starts with a curvature of `6 aside / tangent²`.
    let to_turn = SPARE_ROOM * speed * (6.0 * aside / comfort.sideways_acceleration).sqrt();
    // A steady braking all the way has a tangent of twice the chord.
    direction * (speed * seconds).min(2.0 * chord.length()).max(to_brake).max(to_turn).min(longest)
}
