//! The examples `editor` and `editor_2d` in a real window under Xvfb, driven by real mouse and key events.

use bevy_motion_paths::formats;

use crate::common::*;
use crate::window::{EditorScreen, KNOT, Running, SELECTED, eventually, example, start_display};

#[test]
fn a_knot_is_selected_dragged_added_undone_and_saved() {
    let folder = tempfile::tempdir().unwrap();
    let (file, original) =
        (folder.path().join("rail.path.ron"), MotionPath::through([-9.0, 0.0, 9.0].map(|x| vec3(x, 2.0, 9.0))));
    formats::save(&original, &file, &default()).unwrap();

    let (_server, display) = start_display();
    let screen = EditorScreen(display);
    let editor = example("editor", &screen.0, folder.path()).arg(&file).spawn();
    let _editor = Running(editor.expect("the example is built"));

    screen.act("mousemove 600 100", (3, 0));
    let (knots, _) = screen.act("search --onlyvisible --name editor windowfocus sleep 1", (3, 0));
    let IVec2 { x, y } = knots[1];
    screen.act(&format!("mousemove {x} {y} sleep 1 click 1"), (2, 1));
    screen.run(
        "xdotool",
        &format!(
            "sleep 1 mousedown 1 sleep 1 mousemove {x} {} sleep 1 mousemove {x} {} sleep 1 mouseup 1",
            y - 30,
            y - 60
        ),
    );
    eventually("the drag", || {
        screen.marks(SELECTED).into_iter().find(|mark| mark.distance_squared(ivec2(x, y - 60)) <= 9)
    });

    // A frame can take seconds, and sees the modifiers as they are at its end. So Ctrl stays down until each step shows.
    screen.act(&format!("mousemove {} {} sleep 1 keydown ctrl sleep 1 click 1", x + 110, y + 90), (3, 1));
    screen.run("xdotool", "key z");
    eventually("the undo", || (screen.marks(KNOT).len() + screen.marks(SELECTED).len() == 3).then_some(()));
    screen.run("xdotool", "key s");

    let saved = eventually("saving", || {
        Some(formats::load(&file, &default()).unwrap().path).filter(|saved| *saved != original)
    });
    assert_eq!((saved.knots.len(), &saved.knots[0], &saved.knots[2]), (3, &original.knots[0], &original.knots[2]));
    // Seen from above, it is dragged away at its own height.
    let dragged = saved.knots[1].position;
    assert!(dragged.z < 7.0 && (dragged.y - 2.0).abs() < 1e-3, "{saved:?}");
    screen.act("keyup ctrl sleep 1 key F2", (0, 0));
}

/// The game's 2D camera and the editor's share the window, and with it the renderer's textures.
#[test]
fn it_opens_closes_and_opens_again_in_a_2d_game() {
    let folder = tempfile::tempdir().unwrap();
    let (_server, display) = start_display();
    let screen = EditorScreen(display);
    let _game = Running(example("editor_2d", &screen.0, folder.path()).spawn().expect("the example is built"));

    screen.act("mousemove 600 100", (4, 0));
    screen.act("search --onlyvisible --name editor windowfocus sleep 1 key F2", (0, 0));
    screen.act("key F2", (4, 0));
}
