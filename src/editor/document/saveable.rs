//! What all documents have in common: a name, a file, and contents that history can put back.

use std::path::{Path, PathBuf};

use super::contents::Contents;
use super::storage::{
    GENERATOR_RECOVERY_SUFFIX, RECOVERY_SUFFIX, SEQUENCE_RECOVERY_SUFFIX, StorageState, modified_time,
};

/// A document, by its index in the session's list of its kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum DocumentId {
    Path(usize),
    Sequence(usize),
    Generator(usize),
}

impl DocumentId {
    /// Every one, given how many paths, sequences and generators there are.
    pub fn all([paths, sequences, generators]: [usize; 3]) -> impl Iterator<Item = Self> {
        (0..paths).map(Self::Path).chain((0..sequences).map(Self::Sequence)).chain((0..generators).map(Self::Generator))
    }
}

pub(crate) trait Saveable {
    fn name(&self) -> &str;
    fn rename(&mut self, name: String);
    fn storage(&self) -> &StorageState;
    fn storage_mut(&mut self) -> &mut StorageState;

    /// A copy of what it holds. `None` if it has been removed.
    fn contents(&self) -> Option<Contents>;

    /// Whether [`Self::contents`] would give this. It makes no copy.
    fn holds(&self, contents: Option<&Contents>) -> bool;

    /// Replaces what it holds. `None` removes it.
    fn restore(&mut self, contents: Option<&Contents>);

    /// Whether it holds nothing that would be missed.
    fn is_blank(&self) -> bool;

    /// Whether quitting would lose anything.
    fn is_unsaved(&self) -> bool {
        let is_removed = self.holds(None);
        match &self.storage().saved {
            _ if is_removed => false,
            Some(saved) => !self.holds(Some(saved)),
            None => !self.is_blank(),
        }
    }

    /// Notes that this is its file, and that the two agree.
    fn mark_saved(&mut self, file: &Path) {
        self.storage_mut().delete_recovery_copy();
        let saved = self.contents();
        *self.storage_mut() = StorageState {
            file: Some(file.into()),
            saved,
            modified: modified_time(file),
            is_unread: false,
            recovery: None,
        };
    }
}

/// Where a document's recovery copy goes: beside its file, or in `folder` if it has none.
pub(crate) fn recovery_file(id: DocumentId, document: &dyn Saveable, folder: &Path) -> PathBuf {
    let suffix = match id {
        DocumentId::Path(_) => RECOVERY_SUFFIX,
        DocumentId::Sequence(_) => SEQUENCE_RECOVERY_SUFFIX,
        DocumentId::Generator(_) => GENERATOR_RECOVERY_SUFFIX,
    };
    if let Some(file) = &document.storage().file {
        let name = file.file_name().unwrap_or_default().to_string_lossy();
        return file.with_file_name(format!(".{name}{suffix}"));
    }

    let name: String = document.name().chars().map(|c| if c.is_alphanumeric() || c == ' ' { c } else { '_' }).collect();
    folder.join(format!(".{name}{suffix}"))
}
