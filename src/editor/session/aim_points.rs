//! The points beside a path that can be dragged: what it looks at, frames, focuses on and is shaken by.

use bevy::math::Affine3A;
use bevy::prelude::*;

use super::selection::AimPoint;
use super::state::Session;
use crate::camerawork::{Focus, Target};

/// A recording may have a look target at every knot. Only this many are shown.
const MAX_LOOK_TARGETS: usize = 50;

impl Session {
    /// Those of the current path, its shot and its sequence, each with its place in the world.
    pub fn aim_points(&self) -> Vec<(AimPoint, Vec3)> {
        let Some(document) = self.document() else { return Vec::new() };
        let mut points: Vec<(AimPoint, Vec3)> = Vec::new();

        for (index, knot) in document.path.knots.iter().enumerate() {
            let is_new = |target: &Vec3| points.len() < MAX_LOOK_TARGETS && points.iter().all(|(_, at)| at != target);
            if let Some(target) = knot.look_at.filter(is_new) {
                points.push((AimPoint::LookAt(index), target));
            }
        }
        points.extend(document.path.keep_in_view.map(|point| (AimPoint::KeepInView, point)));

        if let Some(shot) = self.shot() {
            for (index, subject) in shot.framing.subjects.iter().enumerate() {
                if let Target::Point(point) = subject.target {
                    points.push((AimPoint::Subject(index), point));
                }
            }
            for (index, key) in shot.lens.focus.iter().enumerate() {
                if let Focus::On(Target::Point(point)) = key.focus {
                    points.push((AimPoint::Focus(index), point));
                }
            }
        }
        if let Some(sequence) = self.sequence().map(|document| &document.sequence) {
            points.extend(sequence.stand_ins.values().enumerate().map(|(index, &at)| (AimPoint::StandIn(index), at)));
            let impulses = sequence.impulses.iter().enumerate();
            points.extend(impulses.filter_map(|(index, impulse)| Some((AimPoint::Impulse(index), impulse.position?))));
        }

        // A part is in the space of its sequence.
        let to_world: Affine3A = document.to_world;
        points.into_iter().map(|(point, at)| (point, to_world.transform_point3(at))).collect()
    }

    pub fn aim_point_position(&self, point: AimPoint) -> Option<Vec3> {
        self.aim_points().into_iter().find(|(other, _)| *other == point).map(|(_, position)| position)
    }

    /// What the viewport calls it.
    pub fn aim_point_name(&self, point: AimPoint) -> String {
        match point {
            AimPoint::LookAt(_) => "look at".into(),
            AimPoint::KeepInView => "keep in view".into(),
            AimPoint::Subject(_) => "subject".into(),
            AimPoint::Focus(_) => "focus".into(),
            AimPoint::Impulse(index) => format!("impulse {index}"),
            AimPoint::StandIn(index) => {
                let name = self.sequence().and_then(|document| document.sequence.stand_ins.keys().nth(index));
                name.cloned().unwrap_or_default()
            }
        }
    }

    /// Moves it to a place in the world, or with `None` removes it. Knots that share a look target go on sharing it.
    pub fn set_aim_point(&mut self, point: AimPoint, position: Option<Vec3>) {
        let Some(document) = self.document().filter(|_| self.aim_point_position(point).is_some()) else { return };
        let position = position.map(|position| document.point_to_local(position));
        if position.is_some_and(|position| !position.is_finite()) {
            return;
        }

        match point {
            AimPoint::LookAt(_) | AimPoint::KeepInView => self.set_point_of_path(point, position),
            AimPoint::Subject(_) | AimPoint::Focus(_) => self.set_point_of_shot(point, position),
            AimPoint::StandIn(_) | AimPoint::Impulse(_) => self.set_point_of_sequence(point, position),
        };
    }

    fn set_point_of_path(&mut self, point: AimPoint, position: Option<Vec3>) -> Option<()> {
        let path = &mut self.document_mut()?.path;
        if let AimPoint::LookAt(knot) = point {
            let old = path.knots[knot].look_at;
            path.knots.iter_mut().filter(|knot| knot.look_at == old).for_each(|knot| knot.look_at = position);
        } else {
            path.keep_in_view = position;
        }
        Some(())
    }

    fn set_point_of_shot(&mut self, point: AimPoint, position: Option<Vec3>) -> Option<()> {
        let shot = self.shot_mut()?;
        match (point, position.map(Target::Point)) {
            (AimPoint::Subject(index), Some(target)) => shot.framing.subjects[index].target = target,
            (AimPoint::Subject(index), None) => _ = shot.framing.subjects.remove(index),
            (AimPoint::Focus(index), Some(target)) => shot.lens.focus[index].focus = Focus::On(target),
            (AimPoint::Focus(index), None) => _ = shot.lens.focus.remove(index),
            _ => (),
        }
        Some(())
    }

    fn set_point_of_sequence(&mut self, point: AimPoint, position: Option<Vec3>) -> Option<()> {
        let name = self.aim_point_name(point);
        let sequence = &mut self.sequence_mut()?.sequence;
        match (point, position) {
            (AimPoint::Impulse(index), Some(_)) => sequence.impulses[index].position = position,
            (AimPoint::Impulse(index), None) => _ = sequence.impulses.remove(index),
            (_, Some(position)) => _ = sequence.stand_ins.insert(name, position),
            (_, None) => _ = sequence.stand_ins.remove(&name),
        }
        Some(())
    }
}
