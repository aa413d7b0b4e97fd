//! The session's lists of documents: finding and adding them, and their history.

use std::path::PathBuf;

use bevy::prelude::default;

use super::state::Session;
use crate::camerawork::Sequence;
use crate::editor::document::history::{DocumentLists, History};
use crate::editor::document::path_document::PathDocument;
use crate::editor::document::saveable::{DocumentId, Saveable};
use crate::editor::document::sequence_document::SequenceDocument;
use crate::path::MotionPath;
use crate::runtime::AvoidObstacles;

impl Session {
    pub fn saveable(&self, id: DocumentId) -> &dyn Saveable {
        match id {
            DocumentId::Path(index) => &self.documents[index],
            DocumentId::Sequence(index) => &self.sequences[index],
            DocumentId::Generator(index) => &self.generators[index],
        }
    }

    pub fn saveable_mut(&mut self, id: DocumentId) -> &mut dyn Saveable {
        match id {
            DocumentId::Path(index) => &mut self.documents[index],
            DocumentId::Sequence(index) => &mut self.sequences[index],
            DocumentId::Generator(index) => &mut self.generators[index],
        }
    }

    /// Every document, with those that have been removed.
    pub fn document_ids(&self) -> impl Iterator<Item = DocumentId> + use<> {
        DocumentId::all([self.documents.len(), self.sequences.len(), self.generators.len()])
    }

    /// A document names other files relative to its own. One with no file names them as if it were in the session's folder.
    pub fn file_or_stand_in(&self, document: Option<DocumentId>) -> PathBuf {
        let own = document.and_then(|id| self.saveable(id).storage().file.clone());
        own.unwrap_or_else(|| self.folder.join("new"))
    }

    pub fn first_unsaved(&self) -> Option<DocumentId> {
        self.document_ids().find(|&id| self.saveable(id).is_unsaved())
    }

    /// Adds a path that the user has made, makes it current, and returns its index. This can be undone.
    pub fn create_document(&mut self, name: &str, path: MotionPath) -> usize {
        let index = self.documents.len();
        let name = self.unused_name(name);
        self.documents.push(PathDocument {
            name,
            path: path.into(),
            avoids: Some(AvoidObstacles::default()),
            ..default()
        });
        self.switch_to(index);
        index
    }

    /// The same for a sequence, whose first shot becomes current.
    pub fn create_sequence(&mut self, name: &str, sequence: Sequence) -> usize {
        let index = self.sequences.len();
        let name = self.unused_name(name);
        self.sequences.push(SequenceDocument { name, sequence: sequence.into(), ..default() });
        self.show(DocumentId::Sequence(index));
        index
    }

    /// Adds a path that the game has already, and returns its index. This is no step of history.
    pub fn adopt_document(&mut self, name: String, path: MotionPath) -> usize {
        self.documents.push(PathDocument { name, path: path.into(), is_the_games: true, ..default() });
        self.take_as_given(DocumentId::Path(self.documents.len() - 1), true);
        self.documents.len() - 1
    }

    /// The same for a sequence.
    pub fn adopt_sequence(&mut self, name: String, sequence: Sequence) -> usize {
        self.sequences.push(SequenceDocument { name, sequence: sequence.into(), ..default() });
        self.take_as_given(DocumentId::Sequence(self.sequences.len() - 1), true);
        self.sequences.len() - 1
    }

    /// Notes that what a document holds now is the game's doing, and no step of history.
    pub fn take_as_given(&mut self, id: DocumentId, counts_as_saved: bool) {
        let contents = self.saveable(id).contents();
        self.history.set_committed(id, contents.clone());
        if counts_as_saved {
            self.saveable_mut(id).storage_mut().saved = contents;
        }
    }

    /// Removes what the game has despawned. If it had unsaved edits, undo brings it back and its recovery copy stays.
    pub fn lose_to_game(&mut self, id: DocumentId) {
        let document = self.saveable_mut(id);
        let was_unsaved = document.is_unsaved();
        document.restore(None);
        document.storage_mut().recovery = None;
        if !was_unsaved {
            self.take_as_given(id, false);
        }
    }

    /// `stem`, with a number after it if another document has that name.
    fn unused_name(&self, stem: &str) -> String {
        let live = || self.document_ids().map(|id| self.saveable(id)).filter(|document| !document.holds(None));
        let mut name = stem.to_owned();
        let mut number = 1;
        while live().any(|other| other.name() == name) {
            number += 1;
            name = format!("{stem} {number}");
        }
        name
    }

    /// Makes one step of history of everything that has changed since the last.
    pub fn commit(&mut self) {
        let (history, mut lists) = self.history_and_documents();
        history.commit(&mut lists);
    }

    /// Parts have handed their edits on by then.
    fn history_and_documents(&mut self) -> (&mut History, DocumentLists<'_>) {
        self.reconcile_parts();
        let Self { history, documents, sequences, generators, .. } = self;
        (history, DocumentLists { paths: documents, sequences, generators })
    }

    pub fn undo(&mut self) {
        self.travel(History::undo);
    }

    pub fn redo(&mut self) {
        self.travel(History::redo);
    }

    /// Takes a step through history, and shows what it has changed.
    fn travel(&mut self, step: fn(&mut History, &mut DocumentLists) -> Option<Vec<DocumentId>>) {
        let (history, mut lists) = self.history_and_documents();
        let Some(restored) = step(history, &mut lists) else { return };

        let changed_parts = self.reconcile_parts();
        for document in restored {
            self.show(document);
        }
        if let [only] = changed_parts[..] {
            self.switch_to(only);
        }
        self.drag = None;
        self.drop_stale_indices();
    }
}
