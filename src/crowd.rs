//! Movers that avoid each other.
//!
//! A *member* is an obstacle that also avoids obstacles. It has a *reference*: the motion that it would have by itself.
//! In each frame it gets a *sidestep*, which is an offset from that and a tempo at which to play it. A member that
//! meets nothing has none, and is exactly on its reference.
//!
//! | File | Job |
//! |---|---|
//! | [`body`], [`member`] | A member's outline, what it tells the crowd, and what it gets back |
//! | [`pair`] | The space between two members |
//! | [`line_up`] | Finds who is near whom |
//! | [`avoidance`] | The acceleration with which two members share a dodge |
//! | [`right_of_way`] | Who gives way, where there is no room to pass |
//! | [`steering`] | Adds the pull back to the reference, and moves the sidestep on |
//! | [`contact`] | Makes sure that no two touch. It trusts no step before it |
//!
//! `optimize/departure` plans one mover's best way past obstacles that take no notice of it, which takes about a
//! millisecond. Here both sides react in every frame, so a law in closed form is enough, and takes about a microsecond.
//!
//! The rates and ranges in these files were fitted together, by a random search over crowds of 2 to 100 that cross circles
//! and pass doors and corridors, in space and in a plane. It weighed the time to arrive, the mean jerk and the least gap.

mod avoidance;
mod body;
mod contact;
mod line_up;
mod member;
mod pair;
mod right_of_way;
mod steering;

use bevy::tasks::ComputeTaskPool;
pub(crate) use body::CrowdBody;
use contact::ContactGuard;
use line_up::LineUp;
pub(crate) use member::{CrowdLimits, FORECAST_POINTS, FORECAST_STEP, HORIZON, Member, NearWall, Sidestep};
use member::{Neighbours, Reaction};

use crate::slices::share_out;

/// The members of one task. Waking another thread pays from about two of these.
const CHUNK: usize = 64;

/// All members. Each keeps its *slot* for as long as it stays.
#[derive(Default)]
pub(crate) struct Crowd {
    members: Vec<Member>,
    vacant: Vec<usize>,
    /// How many have ever joined.
    joined: u32,
    /// For each slot, whom its member reacts to, and how.
    views: Vec<(Neighbours, Reaction)>,
    line_up: LineUp,
    guard: ContactGuard,
}

impl Crowd {
    /// Adds a member, and returns its slot. Ties go to those that joined first.
    pub fn join(&mut self) -> usize {
        let slot = self.vacant.pop().unwrap_or(self.members.len());
        self.members.resize_with(self.members.len().max(slot + 1), Member::default);
        self.members[slot] = Member::new(self.joined);
        self.joined = self.joined.wrapping_add(1);
        slot
    }

    /// Removes the members for whose slots `stays` is false.
    pub fn retain(&mut self, stays: impl Fn(usize) -> bool) {
        for (slot, member) in self.members.iter_mut().enumerate().filter(|(slot, own)| own.is_present && !stays(*slot))
        {
            *member = Member::default();
            self.vacant.push(slot);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.members.len() == self.vacant.len()
    }

    pub fn member(&self, slot: usize) -> &Member {
        &self.members[slot]
    }

    pub fn member_mut(&mut self, slot: usize) -> &mut Member {
        &mut self.members[slot]
    }

    /// Plays one frame, once every member has been brought up to date.
    pub fn step(&mut self) {
        let members = &mut self.members[..];
        members.iter_mut().for_each(Member::predict);
        self.line_up.sort(members);

        self.views.resize_with(members.len(), Default::default);
        let react = |(chunk, views): (usize, &mut [(Neighbours, Reaction)])| {
            for (slot, (neighbours, reaction)) in
                (chunk * CHUNK..).zip(views).filter(|(slot, _)| members[*slot].is_present)
            {
                if members[slot].is_review_due() {
                    *neighbours = self.line_up.neighbours_of(slot);
                }
                *reaction = avoidance::react(&members[slot], neighbours, members);
            }
        };
        let chunks = self.views.chunks_mut(CHUNK).enumerate();
        match ComputeTaskPool::try_get().filter(|pool| pool.thread_num() > 1 && members.len() > 2 * CHUNK) {
            Some(pool) => share_out(pool, chunks, react),
            None => chunks.for_each(react),
        }

        for (member, (_, reaction)) in members.iter_mut().zip(&self.views).filter(|(member, _)| member.is_present) {
            member.reaction = *reaction;
            member.count_down_to_review();
            right_of_way::update(member);
            steering::steer(member);
        }
        self.guard.keep_apart(members, &self.line_up);
        members.iter_mut().filter(|member| member.is_present).for_each(steering::advance);
    }
}
