//! The values that knots key besides the pose. None of them blends across a cut.

use bevy::prelude::*;

use super::shots::ShotMotion;
use super::solved_path::SolvedPath;
use crate::math::KeyCurve;
use crate::path::pipeline::{ShotSpan, Tracks};

impl SolvedPath {
    /// The field of view at a time, if any knot has one. A shot with no key keeps that of the shot before.
    pub fn fov_at(&self, time: f64) -> Option<f32> {
        self.lasting_value(time, |tracks, time| read(tracks.fov.as_ref(), time))
    }

    /// The roll at a time, if any knot of that shot has one. The poses include it already.
    pub fn roll_at(&self, time: f64) -> Option<f32> {
        self.value_in_shot(time, |tracks, time| read(tracks.roll.as_ref(), time))
    }

    /// The scale at a time, if any knot has one. A shot with no key keeps that of the shot before.
    pub fn scale_at(&self, time: f64) -> Option<Vec3> {
        self.lasting_value(time, |tracks, time| read_vector(tracks.scale.as_ref(), time))
    }

    /// The look target at a time, if any knot of that shot has one.
    pub fn look_target_at(&self, time: f64) -> Option<Vec3> {
        let target = self.value_in_shot(time, |tracks, time| read_vector(tracks.look_at.as_ref(), time))?;
        Some(self.0.stretch.as_mat3() * target)
    }

    /// A named value at a time, if any knot has it. A shot with no key keeps that of the shot before.
    pub fn channel_at(&self, name: &str, time: f64) -> Option<f32> {
        self.lasting_value(time, |tracks, time| read(tracks.channels.get(name), time))
    }

    /// The names of its channels.
    pub fn channels(&self) -> impl Iterator<Item = &str> {
        self.0.channel_names.iter().map(String::as_str)
    }

    fn value_in_shot<T>(&self, time: f64, value: impl Fn(&Tracks, f64) -> Option<T>) -> Option<T> {
        let (shot, time) = self.shot_and_its_time(time);
        value(&self.0.shots.as_slice()[shot].unconstrained().tracks, time)
    }

    /// The value in the shot, or else the last one before it, or else the first one after it.
    fn lasting_value<T>(&self, time: f64, value: impl Fn(&Tracks, f64) -> Option<T>) -> Option<T> {
        let (shot, time) = self.shot_and_its_time(time);
        let (before, from_here) = self.0.shots.as_slice().split_at(shot);
        let across_seam = if self.is_closed() { from_here } else { &[] };
        let of = |shot: &ShotMotion, time: f64| value(&shot.unconstrained().tracks, time);

        of(&from_here[0], time)
            .or_else(|| across_seam.iter().chain(before).rev().find_map(|shot| of(shot, f64::INFINITY)))
            .or_else(|| from_here.iter().find_map(|shot| of(shot, f64::NEG_INFINITY)))
    }

    /// The shot at a time, and that time on the shot's clock, which runs on across a loop's seam.
    fn shot_and_its_time(&self, time: f64) -> (usize, f64) {
        let time = self.0.wrap_time(time);
        if self.0.cuts.is_empty() {
            return (0, time);
        }

        let (span, u, _) = self.0.span_times.find(time);
        let (ShotSpan { shot, span }, u) = self.0.shots.locate(span, u);
        let times = &self.0.shots.as_slice()[shot].unconstrained().times;
        (shot, times[span] + u * (times[span + 1] - times[span]))
    }
}

fn read(track: Option<&KeyCurve>, time: f64) -> Option<f32> {
    track.map(|track| track.at(time) as f32)
}

fn read_vector(tracks: Option<&[KeyCurve; 3]>, time: f64) -> Option<Vec3> {
    tracks.map(|tracks| tracks.each_ref().map(|track| track.at(time) as f32).into())
}
