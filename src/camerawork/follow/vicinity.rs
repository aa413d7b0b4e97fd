//! The obstacles near the arm, now and over the next second.

use arrayvec::ArrayVec;
use bevy::math::DVec3;

use crate::geometry::{Aabb, AabbExt, SignedDistance, SilhouetteSearch, TangentPlane, bounding_box, may_overlap};
use crate::transition::{Wall, Walls};

/// The most posts that one line of sight looks past. Behind more, it is taken to be clear.
const MAX_POSTS: usize = 3;

/// A post's middle is taken to lie this share of the greatest width behind the face that is seen.
const POST_DEPTH: f64 = 0.3;

/// The obstacles near the arm, in its reference frame.
pub(crate) struct Vicinity {
    /// Those that stand still, and the bounds of each. A plan casts hundreds of rays, most of which miss most walls.
    pub still: Walls,
    still_bounds: Vec<Option<Aabb>>,
    /// Those that move, where they are now.
    pub moving: Vec<MovingWall>,
    /// The bounds of meshes that cannot be measured yet.
    pub unready: Vec<Aabb>,
    pub up: DVec3,
    /// Anything narrower than this may pass between the camera and its subject.
    pub post_width: f64,
}

/// An obstacle that moves, at one time.
#[derive(Clone)]
pub(crate) struct MovingWall {
    pub wall: Wall,
    /// Whether it is no wider than a character. It is then kept away from, but may cross the picture.
    pub is_passer_by: bool,
}

impl Vicinity {
    /// Has nothing that moves or is unready.
    pub fn new(still: Walls, up: DVec3, post_width: f64) -> Self {
        let bounds_of = |wall: &Wall| wall.collider.bounds.map(|bounds| bounds.transformed(wall.pose.to_affine()));
        let still_bounds = still.0.iter().map(bounds_of).collect();
        Self { still, still_bounds, moving: Vec::new(), unready: Vec::new(), up, post_width }
    }

    pub fn now(&self) -> VicinityAt<'_> {
        self.with(&self.moving)
    }

    /// The surroundings at another time, when the obstacles that move are these.
    pub(super) fn with<'a>(&'a self, moving: &'a [MovingWall]) -> VicinityAt<'a> {
        VicinityAt { all: self, moving }
    }
}

/// The surroundings at one time.
#[derive(Clone, Copy)]
pub(crate) struct VicinityAt<'a> {
    pub all: &'a Vicinity,
    moving: &'a [MovingWall],
}

impl<'a> VicinityAt<'a> {
    /// All but the passers-by.
    pub fn walls(self) -> impl Iterator<Item = &'a Wall> {
        self.all.still.0.iter().chain(self.moving_walls())
    }

    fn moving_walls(self) -> impl Iterator<Item = &'a Wall> {
        self.moving.iter().filter(|own| !own.is_passer_by).map(|own| &own.wall)
    }

    /// Those of the walls that may reach into a region.
    fn walls_in(self, region: Aabb) -> impl Iterator<Item = &'a Wall> {
        let still = self.all.still.0.iter().zip(&self.all.still_bounds);
        let near = still.filter(move |(_, bounds)| may_overlap(**bounds, Some(region)));
        near.map(|(wall, _)| wall).chain(self.moving_walls())
    }

    /// The first wall along a unit direction, within `most`.
    pub fn hit(self, from: DVec3, direction: DVec3, most: f64) -> Option<SignedDistance> {
        self.ball_hit(from, direction, 0.0, most)
    }

    /// The same for a ball of some radius.
    pub fn ball_hit(self, from: DVec3, direction: DVec3, radius: f64, most: f64) -> Option<SignedDistance> {
        self.walls_in(bounding_box([from, from + direction * most]).grown(radius)).fold(
            None,
            |nearest: Option<SignedDistance>, wall| {
                wall.cast(from, direction, radius, nearest.map_or(most, |hit| hit.distance)).or(nearest)
            },
        )
    }

    pub fn lies_between(self, from: DVec3, to: DVec3) -> bool {
        let (direction, length) = (to - from).normalize_and_length();
        length > 0.0 && self.hit(from, direction, length).is_some()
    }

    /// The first wall along a unit direction that is not a post.
    pub fn blocker(self, from: DVec3, direction: DVec3, most: f64) -> Option<SignedDistance> {
        let mut start = 0.0;
        for _ in 0..=MAX_POSTS {
            let hit = self.hit(from + direction * start, direction, most - start)?;
            let distance = start + hit.distance;
            if !self.is_post(TangentPlane { point: from + direction * distance, normal: hit.normal }) {
                return Some(SignedDistance { distance, ..hit });
            }
            start = Some(distance + self.all.post_width).filter(|&start| start < most)?;
        }
        None
    }

    /// Where the subject's line to the eye is first blocked, if it is.
    pub fn occluder(self, subject: DVec3, eye: DVec3) -> Option<TangentPlane> {
        let (direction, length) = (eye - subject).normalize_and_length();
        let hit = (length > 0.0).then(|| self.blocker(subject, direction, length))??;
        Some(TangentPlane { point: subject + direction * hit.distance, normal: hit.normal })
    }

    /// Whether an upright face belongs to a thin post, which it does if a small level loop round it meets nothing.
    pub fn is_post(self, TangentPlane { point, normal }: TangentPlane) -> bool {
        let outwards = normal.reject_from_normalized(self.all.up);
        if outwards.length_squared() < 0.5 || self.all.post_width == 0.0 {
            return false;
        }
        let outwards = outwards.normalize() * self.all.post_width;
        let (sideways, middle) = (outwards.cross(self.all.up), point - POST_DEPTH * outwards);
        let corners = [outwards, sideways, -outwards, -sideways, outwards].map(|corner| middle + corner);
        corners.windows(2).all(|side| !self.lies_between(side[0], side[1]))
    }

    /// The nearest point of any obstacle, within `range`.
    pub fn nearest(self, eye: DVec3, range: f64) -> Option<TangentPlane> {
        let nearer = |nearest: SignedDistance, own: &MovingWall| {
            own.wall.gap(eye, nearest.distance.max(f64::MIN_POSITIVE)).unwrap_or(nearest)
        };
        let SignedDistance { distance, normal } = self.moving.iter().fold(self.all.still.nearest(eye, range), nearer);
        (distance < range).then(|| TangentPlane { point: eye - normal * distance, normal })
    }

    /// The two edges whose shadows are nearest to the eye, within `range`. `wall` is what is nearest to the eye itself.
    pub fn silhouettes(
        self,
        [target, eye]: [DVec3; 2],
        range: f64,
        wall: Option<TangentPlane>,
    ) -> ArrayVec<TangentPlane, 2> {
        let mut known = ArrayVec::<_, 3>::from_iter(wall.filter(|wall| wall.height_of(target) > 0.0));
        let (mut found, region) = (ArrayVec::new(), bounding_box([target, eye]).grown(range));
        while !found.is_full() {
            let nearest = self.walls_in(region).fold(None, |nearest: Option<(f64, TangentPlane)>, wall| {
                let range = nearest.map_or(range, |(gap, _)| gap);
                wall.silhouette(&SilhouetteSearch { target, eye, range, known: &known }).or(nearest)
            });
            let Some((_, plane)) = nearest else { break };
            known.push(plane);
            found.push(plane);
        }
        found
    }
}
