//! Edits and their history.

use bevy::math::Affine3A;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::super::actions::Action;
use super::super::edits;
use super::super::session::Selection;
use super::*;
use crate::path::{Knot, Place};
use crate::spline::Shape;

/// The furthest that one path is from another.
fn apart(a: &MotionPath, b: &MotionPath) -> f32 {
    let (a, b) = (a.solve().unwrap(), b.solve().unwrap());
    let miss = |pose: Isometry3d| {
        b.pose_at_distance(b.nearest_to_point(pose.translation.into())).translation.distance(pose.translation)
    };
    a.evenly_spaced(200).map(miss).fold(0.0, f32::max)
}

fn marked(path: &MotionPath) -> Vec<Vec3> {
    let (solved, mut markers) = (path.solve().unwrap(), path.markers.clone());
    markers.sort_by(|a, b| a.name.cmp(&b.name));
    markers.iter().map(|marker| solved.pose_at_time(solved.time_at(marker.at)).translation.into()).collect()
}

#[test]
fn inserting_keeps_the_shape() {
    let mut timed = zigzag().with_shape(Shape::MinimumEnergy);
    edits::retime(&mut timed, 1, 2.0);
    for (path, tolerance) in [(zigzag().with_shape(Shape::Bezier).closed(), 1e-3), (timed, 1e-3), (zigzag(), 0.25)] {
        for share in [0.2, 0.5, 0.9] {
            let mut longer = path.clone();
            edits::insert_at(&mut longer, share * path.solve().unwrap().duration()).unwrap();
            assert!(
                longer.knots.len() == 5 && apart(&path, &longer) < tolerance,
                "{:?}: {}",
                path.shape,
                apart(&path, &longer)
            );
        }
    }
}

#[test]
fn reversing_splitting_and_joining_keep_markers_in_place() {
    for (closed, is_timed) in [(false, false), (true, false), (false, true), (true, true)] {
        let mut path = zigzag()
            .with_shape(Shape::Linear)
            .with_marker("a", Place::Time(1.0))
            .with_marker("b", Place::Knot(3))
            .with_marker("c", Place::Fraction(0.9));
        path.closed = closed;
        if is_timed {
            edits::retime(&mut path, 1, 2.0);
        }
        let (mut reversed, mut cut) = (path.clone(), path.clone());
        edits::reverse(&mut reversed);
        edits::split(&mut cut, 2).into_iter().for_each(|tail| edits::join(&mut cut, &tail, Affine3A::IDENTITY));
        assert_eq!(
            (reversed.knots[0].position, cut.knots.len(), cut.closed),
            (path.knots[3].position, 4 + usize::from(closed), false)
        );
        for edited in [reversed, cut] {
            assert!(marked(&edited).into_iter().zip(marked(&path)).all(|(a, b)| a.distance(b) < 1e-3), "{edited:?}");
        }
    }
}

fn edit(session: &mut Session, kind: usize, index: usize, value: f32) {
    use Action::*;
    let actions = [
        New,
        Undo,
        Redo,
        SelectAll,
        Delete,
        InsertAtPlayhead,
        Reverse,
        ToggleClosed,
        Split,
        Join(index % session.documents.len()),
        RemovePath,
        AddMarker,
        KeyView,
    ];
    let point = vec3(value, index as f32, -value);
    session.playhead = value.abs().into();
    match (kind.checked_sub(actions.len()), session.current) {
        (None, _) => session.perform(actions[kind]),
        (Some(0), _) | (_, None) => session.add_knot(Knot::new(point)),
        (Some(1 | 2), _) => session.selection = Selection::of_knots([index]),
        (Some(3), Some(current)) => edits::transform_knots(
            &mut session.documents[current].path,
            &session.selection.knots,
            Affine3A::from_rotation_translation(Quat::from_rotation_x(value), point),
        ),
        (Some(4), Some(current)) => session
            .selection
            .only_knot()
            .into_iter()
            .for_each(|knot| edits::retime(&mut session.documents[current].path, knot, value.into())),
        (_, Some(current)) => edits::project_onto_elastica(&mut session.documents[current].path),
    }
    solve(session);
    session.commit();
}

proptest! {
    #![proptest_config(Config { cases: 200, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_run_of_edits_undoes_to_the_start_and_redoes_to_the_end(run in prop::collection::vec((0..19usize, 0..5usize, -8.0..8.0f32), 1..30)) {
        let mut session = session_with(zigzag(), "".as_ref());
        let state = |session: &Session| session.listed().map(|(index, document)| (index, document.path.clone())).collect::<Vec<_>>();
        let start = state(&session);
        run.into_iter().for_each(|(kind, index, value)| edit(&mut session, kind, index, value));
        let (end, steps) = (state(&session), session.history.past.len());
        (0..steps).for_each(|_| session.undo());
        prop_assert_eq!(state(&session), start);
        (0..steps).for_each(|_| session.redo());
        prop_assert_eq!(state(&session), end);
    }
}
