//! The grid: level, or facing a view that has no perspective.

use bevy::prelude::*;

use crate::editor::session::state::Session;
use crate::editor::session::viewpoint::ViewSide;

/// In pixels.
pub(super) const LINE_WIDTH: f32 = 1.0;

/// How many lines there are to each side of the focus. They fade out towards the last.
const LINES: i16 = 40;

/// One in this many is stronger.
const MAJOR_EVERY: i64 = 10;

const MINOR_ALPHA: f32 = 0.035;
const MAJOR_ALPHA: f32 = 0.12;

/// It lies this share of the orbit's radius nearer to the eye, so that a floor at its height does not hide it.
const LIFT: f32 = 1e-3;

#[derive(Default, Reflect, GizmoConfigGroup)]
#[type_path = "bevy_motion_paths::editor::drawing"]
pub(super) struct GridGizmos;

pub(super) fn draw(mut gizmos: Gizmos<GridGizmos>, session: Res<Session>) {
    let view = &session.view;
    if !session.preferences.shows_grid {
        return;
    }

    let (spacing, mut center) = (view.grid_spacing(), view.focus());
    let mut axes = [view.rotation * Vec3::X, view.rotation * Vec3::Y].map(Vec3::round);
    if view.is_flat {
        center.z = 0.0;
    } else if matches!(view.side, None | Some(ViewSide::Top)) {
        axes = [Vec3::X, Vec3::Z];
        center.y = view.grid_height - LIFT * view.distance * view.forward().y.signum();
    } else {
        // From the side it is a backdrop, so that it shows heights and hides nothing.
        center += view.forward() * view.distance;
    }

    for [across, along] in [axes, [axes[1], axes[0]]] {
        let nearest = (center.dot(across) / spacing).round();
        for line in -LINES..=LINES {
            let number = nearest + f32::from(line);
            let middle = center + across * (number * spacing - center.dot(across));
            let reach = along * spacing * f32::from(LINES);

            let strength = if number as i64 % MAJOR_EVERY == 0 { MAJOR_ALPHA } else { MINOR_ALPHA };
            let fade = 1.0 - (f32::from(line) / f32::from(LINES)).powi(2);
            let [clear, full] = [0.0, strength * fade].map(|alpha| LinearRgba::WHITE.with_alpha(alpha));
            gizmos.linestrip_gradient([(middle - reach, clear), (middle, full), (middle + reach, clear)]);
        }
    }
}
