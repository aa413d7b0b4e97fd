//! Finds who is near whom, by sorting the members along one axis: *sweep and prune*.
//!
//! The order hardly changes from frame to frame, so this costs far less than building a tree would.

use arrayvec::ArrayVec;
use bevy::math::{Vec3A, Vec4};

use super::member::{FORECAST_STEP, HORIZON, Member, NEIGHBOURS, Neighbours};

/// A meeting that is a second away is as pressing as one now that misses by this many times the distance to keep.
const REMOTENESS: f32 = 1.5;

/// What a sweep reads of a member. It is kept apart, so that a sweep stays within the processor's cache.
#[derive(Clone, Copy)]
struct Entry {
    position: Vec3A,
    /// Its mean velocity over the first half of its forecast.
    velocity: Vec3A,
    /// Its place along the axis.
    along: f32,
    /// The radius of a ball round its body and half of its clearance.
    size: f32,
    slot: u32,
    layers: [u32; 2],
}

const LANES: usize = 4;

/// Four entries in a row, each in one lane of the processor's vectors.
struct EntryGroup {
    positions: [Vec4; 3],
    velocities: [Vec4; 3],
    sizes: Vec4,
}

impl EntryGroup {
    fn new(entries: &[Entry]) -> Self {
        let lanes =
            |of: &dyn Fn(&Entry) -> f32| Vec4::from_array([0, 1, 2, 3].map(|lane| of(&entries[lane % entries.len()])));
        Self {
            positions: [0, 1, 2].map(|axis| lanes(&|entry| entry.position[axis])),
            velocities: [0, 1, 2].map(|axis| lanes(&|entry| entry.velocity[axis])),
            sizes: lanes(&|entry| entry.size),
        }
    }

    /// How little each matters to an entry: the squares of their closest approach and of the time until then.
    #[inline]
    fn remoteness_from(&self, own: &Entry) -> Vec4 {
        let less = |[x, y, z]: [Vec4; 3], own: Vec3A| [x - own.x, y - own.y, z - own.z];
        let dot = |a: [Vec4; 3], b: [Vec4; 3]| a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
        let (apart, velocity) = (less(self.positions, own.position), less(self.velocities, own.velocity));

        let (nearing, speed) = (-dot(apart, velocity), dot(velocity, velocity));
        let time = (nearing / (speed + f32::MIN_POSITIVE)).clamp(Vec4::ZERO, Vec4::splat(HORIZON));
        let (miss, sizes) = (dot(apart, apart) - time * (2.0 * nearing - time * speed), self.sizes + own.size);
        miss / (sizes * sizes) + REMOTENESS.powi(2) * time * time
    }
}

#[derive(Default)]
pub(super) struct LineUp {
    entries: Vec<Entry>,
    groups: Vec<EntryGroup>,
    /// The index of each slot's entry.
    places: Vec<usize>,
    largest: f32,
    /// The range of the members' velocities along the axis.
    speed_range: f32,
}

impl LineUp {
    pub fn sort(&mut self, members: &[Member]) {
        self.entries.retain(|entry| members[entry.slot as usize].is_present);
        self.places.clear();
        self.places.resize(members.len(), usize::MAX);
        self.entries.iter().for_each(|entry| self.places[entry.slot as usize] = 0);

        let axis = longest_axis(members);
        let entry_of = |slot: usize| {
            let Member { position, forecast, body, .. } = &members[slot];
            let (velocity, size) = ((forecast[2] - position) / (2.0 * FORECAST_STEP), body.reach());
            let (size, layers) = (size + 0.5 * body.clearance, [body.layers, body.avoids]);
            Entry { position: *position, velocity, along: position[axis], size, slot: slot as u32, layers }
        };
        self.entries.iter_mut().for_each(|entry| *entry = entry_of(entry.slot as usize));
        self.entries.extend(
            (0..members.len()).filter(|&slot| members[slot].is_present && self.places[slot] != 0).map(entry_of),
        );
        self.entries.sort_unstable_by(|a, b| a.along.total_cmp(&b.along).then(a.slot.cmp(&b.slot)));

        self.entries.iter().enumerate().for_each(|(index, entry)| self.places[entry.slot as usize] = index);

        self.groups.clear();
        self.groups.extend(self.entries.chunks(LANES).map(EntryGroup::new));

        let speeds = || self.entries.iter().map(|entry| entry.velocity[axis]);
        self.speed_range = speeds().fold(f32::MIN, f32::max) - speeds().fold(f32::MAX, f32::min);
        self.largest = self.entries.iter().map(|entry| entry.size).fold(0.0, f32::max);
    }

    /// The peers of the member in a slot that are most pressing.
    pub fn neighbours_of(&self, slot: usize) -> Neighbours {
        let own = &self.entries[self.places[slot]];
        let reach = 2.0 * (own.size + self.largest) + HORIZON * self.speed_range;
        let first = self.entries.partition_point(|other| other.along < own.along - reach);
        let end = self.entries.partition_point(|other| other.along <= own.along + reach);

        let (mut best, mut bound) = (ArrayVec::<(f32, u32), NEIGHBOURS>::new(), f32::INFINITY);
        // The nearest in the order come first, which lowers the bound soonest.
        let middle = self.places[slot] / LANES;
        for group in (middle..end.div_ceil(LANES)).chain((first / LANES..middle).rev()) {
            let remoteness = self.groups[group].remoteness_from(own);
            if !remoteness.cmplt(Vec4::splat(bound)).any() {
                continue;
            }
            for (other, remoteness) in self.entries[group * LANES..].iter().zip(remoteness.to_array()) {
                let is_peer = own.layers[0] & other.layers[1] != 0 && own.layers[1] & other.layers[0] != 0;
                if remoteness < bound && other.slot != own.slot && is_peer {
                    best.truncate(NEIGHBOURS - 1);
                    best.insert(best.partition_point(|known| known.0 <= remoteness), (remoteness, other.slot));
                    bound = best.get(NEIGHBOURS - 1).map_or(bound, |last| last.0);
                }
            }
        }
        best.into_iter().map(|(_, slot)| slot).collect()
    }

    /// Calls `found` with the slots of each two members whose bodies may be within `distance` of each other.
    pub fn pairs_within(&self, distance: f32, mut found: impl FnMut([usize; 2])) {
        for (index, own) in self.entries.iter().enumerate() {
            let (reach, end) = (own.size + distance, own.along + own.size + distance + self.largest);
            for other in self.entries[index + 1..].iter().take_while(|other| other.along <= end) {
                if own.position.distance_squared(other.position) < (reach + other.size).powi(2) {
                    found([own.slot as usize, other.slot as usize]);
                }
            }
        }
    }
}

fn longest_axis(members: &[Member]) -> usize {
    let positions = members.iter().filter(|member| member.is_present).map(|member| member.position);
    let (low, high) = positions.fold((Vec3A::MAX, Vec3A::MIN), |(low, high), own| (low.min(own), high.max(own)));
    (high - low).max_position()
}
