//! Files: saving, opening, noticing changes on disk, and recovery copies.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use bevy::prelude::default;

use super::session::{Dialog, Document, Purpose, Session, differ};
use crate::formats::{self, FileError, Format, ReadOptions};
use crate::path::MotionPath;

const RECOVERY: &str = ".recovery.ron";

#[derive(Default)]
pub(super) struct Storage {
    pub file: Option<PathBuf>,
    /// The path as its file has it, or as the game made it.
    pub saved: Option<Arc<MotionPath>>,
    pub modified: Option<SystemTime>,
    /// The recovery copy that is on disk, and what it holds.
    pub recovery: Option<(PathBuf, Arc<MotionPath>)>,
}

fn modified(file: &Path) -> Option<SystemTime> {
    fs::metadata(file).and_then(|metadata| metadata.modified()).ok()
}

/// Whether a file can hold everything about a path.
pub(super) fn is_native(file: &Path) -> bool {
    matches!(Format::of(file), Ok(Format::Ron | Format::Json))
}

pub(super) fn name_of(file: &Path) -> String {
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    name.trim_start_matches('.').split('.').next().unwrap_or_default().into()
}

impl Document {
    fn recovery_file(&self, folder: &Path) -> PathBuf {
        let safe: String = self.name.chars().map(|c| if c.is_alphanumeric() || c == ' ' { c } else { '_' }).collect();
        match &self.storage.file {
            Some(file) => {
                file.with_file_name(format!(".{}{RECOVERY}", file.file_name().unwrap_or_default().to_string_lossy()))
            }
            None => folder.join(format!(".{safe}{RECOVERY}")),
        }
    }

    fn drop_recovery(&mut self) {
        self.storage.recovery.take().into_iter().for_each(|(file, _)| _ = fs::remove_file(file));
    }

    /// Notes that the path and this file now agree.
    fn agree_with(&mut self, file: &Path) {
        self.drop_recovery();
        self.storage = Storage {
            file: Some(file.into()),
            saved: Some(Arc::new(self.path.clone())),
            modified: modified(file),
            recovery: None,
        };
    }
}

impl Session {
    /// Ties a document to the file that it came from, and offers any recovery copy of that.
    pub fn attach(&mut self, index: usize, file: &Path) {
        self.documents[index].agree_with(file);
        let file = self.documents[index].recovery_file(&self.folder);
        if file.exists() {
            self.dialogs.retain(|dialog| !matches!(dialog, Dialog::Recover { file: other, .. } if *other == file));
            self.dialogs.push(Dialog::Recover { document: Some(index), file });
        }
    }

    /// Offers the recovery copies in the folder that belong to no open file.
    pub fn find_orphans(&mut self) {
        let files = fs::read_dir(&self.folder).into_iter().flatten().flatten().map(|entry| entry.path());
        for file in files.filter(|file| file.to_string_lossy().ends_with(RECOVERY)) {
            if !self
                .dialogs
                .iter()
                .any(|dialog| matches!(dialog, Dialog::Recover { file: other, .. } if *other == file))
            {
                self.dialogs.push(Dialog::Recover { document: None, file });
            }
        }
    }

    pub fn recover(&mut self, document: Option<usize>, file: &Path) {
        match formats::load(file, &default()) {
            Ok(imported) => {
                let recovered = match document {
                    Some(index) => {
                        self.turn_to(index);
                        &mut self.documents[index]
                    }
                    None => self.add(&name_of(file), default()),
                };
                recovered.storage.recovery = Some((file.into(), Arc::new(imported.path.clone())));
                recovered.path = imported.path;
            }
            Err(error) => self.complain(error),
        }
    }

    pub fn ask_for_file(&mut self, purpose: Purpose) {
        let stem = self
            .document()
            .map_or(String::new(), |document| document.name.to_lowercase().replace([' ', '/', '\\'], "_"));
        let name = match purpose {
            Purpose::Open | Purpose::Import => String::new(),
            Purpose::SaveAs => format!("{stem}.path.ron"),
            Purpose::Export => format!("{stem}.glb"),
        };
        self.dialogs.push(Dialog::File { purpose, name, z_up: false, problem: None, is_overwrite: false });
    }

    /// Does what a file was asked for.
    pub fn use_file(&mut self, purpose: Purpose, file: &Path, z_up: bool) -> Result<(), String> {
        match purpose {
            Purpose::SaveAs if !is_native(file) => {
                Err("The name must end in .path.ron or .path.json. Export writes the other formats.".into())
            }
            Purpose::SaveAs | Purpose::Export => {
                self.write(file, purpose == Purpose::SaveAs).map_err(|error| error.to_string())
            }
            Purpose::Open | Purpose::Import => {
                let is_own = purpose == Purpose::Open && is_native(file);
                let open = self
                    .listed()
                    .find(|(_, document)| is_own && document.storage.file.as_deref() == Some(file))
                    .map(|found| found.0);
                if let Some(open) = open {
                    self.turn_to(open);
                    return Ok(());
                }
                let mut imported =
                    formats::load(file, &ReadOptions { z_up, ..default() }).map_err(|error| error.to_string())?;
                if !is_own {
                    formats::relocate(&mut imported.path, file, self.folder.join("new"));
                }
                self.add(&name_of(file), imported.path);
                if is_own {
                    self.attach(self.documents.len() - 1, file);
                }
                self.say(imported.notes.join("; "));
                self.frame();
                Ok(())
            }
        }
    }

    pub fn save(&mut self) {
        let Some((index, storage)) = self.current.map(|index| (index, &self.documents[index].storage)) else { return };
        match storage.file.clone() {
            None => self.ask_for_file(Purpose::SaveAs),
            Some(file) if modified(&file).is_some_and(|now| Some(now) != storage.modified) => {
                self.dialogs.push(Dialog::ChangedOnDisk(index))
            }
            Some(file) => self.write(&file, true).unwrap_or_else(|error| self.complain(error)),
        }
    }

    fn write(&mut self, file: &Path, becomes_its_file: bool) -> Result<(), FileError> {
        let Some(document) = self.current.map(|current| &mut self.documents[current]) else { return Ok(()) };
        let mut path = document.path.clone();
        formats::relocate(&mut path, document.storage.file.clone().unwrap_or(self.folder.join("new")), file);
        if file.parent() == Some(&self.folder) {
            _ = fs::create_dir_all(&self.folder);
        }
        formats::save(&path, file, &default())?;
        if becomes_its_file {
            (document.path, document.name) = (path, name_of(file));
            document.agree_with(file);
        }
        self.say(format!("Saved {}", file.display()));
        Ok(())
    }

    /// Settles a change on disk. Either way, undo brings back what was in the editor.
    pub fn settle_change(&mut self, index: usize, takes_disk: bool) {
        self.commit();
        let document = &mut self.documents[index];
        let Some(file) = document.storage.file.clone() else { return };
        document.storage.modified = modified(&file);
        match formats::load(&file, &default()) {
            Ok(imported) if takes_disk => {
                document.path = imported.path;
                document.agree_with(&file);
            }
            Ok(imported) => document.storage.saved = Some(Arc::new(imported.path)),
            Err(error) => self.complain(error),
        }
    }

    /// Notices files that have changed, and keeps the recovery copies up to date.
    pub fn look_after_files(&mut self) {
        for index in 0..self.documents.len() {
            let (document, dialog) = (&mut self.documents[index], Dialog::ChangedOnDisk(index));
            let (is_unsaved, file) = (document.is_unsaved(), document.recovery_file(&self.folder));
            let is_on_offer = self
                .dialogs
                .iter()
                .any(|dialog| matches!(dialog, Dialog::Recover { file: other, .. } if *other == file));
            let on_disk = document.storage.file.as_deref().and_then(modified).filter(|_| !document.is_removed);
            let has_changed = on_disk.is_some() && on_disk != document.storage.modified;
            if !is_unsaved {
                document.drop_recovery();
            } else if !is_on_offer
                && document.storage.recovery.as_ref().is_none_or(|(_, held)| differ(held, &document.path))
            {
                _ = fs::create_dir_all(file.parent().unwrap_or(&self.folder));
                let outcome = formats::save(&document.path, &file, &default());
                document
                    .storage
                    .recovery
                    .take_if(|(old, _)| *old != file && outcome.is_ok())
                    .into_iter()
                    .for_each(|(old, _)| _ = fs::remove_file(old));
                document.storage.recovery = Some((file, Arc::new(document.path.clone())));
                outcome.unwrap_or_else(|error| self.complain(format!("There is no recovery copy: {error}")));
            }
            if has_changed && !is_unsaved {
                self.settle_change(index, true);
            } else if has_changed && !self.dialogs.contains(&dialog) {
                self.dialogs.push(dialog);
            }
        }
    }

    /// Quits, at the user's word that nothing is to be kept.
    pub fn discard_and_quit(&mut self) {
        self.documents.iter_mut().for_each(Document::drop_recovery);
        self.wants_to_quit = true;
    }
}
