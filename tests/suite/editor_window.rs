//! The example `editor` in a real window under Xvfb, driven by real mouse and key events.

use std::process::Command;
use std::time::Duration;

use bevy_motion_paths::formats;

use crate::common::*;
use crate::window::{Running, example, start_display};

const KNOT: [u8; 3] = [90, 200, 255];
const SELECTED: [u8; 3] = [255, 140, 26];

struct Screen(String);

impl Screen {
    fn run(&self, program: &str, arguments: &str) -> Vec<u8> {
        Command::new(program).env("DISPLAY", &self.0).args(arguments.split(' ')).output().unwrap().stdout
    }

    /// The middles of the round marks of one colour in the viewport, from left to right.
    fn marks(&self, color: [u8; 3]) -> Vec<IVec2> {
        let pixels = self.run("import", "-window root -depth 8 rgb:-");
        let is_colored = |at: IVec2| {
            pixels
                .chunks(3)
                .nth((at.y * 1280 + at.x) as usize)
                .is_some_and(|pixel| (0..3).all(|i| pixel[i].abs_diff(color[i]) < 4))
        };
        let mut marks = Vec::<IVec2>::new();
        for at in (250..980).flat_map(|x| (40..520).map(move |y| ivec2(x, y))) {
            let is_middle =
                [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y].into_iter().all(|side| is_colored(at + side * 4));
            marks.extend((is_middle && marks.iter().all(|mark| mark.distance_squared(at) > 100)).then_some(at));
        }
        marks
    }

    /// Sends events, and waits until this many knots show, unselected and selected.
    fn act(&self, events: &str, counts: (usize, usize)) -> (Vec<IVec2>, Vec<IVec2>) {
        self.run("xdotool", events);
        eventually(events, || {
            Some((self.marks(KNOT), self.marks(SELECTED)))
                .filter(|(plain, selected)| (plain.len(), selected.len()) == counts)
        })
    }
}

fn eventually<T>(what: &str, find: impl Fn() -> Option<T>) -> T {
    let pause = || std::thread::sleep(Duration::from_millis(250));
    (0..400).find_map(|_| find().ok_or_else(pause).ok()).unwrap_or_else(|| panic!("nothing came of: {what}"))
}

#[test]
fn a_knot_is_selected_dragged_added_undone_and_saved() {
    let folder = tempfile::tempdir().unwrap();
    let (file, original) =
        (folder.path().join("rail.path.ron"), MotionPath::through([-9.0, 0.0, 9.0].map(|x| vec3(x, 2.0, 9.0))));
    formats::save(&original, &file, &default()).unwrap();

    let (_server, display) = start_display();
    let screen = Screen(display);
    let editor = example("editor", &screen.0, folder.path()).arg(&file).spawn();
    let _editor = Running(editor.expect("the example is built"));

    screen.act("mousemove 600 60", (3, 0));
    let (knots, _) = screen.act("search --onlyvisible --name editor windowfocus sleep 1", (3, 0));
    let IVec2 { x, y } = knots[1];
    screen.act(&format!("mousemove {x} {y} sleep 1 click 1"), (2, 1));
    screen.run(
        "xdotool",
        &format!(
            "sleep 1 mousedown 1 sleep 1 mousemove {x} {} sleep 1 mousemove {x} {} sleep 1 mouseup 1",
            y - 40,
            y - 100
        ),
    );
    eventually("the drag", || {
        screen.marks(SELECTED).into_iter().find(|mark| mark.distance_squared(ivec2(x, y - 100)) <= 9)
    });

    // A frame can take seconds, and sees the modifiers as they are at its end. So Ctrl stays down until each step shows.
    screen.act(&format!("mousemove {} {} sleep 1 keydown ctrl sleep 1 click 1", x + 110, y + 130), (3, 1));
    screen.run("xdotool", "key z");
    eventually("the undo", || (screen.marks(KNOT).len() + screen.marks(SELECTED).len() == 3).then_some(()));
    screen.run("xdotool", "key s");

    let saved = eventually("saving", || {
        Some(formats::load(&file, &default()).unwrap().path).filter(|saved| *saved != original)
    });
    assert_eq!((saved.knots.len(), &saved.knots[0], &saved.knots[2]), (3, &original.knots[0], &original.knots[2]));
    assert!(saved.knots[1].position.y > 3.0, "{saved:?}");
    screen.act("keyup ctrl sleep 1 key F2", (0, 0));
}
