//! The command `motion-paths-editor` in a real window: a level is opened, a sequence made with the mouse, and then played.

use std::fmt::Write;
use std::fs;

use bevy_motion_paths::cinema::{PlaySequence, Sequence};
use bevy_motion_paths::formats;

use crate::common::*;
use crate::window::{EditorScreen, Running, eventually, program, start_display};

/// Two rooms under one roof, each box as its centre and its size. The door between them is at the far end of their wall.
const BOXES: [[Vec3; 2]; 7] = [
    [vec3(0.0, -0.1, 0.0), vec3(16.4, 0.2, 8.4)],
    [vec3(0.0, 3.1, 0.0), vec3(16.4, 0.2, 8.4)],
    [vec3(-8.1, 1.5, 0.0), vec3(0.2, 3.0, 8.0)],
    [vec3(8.1, 1.5, 0.0), vec3(0.2, 3.0, 8.0)],
    [vec3(0.0, 1.5, -4.1), vec3(16.0, 3.0, 0.2)],
    [vec3(0.0, 1.5, 4.1), vec3(16.0, 3.0, 0.2)],
    [vec3(0.0, 1.5, 1.0), vec3(0.2, 3.0, 6.0)],
];

/// The middle of the viewport, in the default layout.
const MIDDLE: IVec2 = ivec2(606, 257);

fn level_as_obj() -> String {
    let (mut text, mut first) = (String::new(), 1);
    for [center, size] in BOXES {
        let mesh = TriangleMesh::from_mesh(&Mesh::from(Cuboid::from_size(size)).translated_by(center)).unwrap();
        mesh.vertices().iter().for_each(|at| writeln!(text, "v {} {} {}", at.x, at.y, at.z).unwrap());
        let faces = mesh.triangles().iter().map(|face| face.map(|index| index + first));
        faces.for_each(|[a, b, c]| writeln!(text, "f {a} {b} {c}").unwrap());
        first += mesh.vertices().len() as u32;
    }
    text
}

/// Each step waits until it shows, since egui takes a click and a later move in one slow frame for a click at the later place.
impl EditorScreen {
    fn pixel(&self, at: IVec2) -> [u8; 3] {
        let pixel = self.run("import", &format!("-window root -crop 1x1+{}+{} -depth 8 rgb:-", at.x, at.y));
        pixel.try_into().unwrap_or_default()
    }

    /// Clicks at a place, and waits until the pixel at another looks as it should.
    fn click_and_see(&self, at: IVec2, button: u8, seen: IVec2, is_right: fn([u8; 3]) -> bool) {
        self.run("xdotool", &format!("mousemove {} {} sleep 1 click {button}", at.x, at.y));
        eventually(&format!("a click at {at}"), || is_right(self.pixel(seen)).then_some(()));
    }

    /// Drags the third shot's knob, at 8 of the timeline's 12.72 s, until its ramp shows. A press can be missed.
    fn drag_out_blend(&self) {
        let has_ramp = || {
            self.run("xdotool", "sleep 1");
            is_blue(self.pixel(ivec2(740, 519)))
        };
        let is_dragged = (0..10).any(|_| {
            self.run("xdotool", "mouseup 1 sleep 2 mousemove 652 522 sleep 2 mousedown 1 sleep 3 mousemove 850 522");
            (0..15).any(|_| has_ramp())
        });
        assert!(is_dragged);
        self.run("xdotool", "mouseup 1");
    }

    /// A frame can take seconds, and sees the modifiers as they are at its end. So Ctrl stays down until the knot shows.
    fn add_knot(&self, from_middle: IVec2, others: usize) {
        let IVec2 { x, y } = MIDDLE + from_middle;
        self.act(&format!("mousemove {x} {y} keydown ctrl sleep 1 click 1"), (others, 1));
        self.run("xdotool", "keyup ctrl");
    }

    /// The button is under the outline's list of shots, and the new shot takes its place there.
    fn add_shot(&self, shots: i32) {
        self.act(&format!("mousemove 50 {} sleep 1 click 1", 98 + 21 * shots), (0, 0));
    }
}

fn is_blue([red, _, blue]: [u8; 3]) -> bool {
    blue > 110 && blue - 40 > red
}

fn is_panel(pixel: [u8; 3]) -> bool {
    pixel.iter().all(|&value| value < 45)
}

fn make_three_shots(screen: &EditorScreen) {
    screen.click_and_see(ivec2(297, 56), 1, ivec2(286, 56), is_blue);
    screen.click_and_see(ivec2(122, 56), 1, ivec2(24, 98), is_blue);

    // A flight from one room to the other.
    screen.add_knot(ivec2(-130, 70), 0);
    screen.add_knot(ivec2(130, 70), 1);

    // A camera that stands, and frames a place on the floor. That is the menu's second item, and selects the subject.
    screen.add_shot(1);
    screen.add_knot(ivec2(170, -40), 0);
    let subject = MIDDLE + ivec2(50, 20);
    screen.click_and_see(subject, 3, subject + ivec2(3, 35), is_panel);
    screen.act(&format!("mousemove {} {} sleep 1 click 1", subject.x + 50, subject.y + 35), (1, 1));

    // One back in the first room, with a blend into it.
    screen.add_shot(2);
    screen.add_knot(ivec2(-80, 10), 0);
    screen.drag_out_blend();
}

/// Where the camera is in each frame of a game.
fn play(sequence: Sequence, level: TriangleMesh) -> Vec<Vec3> {
    let mut game = Game::new();
    game.spawn(Obstacle::from(level));
    let sequence = game.spawn(sequence);
    let camera = game.spawn((Camera::default(), Projection::default(), PlaySequence::new(sequence)));
    game.play(0.1, 4);

    let frames = (0..11 * 30 + 20).map(|_| {
        game.step(1.0 / 30.0);
        game.get::<GlobalTransform>(camera).translation()
    });
    frames.collect()
}

#[test]
fn three_shots_are_made_in_a_level_saved_and_played_clear_of_its_walls() {
    let folder = tempfile::tempdir().unwrap();
    let level = folder.path().join("rooms.obj");
    fs::write(&level, level_as_obj()).unwrap();

    let (_server, display) = start_display();
    let screen = EditorScreen(display);
    let editor =
        program(env!("CARGO_BIN_EXE_motion-paths-editor").as_ref(), &screen.0, folder.path()).arg(&level).spawn();
    let _editor = Running(editor.unwrap());

    eventually("the level", || (screen.pixel(ivec2(520, 240))[0] > 60).then_some(()));
    screen.run("xdotool", "search --onlyvisible --name editor windowfocus");
    make_three_shots(&screen);

    screen.run("xdotool", "mousemove 202 11 sleep 1 click 1");
    let sequence = eventually("saving", || {
        screen.run("xdotool", "sleep 1 key Return");
        formats::load_sequence(folder.path().join("cutscene.sequence.ron")).ok()
    });
    let shots = &sequence.shots;
    assert_eq!((shots.len(), shots[1].framing.subjects.len()), (3, 1));
    assert!((3.0..3.6).contains(&shots[2].blend), "{sequence:?}");

    let flown = play(sequence, formats::load_mesh(&level).unwrap());
    let gap = |at: Vec3| BOXES.iter().map(|&[center, size]| box_distance(at, center, size)).fold(f32::MAX, f32::min);
    assert!(flown.iter().all(|&at| gap(at) > 0.29 && at.y < 3.0), "{flown:?}");

    // It goes through the door in the first shot, and back in the blend.
    let crossings: Vec<_> = flown.windows(2).filter(|pair| pair[0].x * pair[1].x < 0.0).collect();
    assert!(crossings.len() == 2 && crossings.iter().all(|pair| pair[0].z < -2.0), "{crossings:?}");
}
