//! The best place for a camera that stands.
//!
//! Each kind of shot lists places that give its picture, with a cost for how far each is from the ideal. They are tested
//! against the level in the order of that cost, until none is left that could beat the best. In the open that is one test.
//!
//! A shot over a shoulder lists points of the toric space of its two subjects (Lino and Christie, "Intuitive and Efficient
//! Camera Control with the Toric Space", 2015): the places from which the two are a given angle apart. The other shots
//! need no such angle, since a lens that widens gives their size from any distance.

use bevy::prelude::*;

use super::auto::AutoShot;
use super::picture::{AskedPicture, WIDEST_SPREAD};
use super::site::{Ball, SOLID_SHARE, Site, WallFinder};
use crate::camerawork::framing::Group;
use crate::math::sort_by_number;
use crate::transition::View;

/// The pitches that are tried, with their costs. The first is a little above eye level.
const PITCHES: [(f32, f32); 4] = [(0.06, 0.0), (0.24, 0.2), (-0.1, 0.3), (0.5, 0.9)];

/// The shares of the ideal distance that are tried.
const DISTANCE_SHARES: [f32; 7] = [1.0, 0.87, 0.75, 0.64, 0.54, 0.45, 0.36];

/// The step between the angles that are tried, which is 10°.
const ANGLE_STEP: f32 = 0.175;

/// The ideal angle from the line of action, and the least and the greatest, in those steps. From nearer to that line a
/// speaker would look into the lens, or hide the other.
const CLOSE_UP_ANGLES: [i8; 3] = [3, 1, 10];
const TWO_SHOT_ANGLES: [i8; 3] = [9, 2, 16];
const BESIDE_LISTENER_ANGLES: [i8; 3] = [4, 2, 13];

/// The places of the listener over whose shoulder a shot looks, as shares of the screen from its edge, with their costs.
const LISTENER_PLACES: [(f32, f32); 3] = [(0.22, 0.0), (0.12, 0.15), (0.32, 0.2)];

/// The line of sight passes the listener at these many of his radii.
const LISTENER_MISSES: [(f32, f32); 2] = [(1.1, 0.0), (1.5, 0.15)];

/// The lenses of such a shot are this factor apart. Longer ones than the shot's own are tried only for a given size.
const LENS_STEP: f32 = 1.15;
const LENS_STEPS: [i32; 2] = [-9, 9];

/// The costs of a radian from the ideal angle, and of a lens or a size that is off by a factor of e. Each counts squared.
const ANGLE_COST: f32 = 1.2;
const LENS_COST: f32 = 2.5;
const SIZE_COST: f32 = 12.0;

/// The costs of a flaw: a wall that fills a side of the picture, a wall or a figure at the subject's edge or in the way, a
/// shot of another kind than was asked for, and a camera across the line of action.
const FOREGROUND_COST: f32 = 0.3;
const CLIPPED_COST: f32 = 0.8;
const FIGURE_COST: f32 = 5.0;
const OTHER_KIND_COST: f32 = 1.2;
const CROSSING_COST: f32 = 8.0;

/// The places across the screen at which a wall is looked for, and the share of the subjects' distance within which it
/// counts as foreground.
const FOREGROUND_PROBES: [f32; 6] = [0.08, 0.24, 0.38, 0.62, 0.76, 0.92];
const FOREGROUND_SHARE: f32 = 0.6;

/// A camera that was placed by hand steps aside by up to this many angle steps, which is 60°.
const MOST_ASIDE: i8 = 6;

/// Where a shot's subjects look: the line of action of a dialogue, or else the way that one subject faces.
#[derive(Clone, Copy)]
pub(crate) struct ActionLine {
    /// The level unit vector from the first subject.
    pub axis: Vec3,
    /// Whom it speaks to.
    pub partner: Option<Ball>,
    /// 1 if the camera belongs counter-clockwise from the axis, and −1 if clockwise. With none, either will do.
    pub side: Option<f32>,
}

/// A place for a camera.
#[derive(Clone, Copy)]
pub(crate) struct Tripod {
    pub eye: Vec3,
    /// `None` until it has been tested, if it is to follow from the subjects' size.
    pub spread: Option<f32>,
    pub cost: f32,
}

/// The search for one shot's place.
pub(crate) struct TripodSearch<'a> {
    pub level: WallFinder<'a>,
    pub picture: AskedPicture,
    /// What is framed.
    pub group: &'a Group,
    /// Where those that must be seen will also be during the shot.
    pub later: &'a [Ball],
    /// Figures that must not be in the way.
    pub bystanders: &'a [Ball],
}

impl TripodSearch<'_> {
    /// The place for a shot of a dialogue. If there is none, it is any from which the first subject is seen.
    pub fn for_dialogue(&self, kind: AutoShot, line: ActionLine) -> Option<Tripod> {
        let mut places = Vec::new();
        for side in [1.0, -1.0] {
            let (first, axis) = (places.len(), line.axis);
            match (kind, line.partner) {
                (AutoShot::OverShoulder, Some(listener)) => self.list_over_shoulder(listener, side, &mut places),
                (AutoShot::TwoShot, _) => self.list_round(self.group, (axis, side), TWO_SHOT_ANGLES, &mut places),
                _ => self.list_round(self.group, (axis, side), CLOSE_UP_ANGLES, &mut places),
            }
            let crossing = if line.side == Some(-side) { CROSSING_COST } else { 0.0 };
            places[first..].iter_mut().for_each(|place| place.cost += crossing);
        }

        let mut shown = Ball::members_of(self.group);
        shown.extend(line.partner.filter(|_| kind == AutoShot::OverShoulder));
        self.best_of(places, &shown, kind == AutoShot::CloseUp).or_else(|| self.last_resort(line.axis))
    }

    /// The nearest place to one that was given by hand from which all the subjects are seen. It keeps its lens.
    pub fn near(&self, eye: Vec3) -> Option<Tripod> {
        let (arm, up, spread) = (eye - self.group.center, self.picture.up, Some(self.picture.optics.spread));
        let (axis, pitch) = (self.picture.level(arm), arm.normalize_or_zero().dot(up).clamp(-1.0, 1.0).asin());
        let mut places = Vec::new();
        for angle in (-MOST_ASIDE..=MOST_ASIDE).map(|step| f32::from(step) * ANGLE_STEP) {
            for (raised, cost) in PITCHES.map(|(own, cost)| (own - PITCHES[0].0, cost)) {
                let arm = self.picture.direction(axis, angle, pitch + raised) * arm.length();
                places.extend(DISTANCE_SHARES.map(|share| Tripod {
                    eye: self.group.center + arm * share,
                    spread,
                    cost: cost + 2.0 * ANGLE_COST * angle * angle + LENS_COST * share.ln().powi(2),
                }));
            }
        }
        self.best_of(places, &Ball::members_of(self.group), false)
    }

    /// Lists places round a group, at some angles to one side of an axis.
    fn list_round(&self, group: &Group, (axis, side): (Vec3, f32), angles: [i8; 3], places: &mut Vec<Tripod>) {
        let [ideal, least, most] = angles;
        let is_one = group.balls().count() == 1;
        let mut distance = None;
        for step in least..=most {
            let direction = |pitch: f32| self.picture.direction(axis, side * f32::from(step) * ANGLE_STEP, pitch);
            distance.take_if(|_| !is_one);
            let distance = *distance.get_or_insert_with(|| self.picture.distance_along(group, direction(PITCHES[0].0)));
            let of_angle = ANGLE_COST * (f32::from(step - ideal) * ANGLE_STEP).powi(2);
            for (arm, of_pitch) in PITCHES.map(|(pitch, cost)| (direction(pitch) * distance, cost)) {
                places.extend(DISTANCE_SHARES.map(|share| Tripod {
                    eye: group.center + arm * share,
                    spread: None,
                    cost: of_angle + of_pitch + LENS_COST * share.ln().powi(2),
                }));
            }
        }
    }

    /// Lists places behind a listener and to one side, and at a cost some beside him, for one whose back is to a wall.
    fn list_over_shoulder(&self, listener: Ball, side: f32, places: &mut Vec<Tripod>) {
        let (picture, speaker) = (&self.picture, Ball::members_of(self.group)[0]);
        let (axis, apart) = (listener.center - speaker.center).normalize_and_length();
        let across = picture.up.cross(picture.level(axis));
        let above = axis.cross(across);

        let [longest, widest] = LENS_STEPS;
        for step in if picture.is_size_given { longest } else { 0 }..=widest {
            let optics = picture.optics.with_spread(picture.optics.spread * LENS_STEP.powi(step));
            if step > 0 && optics.spread > WIDEST_SPREAD {
                break;
            }
            let bearing = |x: f32| optics.on_plane(vec2(x, 0.5)).x.atan();
            for (from_edge, of_place) in LISTENER_PLACES {
                // From counter-clockwise of the axis, the listener is on the left.
                let angle = side * (bearing(picture.screen.x) - bearing(0.5 - side * (0.5 - from_edge)));
                for (radii, of_miss) in LISTENER_MISSES.into_iter().filter(|_| angle > 0.0) {
                    // The law of sines, in the triangle of the two and the camera.
                    let at_speaker = (radii * blocking_radius(listener, speaker) / apart).asin();
                    let distance = apart * (at_speaker + angle).sin() / angle.sin();
                    let size = speaker.radius / distance / (optics.window.half_size().min_element() * optics.spread);
                    let of_size =
                        if picture.is_size_given { SIZE_COST * (size / picture.size).ln().powi(2) } else { 0.0 };
                    let cost = of_place + of_miss + of_size + LENS_COST * (step.max(0) as f32 * LENS_STEP.ln()).powi(2);

                    let level = axis * at_speaker.cos() + across * side * at_speaker.sin();
                    places.extend(PITCHES.map(|(pitch, of_pitch)| Tripod {
                        eye: speaker.center + (level * pitch.cos() + above * pitch.sin()) * distance,
                        spread: Some(optics.spread),
                        cost: cost + of_pitch,
                    }));
                }
            }
        }

        let (first, pair) = (places.len(), Group::of_balls([speaker, listener].map(|own| (own.center, own.radius))));
        self.list_round(&pair, (picture.level(axis), side), BESIDE_LISTENER_ANGLES, places);
        places[first..].iter_mut().for_each(|place| place.cost += OTHER_KIND_COST);
    }

    /// The place of least cost among those that have room and show every ball. A `solo` is better with nobody else in it.
    fn best_of(&self, mut places: Vec<Tripod>, shown: &[Ball], is_solo: bool) -> Option<Tripod> {
        places.retain(|place| place.eye.is_finite() && place.cost.is_finite());
        sort_by_number(&mut places, |place| place.cost.into());
        let all = Vec::from_iter(shown.iter().chain(self.later).copied());
        let site = Site::new(self.level, &all, places.iter().map(|place| place.eye), 0.0, self.picture.up);
        let hubs = Vec::from_iter(all.iter().map(|&ball| site.hub_of(ball)));

        let mut best: Option<Tripod> = None;
        for place in places {
            if best.is_some_and(|best| best.cost <= place.cost) {
                break;
            }
            let is_possible = all.iter().all(|ball| ball.center.distance(place.eye) > ball.radius)
                && hubs.iter().all(|&hub| site.shows(hub, place.eye))
                && site.has_room(place.eye, 1.0);
            let judged = is_possible.then(|| self.judged(place, (shown, &hubs), is_solo, &site)).flatten();
            best = judged.filter(|own| best.is_none_or(|best| own.cost < best.cost)).or(best);
        }
        best
    }

    /// A place with its lens, and with the cost of its picture's flaws. `None` if a subject is off the screen.
    fn judged(&self, place: Tripod, (shown, hubs): (&[Ball], &[Ball]), is_solo: bool, site: &Site) -> Option<Tripod> {
        let (picture, eye, center) = (&self.picture, place.eye, self.group.center);
        let spread = place.spread.unwrap_or_else(|| {
            let heads = Group::of_balls(shown.iter().map(|own| (own.center, SOLID_SHARE * own.radius)));
            let for_all = heads.fitting_spread(&picture.setup_at(eye), center, picture.screen, f32::INFINITY);
            picture.widened_to(picture.fitting_spread(self.group, eye).max(for_all))
        });
        let setup = picture.setup_at(eye).with_spread(spread);
        let pose = setup.holding(center, picture.screen);
        let is_on_screen = |point: Vec3| picture.optics.shows(&View::new(pose, spread), point);
        if !shown.iter().all(|ball| is_on_screen(ball.center)) {
            return None;
        }

        let (right, depth) = (pose.rotation * Vec3::X, FOREGROUND_SHARE * eye.distance(center));
        let probe = |x: f32| pose * (setup.optics.ray(vec2(x, picture.screen.y)) * depth);
        let foreground = FOREGROUND_PROBES.into_iter().filter(|&x| site.is_blocked(eye, probe(x))).count();

        let framed = &hubs[..self.group.balls().count()];
        let edges = framed.iter().flat_map(|hub| {
            [right, -right].map(|aside| Ball { center: hub.center + aside * SOLID_SHARE * hub.radius, ..*hub })
        });
        let clipped = edges.filter(|&edge| !site.shows(edge, eye)).count();

        let figures = || shown.iter().chain(self.bystanders);
        let blocks = |figure: &Ball, subject: &Ball| {
            let miss = Segment3d::new(eye, subject.center).closest_point(figure.center).distance(figure.center);
            figure.center != subject.center && miss < blocking_radius(*figure, *subject)
        };
        let is_crowded = figures().any(|figure| shown[..framed.len()].iter().any(|subject| blocks(figure, subject)));
        let intrudes = |figure: &&Ball| {
            let is_seen = |side: f32| is_on_screen(figure.center + right * side * SOLID_SHARE * figure.radius);
            is_solo && figure.center.distance(eye) < center.distance(eye) && (is_seen(-1.0) || is_seen(1.0))
        };

        let flaws = FOREGROUND_COST * foreground as f32
            + CLIPPED_COST * (clipped + self.bystanders.iter().filter(intrudes).count()) as f32
            + if is_crowded { FIGURE_COST } else { 0.0 };
        Some(Tripod { eye, spread: Some(spread), cost: place.cost + flaws })
    }

    /// The furthest place from the first subject, in any direction that sees it, up to the distance of a close-up.
    fn last_resort(&self, axis: Vec3) -> Option<Tripod> {
        let members = Ball::members_of(self.group);
        let most = self.picture.distance_along(self.group, axis);
        let site = Site::new(self.level, &members[..1], std::iter::empty(), most, self.picture.up);
        let hub = site.hub_of(members[0]);

        let turns = (0..36_u8).map(|step| f32::from(step) * ANGLE_STEP);
        let directions = turns.flat_map(|angle| PITCHES.map(|(pitch, _)| self.picture.direction(axis, angle, pitch)));
        let arms = directions.map(|direction| direction * site.reach((hub, site.girth_at(hub)), direction, most));
        let eye =
            hub.center + arms.reduce(|best, own| if own.length() > 1.001 * best.length() { own } else { best })?;
        Some(Tripod { eye, spread: Some(self.picture.spread_from(self.group, eye)), cost: 2.0 * CROSSING_COST })
    }
}

/// The distance from a figure's centre within which it blocks the sight of a subject. It is less if the two stand close.
fn blocking_radius(figure: Ball, subject: Ball) -> f32 {
    figure.radius.min(0.5 * figure.center.distance(subject.center))
}
