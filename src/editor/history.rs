//! Undo and redo, by keeping whole states. No edit has to know how to reverse itself.

use std::sync::Arc;

use super::session::{Session, differ};
use crate::path::MotionPath;

/// Old steps are forgotten once history holds this many knots.
const MOST_KNOTS: usize = 2_000_000;

/// The documents that a step changed, each with its state on the far side of that step.
type Step = Vec<(usize, Option<Arc<MotionPath>>)>;

#[derive(Default)]
pub(super) struct History {
    pub past: Vec<Step>,
    pub future: Vec<Step>,
}

impl Session {
    /// Makes one step of everything that has changed since the last.
    pub fn commit(&mut self) {
        let mut step = Step::new();
        for (index, document) in self.documents.iter_mut().enumerate() {
            let has_changed = match (document.committed.as_deref(), document.present()) {
                (Some(old), Some(new)) => differ(old, new),
                (old, new) => old.is_some() != new.is_some(),
            };
            if has_changed {
                let new = document.present().cloned().map(Arc::new);
                step.push((index, std::mem::replace(&mut document.committed, new)));
            }
        }
        if step.is_empty() {
            return;
        }
        let History { past, future } = &mut self.history;
        past.push(step);
        future.clear();
        let size =
            |step: &Step| step.iter().flat_map(|change| &change.1).map(|path| 50 + path.knots.len()).sum::<usize>();
        let kept = past
            .iter()
            .rev()
            .scan(0, |total, step| Some(std::mem::replace(total, *total + size(step))))
            .take_while(|&total| total < MOST_KNOTS)
            .count();
        past.drain(..past.len() - kept);
    }

    pub fn undo(&mut self) {
        self.commit();
        let back = self.history.past.pop().map(|step| self.cross(step));
        self.history.future.extend(back);
    }

    pub fn redo(&mut self) {
        self.commit();
        let back = self.history.future.pop().map(|step| self.cross(step));
        self.history.past.extend(back);
    }

    /// Goes to the far side of a step, and returns the way back.
    fn cross(&mut self, mut step: Step) -> Step {
        for (index, state) in step.iter_mut().rev() {
            let document = &mut self.documents[*index];
            std::mem::swap(&mut document.committed, state);
            document.is_removed = document.committed.is_none();
            if let Some(path) = document.committed.as_deref() {
                document.path = path.clone();
                self.turn_to(*index);
            }
        }
        self.drag = None;
        self.tidy();
        step
    }
}
