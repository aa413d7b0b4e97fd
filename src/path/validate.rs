//! Checks that need no solving.

use std::f32::consts::PI;

use bevy::prelude::*;

use super::{Knot, KnotFault, MotionPath, PathError, Place};
use crate::geometry::{LARGEST, in_range};
use crate::spline::{Energy, Shape};

impl MotionPath {
    /// Checks the knots and settings, without solving.
    ///
    /// # Errors
    ///
    /// If a number is out of range or the times do not increase. Obstacles and surfaces are checked by solving.
    pub fn validate(&self) -> Result<(), PathError> {
        self.knot_times().map(drop)
    }

    pub(super) fn check_values(&self) -> Result<(), PathError> {
        match self.knots.len() {
            0 => return Err(PathError::NoKnots),
            count if count > Self::MAX_KNOTS => return Err(PathError::TooManyKnots { count }),
            _ => (),
        }
        for (index, knot) in self.knots.iter().enumerate() {
            knot.validate().map_err(|fault| PathError::Knot { knot: index, fault })?;
        }

        let check =
            |holds: bool, name: &str, reason: &str| if holds { Ok(()) } else { Err(PathError::setting(name, reason)) };
        let is_size = |size: f32| (0.0..=LARGEST).contains(&size);
        let is_direction = |direction: Vec3| direction.try_normalize().is_some();
        match self.shape {
            Shape::Smoothing { weight } => check(is_size(weight) && weight > 0.0, "shape", "needs a weight above zero"),
            Shape::Elliptic { sweep } => {
                check(sweep > 0.0 && sweep < 0.99 * PI, "shape", "needs a sweep between 0 and π")
            }
            Shape::Elastica { tolerance } => check(is_size(tolerance), "shape", "needs a tolerance of zero or more"),
            Shape::Cardinal { tension } => check(tension.abs() <= 100.0, "shape", "needs a tension within ±100"),
            Shape::KochanekBartels { tension, bias, continuity } => check(
                [tension, bias, continuity].iter().all(|value| value.abs() <= 100.0),
                "shape",
                "needs values within ±100",
            ),
            _ => Ok(()),
        }?;
        if let Energy::Tension { weight } = self.energy {
            check(is_size(weight), "energy", "needs a weight of zero or more")?;
        }
        let is_duration = |duration: f64| duration > 0.0 && duration <= LARGEST.into();
        check(self.closing_duration.is_none_or(is_duration), "closing_duration", "must be above zero")?;
        check(is_direction(self.up), "up", "is zero or not finite")?;
        check(self.planar.is_none_or(is_direction), "planar", "is zero or not finite")?;
        check(is_size(self.clearance), "clearance", "is negative or not finite")?;
        check(in_range([self.hover]), "hover", "is not finite")?;
        check(self.keep_in_view.is_none_or(|point| in_range(point.to_array())), "keep_in_view", "is not finite")?;
        check(self.origin.is_finite(), "origin", "is not finite")?;
        check(self.time_origin.is_finite(), "time_origin", "is not finite")?;
        let bounds = [self.accuracy.position, self.accuracy.speed, self.accuracy.angle];
        check(bounds.iter().all(|bound| (1e-7..=0.1).contains(bound)), "accuracy", "needs bounds from 1e-7 to 0.1")?;
        if let Some(body) = &self.body {
            body.check().map_err(|flaw| PathError::setting("body", flaw))?;
        }
        let is_misplaced = |at: Place| match at {
            Place::Time(value) | Place::Distance(value) | Place::Fraction(value) => !value.is_finite(),
            Place::Knot(knot) => knot >= self.knots.len(),
        };
        match self.markers.iter().find(|marker| is_misplaced(marker.at)) {
            Some(marker) => Err(PathError::setting(
                "markers",
                format!("has {:?} at {:?}, which is not on the path", marker.name, marker.at),
            )),
            None => Ok(()),
        }
    }
}

impl Knot {
    fn validate(&self) -> Result<(), KnotFault> {
        let vectors = [
            ("position", Some(self.position)),
            ("direction", self.direction),
            ("handle_in", self.handle_in),
            ("handle_out", self.handle_out),
            ("velocity", self.velocity),
            ("angular_velocity", self.angular_velocity),
            ("scale", self.scale),
            ("look_at", self.look_at),
        ];
        let scalars = [
            ("time", self.time.map(|time| time as f32)),
            ("hold", Some(self.hold)),
            ("roll", self.roll),
            ("fov", self.fov),
        ];
        let broken =
            (vectors.iter().find(|(_, vector)| vector.is_some_and(|v| !in_range(v.to_array()))).map(|field| field.0))
                .or(scalars.iter().find(|(_, value)| !in_range(*value)).map(|field| field.0))
                .or(self.rotation.filter(|rotation| !in_range(rotation.to_array())).map(|_| "rotation"))
                .or(self.channels.iter().find(|(_, value)| !in_range([**value])).map(|(name, _)| name.as_str()));
        if let Some(field) = broken {
            Err(KnotFault::NotFinite(field.into()))
        } else if self.rotation.is_some_and(|rotation| rotation.length() < 1e-6) {
            Err(KnotFault::Zero("rotation".into()))
        } else if self.direction == Some(Vec3::ZERO) {
            Err(KnotFault::Zero("direction".into()))
        } else if self.hold < 0.0 {
            Err(KnotFault::OutOfRange("hold".into()))
        } else if self.fov.is_some_and(|fov| fov <= 0.0 || fov >= PI) {
            Err(KnotFault::OutOfRange("fov".into()))
        } else {
            Ok(())
        }
    }
}
