//! Chooses between the sources of a camera's focus, and writes the result to Bevy's `DepthOfField`.

#[cfg(feature = "post_process")]
use bevy::post_process::dof::DepthOfField;
use bevy::prelude::*;

use crate::camerawork::Defocus;

/// The depth of field that each source asks of a camera.
#[derive(Component, Default)]
pub(crate) struct FocusState {
    pub(super) of_lens: Option<Defocus>,
    /// That of the virtual camera that a brain shows. It overrides `of_lens`.
    pub(super) of_brain: Option<Defocus>,
    /// Overrides both.
    pub(super) of_sequence: Option<Defocus>,
    /// The settings of the game's own `DepthOfField`.
    pub(super) own: Defocus,
    /// The game's own `DepthOfField`, or its absence, saved while the plugin overrides it.
    #[cfg(feature = "post_process")]
    replaced: Option<Option<DepthOfField>>,
}

impl FocusState {
    /// The depth of field when no sequence plays.
    pub(super) fn of_gameplay(&self) -> Defocus {
        self.of_brain.or(self.of_lens).unwrap_or(self.own)
    }

    /// What overrides the game's own depth of field, if anything does.
    pub(super) fn asked(&self) -> Option<Defocus> {
        self.of_sequence.or(self.of_brain).or(self.of_lens)
    }
}

/// Writes the focus that is asked for, and gives the game its own effect back afterwards.
#[cfg(feature = "post_process")]
pub(super) fn drive_depth_of_field(
    mut commands: Commands,
    mut cameras: Query<(Entity, &mut FocusState, Option<&mut DepthOfField>), With<Camera3d>>,
) {
    for (entity, mut state, effect) in &mut cameras {
        if state.replaced.is_none() {
            state.own = effect.as_deref().map(defocus_of).unwrap_or_default();
        }

        match (state.asked(), effect) {
            (Some(wanted), Some(mut effect)) => {
                state.replaced.get_or_insert(Some(*effect));
                *effect = with_defocus(*effect, wanted);
            }
            // The effect costs a pass, so a picture that is sharp all over is not given one.
            (Some(wanted), None) if wanted.aperture > 0.0 => {
                state.replaced.get_or_insert(None);
                commands.entity(entity).try_insert(with_defocus(default(), wanted));
            }
            (Some(_), None) => (),
            (None, _) => match state.replaced.take() {
                Some(Some(own)) => _ = commands.entity(entity).try_insert(own),
                Some(None) => _ = commands.entity(entity).try_remove::<DepthOfField>(),
                None => (),
            },
        }
    }
}

#[cfg(feature = "post_process")]
fn defocus_of(effect: &DepthOfField) -> Defocus {
    let (dioptres, aperture) = (effect.focal_distance.recip(), effect.aperture_f_stops.recip());
    let is_usable = dioptres.is_finite() && aperture.is_finite();
    if is_usable { Defocus { dioptres, aperture, sensor_height: effect.sensor_height } } else { default() }
}

#[cfg(feature = "post_process")]
fn with_defocus(effect: DepthOfField, defocus: Defocus) -> DepthOfField {
    if defocus.aperture <= 0.0 {
        return DepthOfField { aperture_f_stops: f32::INFINITY, ..effect };
    }
    DepthOfField {
        focal_distance: defocus.dioptres.recip(),
        aperture_f_stops: defocus.aperture.recip(),
        sensor_height: defocus.sensor_height,
        ..effect
    }
}
