//! Two members, as one of them sees the other.

use bevy::math::Vec3A;

use super::member::Member;

/// A swerve aims for this many clearances. The pull back to the reference takes some of that again.
pub(super) const AIMED_CLEARANCES: f32 = 2.25;

/// Two that are meant to be near aim for this share of their gap, so that they are left alone once they have it.
const ROUNDING: f32 = 0.9;

/// The greatest slope at which two that meet head on pass over and under each other.
const LIFT: f32 = 3.0;

/// With less clearance than this share of their radii, two members keep that much. A sidestep needs some room to act in.
const LEAST_CLEARANCE: f32 = 0.3;

/// Followers of one path are a train if their speeds differ by less than this share.
const TRAIN_TOLERANCE: f32 = 0.1;

/// Two walls are the faces of one if the cosine between their normals is below this.
const OPPOSITE_FACES: f32 = -0.99;

#[derive(Clone, Copy)]
pub(super) struct MemberPair<'a> {
    pub own: &'a Member,
    pub other: &'a Member,
    /// The distance between their axes at which they touch, and the gap that they should keep beyond that.
    pub contact: f32,
    pub clearance: f32,
    /// The direction away from the other, and the gap to it.
    pub away: Vec3A,
    pub gap: f32,
    pub claim: Claim,
}

/// Whose a destination is, if both are heading for it and only one can be there. It is the nearer one's, and the other
/// keeps off by itself. If they shared that dodge, neither would arrive.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Claim {
    Undisputed,
    Own,
    Other,
}

impl<'a> MemberPair<'a> {
    /// `None` if the two take no notice of each other.
    #[inline]
    pub fn new(own: &'a Member, other: &'a Member) -> Option<Self> {
        let separation = |apart: Vec3A| own.body.separation(&other.body, apart);
        let (apart, contact) = (separation(own.position - other.position), own.body.radius + other.body.radius);
        if !own.body.is_peer_of(&other.body) || is_wall_between(own, other, apart) {
            return None;
        }

        // They keep no more room than they are meant to have: between the carriages of a train, or at their goals.
        let is_train = are_train(own, other);
        let meant = match (own.destination, other.destination) {
            _ if is_train => Some(own.position - own.sidestep.offset - other.position + other.sidestep.offset),
            (here, there) => here.zip(there).map(|(here, there)| here - there),
        };
        let (meant_gap, distance) = (meant.map(|apart| separation(apart).length() - contact), apart.length());
        let overlaps = meant_gap.is_some_and(|gap| gap <= 0.0);
        if overlaps && is_train && (distance <= contact || own.reference_velocity != Vec3A::ZERO) {
            return None;
        }

        let clearance = own.body.clearance.max(other.body.clearance).max(LEAST_CLEARANCE * contact);
        let most = meant_gap.filter(|_| !overlaps).map_or(f32::INFINITY, |gap| ROUNDING * gap / AIMED_CLEARANCES);
        let away = apart.try_normalize().unwrap_or(Vec3A::X * (own.lot - other.lot).signum());
        let (clearance, gap) = (clearance.min(most), distance - contact);
        let claim = match overlaps {
            false => Claim::Undisputed,
            true if own.way_left() < other.way_left() => Claim::Own,
            true => Claim::Other,
        };
        Some(Self { own, other, contact, clearance, away, gap, claim })
    }

    /// How fast the gap shrinks.
    pub fn closing_speed(&self) -> f32 {
        (self.other.velocity() - self.own.velocity()).dot(self.away)
    }

    /// The unit vector to this one's right, as it passes at a relative `velocity`. The other's is the opposite.
    pub fn side_for(&self, velocity: Vec3A) -> Vec3A {
        let is_planar = self.own.body.plane_normal != Vec3A::ZERO;
        let up = if is_planar { self.own.body.plane_normal } else { Vec3A::Y };
        let right = velocity.cross(up).normalize_or(velocity.cross(Vec3A::X).normalize_or_zero());
        // With room above and below, a crowd spreads out in height too.
        let lift = if is_planar { 0.0 } else { LIFT * (self.own.lot - self.other.lot) };
        (right + up * lift).normalize_or_zero()
    }
}

/// Whether two followers of one path go along it together.
pub(super) fn are_train(own: &Member, other: &Member) -> bool {
    let [speed, other_speed] = [own, other].map(|member| member.reference_velocity.length_squared());
    own.body.path.is_some()
        && own.body.path == other.body.path
        && (speed - other_speed).abs() <= 2.0 * TRAIN_TOLERANCE * speed.max(other_speed)
        && own.reference_velocity.dot(other.reference_velocity) >= 0.0
}

/// Whether two members that are `apart` are beside the two faces of one wall.
fn is_wall_between(own: &Member, other: &Member, apart: Vec3A) -> bool {
    own.walls.first().zip(other.walls.first()).is_some_and(|(mine, theirs)| {
        mine.normal.dot(theirs.normal) < OPPOSITE_FACES
            && apart.dot(mine.normal) >= mine.slack + theirs.slack + own.body.clearance
    })
}
