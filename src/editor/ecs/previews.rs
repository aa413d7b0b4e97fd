//! Keeps the current sequence's preview up to date, in the background.

use std::sync::Arc;

use bevy::math::Affine3A;
use bevy::prelude::*;

use super::sync_sequences::SequenceLinks;
use crate::camerawork::{CinemaError, Sequence, Target};
use crate::editor::document::equality::differ;
use crate::editor::document::preview::SequencePreview;
use crate::editor::session::state::Session;
use crate::runtime::{AvoidObstacles, Job, SequenceWorld, WorldObstacles};
use crate::transition::Optics;

/// The seconds between looks at where the game has moved the sequence and its subjects. A preview takes them to stand still there.
const SUBJECT_INTERVAL: f64 = 1.0;

/// What a preview is made from, but for its subjects.
struct PreviewSource {
    index: usize,
    sequence: Arc<Sequence>,
    /// The game camera's optics, and the count of the changes to what stands still.
    setting: (Optics, u64),
    to_world: Affine3A,
}

#[derive(Default)]
pub(super) struct PreviewWork {
    /// That of the latest job. There is one at most, and changes that come meanwhile start the next.
    source: Option<PreviewSource>,
    located: Vec<(Target, Affine3A)>,
    next_look: f64,
    job: Option<Job<Result<SequencePreview, CinemaError>>>,
    /// Whether that job was started by an edit or a change of the setting, and not only by something that keeps moving.
    is_for_edit: bool,
}

pub(super) fn update_preview(
    mut session: ResMut<Session>,
    (links, obstacles, time): (Res<SequenceLinks>, Res<WorldObstacles>, Res<Time<Real>>),
    (world, avoidance): (SequenceWorld, Query<&AvoidObstacles>),
    mut work: Local<PreviewWork>,
) {
    work.finish(&mut session);

    let Some((index, link)) = session.current_sequence().and_then(|index| Some((index, links.get(index)?))) else {
        return;
    };
    let setting = (session.game_optics(), obstacles.still_changes);
    let document = &mut session.sequences[index];
    let is_current = |last: &&PreviewSource| {
        last.index == index && !differ(&last.setting, &setting) && !document.sequence.differs_from(&last.sequence)
    };
    let last_place = work.source.as_ref().filter(is_current).map(|last| last.to_world);
    document.is_solving = last_place.is_none() || work.is_for_edit;

    let now = time.elapsed_secs_f64();
    if work.job.is_some() || (last_place.is_some() && now < work.next_look) {
        return;
    }
    work.next_look = now + SUBJECT_INTERVAL;
    let stage = world.stage_for(link.entity, &document.sequence, avoidance.get(link.entity).ok());
    if last_place.is_some_and(|last| !differ(&last, &document.to_world)) && !differ(&stage.located, &work.located) {
        return;
    }

    let sequence = document.sequence.snapshot().clone();
    work.source = Some(PreviewSource { index, sequence: sequence.clone(), setting, to_world: document.to_world });
    (work.located, work.is_for_edit) = (stage.located.clone(), last_place.is_none());
    work.job = Some(Job::on_any_thread(move || SequencePreview::new(&sequence, &stage, setting.0)));
}

impl PreviewWork {
    /// A failure leaves the last good preview in place.
    fn finish(&mut self, session: &mut Session) {
        let Some((outcome, source)) = self.job.as_mut().and_then(Job::poll).zip(self.source.as_ref()) else { return };
        (self.job, self.is_for_edit) = (None, false);

        let document = &mut session.sequences[source.index];
        match outcome {
            Ok(preview) => (document.preview, document.error) = (Some(preview), None),
            Err(error) => document.error = Some(error),
        }
    }
}
