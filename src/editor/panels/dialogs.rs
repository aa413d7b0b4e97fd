//! Questions that must be answered before anything else.

use std::fs;
use std::path::Path;

use bevy_egui::egui::{self, Context, Key, Ui};

use super::super::overlay::FAULT;
use super::super::session::{Dialog, Purpose, Session};
use super::super::storage::name_of;
use crate::formats::Format;

pub(super) fn show(context: &Context, session: &mut Session) {
    let Some(mut dialog) = session.dialogs.pop() else { return };
    let beneath = session.dialogs.len();
    let modal = egui::Modal::new("path editor dialog".into()).show(context, |ui| {
        ui.set_width(440.0);
        match &mut dialog {
            Dialog::File { .. } => file(ui, session, &mut dialog),
            Dialog::ChangedOnDisk(index) => {
                let question = format!(
                    "The file of “{}” has changed on disk, and it has unsaved edits here.",
                    session.documents[*index].name
                );
                ask(ui, &question, &["Keep my edits", "Load the file"])
                    .map(|answer| session.settle_change(*index, answer == 1))
                    .is_some()
            }
            Dialog::Recover { document, file } => {
                let answer = ask(
                    ui,
                    &format!("Edits to “{}” were never saved.", name_of(file)),
                    &["Recover them", "Discard them"],
                );
                answer
                    .map(
                        |answer| if answer == 0 { session.recover(*document, file) } else { _ = fs::remove_file(file) },
                    )
                    .is_some()
            }
            Dialog::Quit => quit(ui, session),
        }
    });
    if !modal.inner {
        session.dialogs.insert(beneath, dialog);
    }
}

fn ask(ui: &mut Ui, question: &str, answers: &[&str]) -> Option<usize> {
    ui.label(question);
    ui.add_space(8.0);
    ui.horizontal(|ui| {
        answers.iter().enumerate().filter(|(_, answer)| ui.button(**answer).clicked()).map(|(index, _)| index).last()
    })
    .inner
}

/// Each of these returns whether its question has been answered.
fn quit(ui: &mut Ui, session: &mut Session) -> bool {
    let Some((index, name)) = session
        .listed()
        .find(|(_, document)| document.is_unsaved())
        .map(|(index, document)| (index, document.name.clone()))
    else {
        session.discard_and_quit();
        return true;
    };
    if session.status.1 {
        ui.colored_label(FAULT, &session.status.0);
    }
    match ask(ui, &format!("“{name}” has unsaved edits."), &["Save and quit", "Quit without saving", "Cancel"]) {
        Some(0) => {
            session.turn_to(index);
            session.save();
            false
        }
        Some(1) => {
            session.discard_and_quit();
            true
        }
        answer => answer.is_some(),
    }
}

fn file(ui: &mut Ui, session: &mut Session, dialog: &mut Dialog) -> bool {
    let Dialog::File { purpose, name, z_up, problem, is_overwrite } = dialog else { return true };
    let (verb, writes) = match purpose {
        Purpose::Open => ("Open", false),
        Purpose::Import => ("Import", false),
        Purpose::SaveAs => ("Save as", true),
        Purpose::Export => ("Export", true),
    };
    ui.heading(verb);
    let typed = name.clone();
    let folder = typed.rfind(['/', '\\']).map_or("", |slash| &typed[..=slash]);
    ui.weak(session.folder.join(folder).display().to_string());
    let mut confirms = false;
    egui::ScrollArea::vertical().max_height(170.0).auto_shrink(false).show(ui, |ui| {
        for entry in entries(&session.folder.join(folder)) {
            let response = ui.selectable_label(typed[folder.len()..] == entry, &entry);
            if response.clicked() {
                (*name, confirms) = (format!("{folder}{entry}"), response.double_clicked() && !entry.ends_with('/'));
            }
        }
    });
    let mut field = egui::TextEdit::singleline(name).hint_text("file name").desired_width(f32::INFINITY).show(ui);
    confirms |= ui.input(|input| input.key_pressed(Key::Enter));
    if ui.memory(|memory| memory.focused().is_none()) {
        // Typing replaces the suggested name, and keeps its extension.
        let stem = egui::text::CCursor::new(name.chars().take_while(|&c| c != '.').count());
        if writes && folder.is_empty() {
            field.state.cursor.set_char_range(Some(egui::text::CCursorRange::two(egui::text::CCursor::new(0), stem)));
            field.state.store(ui.ctx(), field.response.id);
        }
        field.response.request_focus();
    }
    if *name != typed {
        (*problem, *is_overwrite) = (None, false);
    }
    match purpose {
        Purpose::Import => _ = ui.checkbox(z_up, "Z is up in this file"),
        Purpose::Export => _ = ui.weak("The extension picks the format: glb, gltf, csv, tum or obj."),
        _ => (),
    }
    problem.iter().for_each(|problem| _ = ui.colored_label(FAULT, problem));
    let answer = ask(ui, "", &[if *is_overwrite { "Replace" } else { verb.trim_end_matches(" as") }, "Cancel"]);
    if (confirms || answer == Some(0)) && !name.is_empty() {
        let extension =
            if *purpose == Purpose::SaveAs && Path::new(name).extension().is_none() { ".path.ron" } else { "" };
        let file = session.folder.join(format!("{name}{extension}"));
        if writes && file.exists() && !std::mem::replace(is_overwrite, true) {
            *problem = Some("That file exists already.".into());
            return false;
        }
        *problem = session.use_file(*purpose, &file, *z_up).err();
        return problem.is_none();
    }
    answer == Some(1) || ui.input(|input| input.key_pressed(Key::Escape))
}

/// A folder's subfolders, each with a slash, and then the files that hold paths.
fn entries(folder: &Path) -> Vec<String> {
    let entry = |entry: fs::DirEntry| {
        let name = entry.file_name().into_string().ok().filter(|name| !name.starts_with('.'))?;
        if entry.path().is_dir() { Some(name + "/") } else { Format::of(&name).is_ok().then_some(name) }
    };
    let mut entries: Vec<String> = fs::read_dir(folder)
        .into_iter()
        .flatten()
        .flatten()
        .take(2000)
        .filter_map(entry)
        .chain(["../".into()])
        .collect();
    entries.sort_by_key(|entry| (!entry.ends_with('/'), entry.to_lowercase()));
    entries
}
