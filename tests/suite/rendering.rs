//! The example `trailer` renders a sequence to files, in a real window.

use std::fs;
use std::process::Command;

use crate::screen::*;
use crate::window::{example, start_display};

/// The golden ring is on the left for a second, and then the camera looks at the sky.
const SEQUENCE: &str = r#"(shots: [
    (duration: 0.95, camera: Pose(position: (0, 3, 6)), framing: (subjects: [(target: Name("Ring"), offset: (0.65, 0, 0))], screen: (0.25, 0.5))),
    (duration: 0.5, camera: Pose(position: (0, 30, 6), look_at: (0, 90, -9))),
])"#;

#[test]
fn every_frame_is_written_whole_at_its_time() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("assets")).unwrap();
    fs::write(folder.path().join("assets/trailer.sequence.ron"), SEQUENCE).unwrap();

    let (_server, display) = start_display();
    let frames = folder.path().join("frames");
    assert!(example("trailer", &display, folder.path()).arg(&frames).arg("4").status().unwrap().success());

    let is_gold = |frame: usize| {
        let file = frames.join(format!("{frame:05}.png"));
        let pixel = Command::new("convert")
            .arg(file)
            .args(["-crop", "1x1+320+360", "-depth", "8", "rgb:-"])
            .output()
            .unwrap()
            .stdout;
        u16::from(pixel[0]) > u16::from(pixel[2]) + 40
    };
    assert_eq!(fs::read_dir(&frames).unwrap().count(), 7);
    assert_eq!((0..7).map(is_gold).collect::<Vec<_>>(), [true, true, true, true, false, false, false]);
}

#[test]
fn with_no_renderer_it_fails_and_gives_the_clock_back() {
    let mut studio = small_theatre();
    let camera = studio.spawn(RenderFrames::new("unused", 30.0));
    studio.start(camera, Sequence::of([Shot::new(Vec3::X, 2.0)]));
    studio.run_for(1.0);

    assert_eq!(studio.programme()[0], "the frames could not be rendered: the app has no renderer");
    assert!(!studio.has::<RenderFrames>(camera) && studio.playing(camera).time() > 0.9);
}
