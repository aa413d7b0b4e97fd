//! What the session does as time passes, with no input from the user.

use bevy::prelude::*;

use crate::editor::commands::remembering::PreferencesFile;
use crate::editor::commands::{playback, recovery, watching};
use crate::editor::session::state::Session;

/// The seconds between looks at the disk. A crash loses about this much work; a shorter time writes more often.
const POLL_INTERVAL: f64 = 1.0;

#[derive(Resource)]
pub(super) struct RememberedIn(pub PreferencesFile);

/// It runs on real time, so the editor works in a paused game.
pub(super) fn tick(
    mut session: ResMut<Session>,
    time: Res<Time<Real>>,
    mut exit: MessageWriter<AppExit>,
    remembered: Option<ResMut<RememberedIn>>,
    mut next_poll: Local<Option<f64>>,
) {
    if next_poll.is_none() {
        recovery::offer_orphans(&mut session);
    }

    // A poll during a drag could reload the path under it. One while quitting would write the discarded copies again.
    let now = time.elapsed_secs_f64();
    if session.wants_to_quit {
        exit.write(AppExit::Success);
    } else if next_poll.is_none_or(|due| now >= due) && session.drag.is_none() {
        *next_poll = Some(now + POLL_INTERVAL);
        write_files(&mut session, remembered);
    }

    playback::advance(&mut session, time.delta_secs_f64());
    session.update_analysis();
}

/// Leaves a recovery copy of the last edits when the editor closes.
pub(super) fn flush_files(mut session: ResMut<Session>, remembered: Option<ResMut<RememberedIn>>) {
    write_files(&mut session, remembered);
}

fn write_files(session: &mut Session, remembered: Option<ResMut<RememberedIn>>) {
    watching::poll_files(session);
    if let Some(mut file) = remembered {
        file.0.update(&session.preferences);
    }
}
