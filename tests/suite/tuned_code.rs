//! The Rust that the editor saves for a generator compiles in a game, and sets what it should.

#[path = "../fixtures/tuned/bend.rs"]
mod bend;
#[path = "../fixtures/tuned/extrude.rs"]
mod extrude;
#[path = "../fixtures/tuned/scatter.rs"]
mod scatter;

use bevy_motion_paths::generate::*;

use crate::common::*;

#[test]
fn saved_code_sets_the_numbers_and_keeps_the_games_meshes_and_props() {
    let post = Prop::new(Transform::IDENTITY);
    let mut road = Extrude::road(1.0);
    let mut kerb = Bend::repeated(default());
    let mut fence = Scatter::new(PropSpacing::Count(3)).with_prop(post.clone());
    extrude::tune(&mut road);
    bend::tune(&mut kerb);
    scatter::tune(&mut fence);

    assert!(road.profile.closed && road.guide.roll == [(Place::Time(1.0), 0.25)]);
    assert_eq!(kerb, Bend::stretched(default()).with_forward(Dir3::X).with_offset(Vec2::ONE).with_tolerance(0.125));
    assert_eq!((fence.spacing, fence.props), (PropSpacing::EndToEnd(2.5), vec![post.with_weight(4.0)]));
}
