//! Edits to the current sequence.

use bevy::prelude::*;

use super::editing::{NEW_SHOT_SECONDS, blank_path};
use crate::camerawork::{Actor, Cue, Impulse, Sequence, Shot, Subject};
use crate::editor::document::contents::Contents;
use crate::editor::document::edits::fit_to_durations;
use crate::editor::document::path_document::PartOwner;
use crate::editor::document::saveable::DocumentId;
use crate::editor::session::selection::{AimPoint, Selection};
use crate::editor::session::state::Session;
use crate::path::MotionPath;

/// It has one shot that waits for its knots, and cuts back to gameplay, so that a player is never left stuck.
pub(super) fn new_sequence(session: &mut Session) {
    let mut sequence = Sequence::of([blank_shot(session)]).back_to_gameplay(0.0);
    if session.view.is_flat {
        // A 2D camera flies over the walls.
        sequence.clearance = 0.0;
    }
    session.create_sequence("Cutscene", sequence);
    session.scrub_to(0.0);
}

/// The sequence has a clearance for all its shots.
fn blank_shot(session: &Session) -> Shot {
    Shot::new(blank_path(session).with_clearance(0.0), NEW_SHOT_SECONDS)
}

pub(super) fn add_shot(session: &mut Session) {
    insert_shot(session, blank_shot(session));
}

/// Puts a shot after the current one, or else at the end, and goes to it.
pub(super) fn insert_shot(session: &mut Session, shot: Shot) {
    let Some(sequence) = session.current_sequence() else { return };
    let after = session.current_shot();
    let shots = &mut session.sequences[sequence].sequence.shots;

    let index = after.map_or(shots.len(), |after| after + 1);
    shots.insert(index, shot);
    go_to_shot(session, sequence, index);
}

/// Makes a shot current. A paused playhead goes to it too, past its blend, unless it is there already.
pub(crate) fn go_to_shot(session: &mut Session, sequence: usize, shot: usize) {
    session.switch_to_part(PartOwner::Shot { sequence, shot });

    let document = &session.sequences[sequence];
    if let Some(blend) = document.sequence.shots.get(shot).map(|shot| shot.blend)
        && document.shot_at(session.playhead) != shot
    {
        session.playhead = document.start_of(shot) + blend;
    }
}

/// Keeps blends and cues within the current sequence, after the duration of a `shot` or of the ending has changed.
///
/// It starts from where they were before the drag, so that one which goes too far and comes back loses nothing.
pub(crate) fn fit_to_new_duration(session: &mut Session, shot: Option<usize>) {
    let Some(index) = session.current_sequence() else { return };
    let sequence = &mut session.sequences[index].sequence;

    if let Some(Contents::Sequence(before)) = session.history.committed(DocumentId::Sequence(index))
        && (before.cues.len(), before.shots.len()) == (sequence.cues.len(), sequence.shots.len())
    {
        sequence.cues.iter_mut().zip(&before.cues).for_each(|(cue, old)| cue.time = old.time);
        shot.into_iter().for_each(|shot| sequence.shots[shot].blend = before.shots[shot].blend);
    }
    fit_to_durations(sequence);
}

/// Moves a shot to another place in the order.
pub(crate) fn move_shot(session: &mut Session, from: usize, to: usize) {
    let Some(sequence) = session.current_sequence() else { return };
    let shots = &mut session.sequences[sequence].sequence.shots;
    if from < shots.len() && to < shots.len() {
        let shot = shots.remove(from);
        shots.insert(to, shot);
        go_to_shot(session, sequence, to);
    }
}

pub(super) fn add_actor(session: &mut Session) {
    let Some(sequence) = session.current_sequence() else { return };
    let actors = &mut session.sequences[sequence].sequence.actors;

    let actor = actors.len();
    actors.push(Actor::new(format!("Actor {actor}").as_str(), MotionPath::default()));
    session.switch_to_part(PartOwner::Actor { sequence, actor });
}

pub(super) fn add_cue(session: &mut Session) {
    let time = session.playhead;
    let Some(sequence) = session.sequence_mut().map(|document| &mut *document.sequence) else { return };
    sequence.cues.push(Cue::new(format!("cue {}", sequence.cues.len() + 1), time));
    fit_to_durations(sequence);
}

pub(super) fn add_impulse(session: &mut Session) {
    let impulse = Impulse::default().with_time(session.playhead);
    if let Some(document) = session.sequence_mut() {
        document.sequence.impulses.push(impulse);
    }
}

/// Has the current shot frame a point of the world, in place of its subjects or beside them.
pub(crate) fn frame_point(session: &mut Session, point: Vec3, keeps_others: bool) {
    let Some(local) = session.document().map(|document| document.point_to_local(point)) else { return };
    let Some(subjects) = session.shot_mut().map(|shot| &mut shot.framing.subjects) else { return };

    if !keeps_others {
        subjects.clear();
    }
    let index = subjects.len();
    subjects.push(Subject::new(local));
    session.selection = Selection::of_aim(AimPoint::Subject(index));
}

/// A sequence keeps at least one shot.
pub(super) fn can_remove_current(session: &Session) -> bool {
    match session.document().map(|document| document.owner()) {
        None => false,
        Some(Some(PartOwner::Shot { sequence, .. })) => session.sequences[sequence].sequence.shots.len() > 1,
        Some(_) => true,
    }
}

/// Removes the current path, with the shot, the actor or the obstacle that it belongs to.
pub(super) fn remove_current(session: &mut Session) {
    let Some(current) = session.current else { return };
    session.selection = Selection::default();

    match session.documents[current].owner() {
        None => session.documents[current].is_removed = true,
        Some(PartOwner::Obstacle { document, obstacle }) => {
            session.documents[document].path.obstacles.remove(obstacle);
            session.switch_to(document);
        }
        Some(PartOwner::Actor { sequence, actor }) => _ = session.sequences[sequence].sequence.actors.remove(actor),
        Some(PartOwner::Shot { sequence, shot }) => {
            let sequence = &mut session.sequences[sequence].sequence;
            sequence.shots.remove(shot);
            fit_to_durations(sequence);
        }
    }
}

pub(super) fn remove_sequence(session: &mut Session) {
    if let Some(document) = session.sequence_mut() {
        document.is_removed = true;
    }
}
