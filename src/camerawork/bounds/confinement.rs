//! Follows the place that a camera's bounds allow, smoothly from frame to frame.
//!
//! That place depends on the camera's own alone, but leaps where the bounds are concave or narrow. A spring takes up each
//! leap, and the picture is kept inside from wherever the spring has it.

use bevy::math::{DAffine3, DVec2, DVec3, DVec4};
use bevy::prelude::*;

use super::holding::{AvoidedWalls, HeldCamera};
use super::outline::BoundsOutline;
use super::settings::{CameraBounds, check_corners};
use super::volume::Volume;
use crate::camerawork::error::CinemaError;
use crate::geometry::Aabb;
use crate::math::Spring;
use crate::transition::{Optics, View, Walls};

/// The springs' frequency, in radians a second. A leap is made up in about 0.8 s.
const FREQUENCY: f64 = 6.0;

/// The allowed place may move this many times as fast as the camera's own before that counts as a leap.
const LEAP_RATIO: f64 = 1.5;

/// A camera whose own place has moved by this share of its picture, or by this many units in a volume, has cut.
const CUT_SHARE: f64 = 0.5;
const CUT_DISTANCE: f64 = 2.0;

/// A narrow passage is looked for so many seconds ahead, which is the time of a zoom in. That is at most so many half
/// sizes of the picture away.
const LEAD_SECONDS: f64 = 1.0;
const FURTHEST_LEAD: f64 = 1.5;

/// A spring never quite arrives, so it aims for this share of the zoom that the passage ahead needs.
const SNUG_SHARE: f64 = 0.9;

/// A picture catches up with its place at this many half-sizes a second at most, which is a brisk pan.
const CATCHING_SPEED: f64 = 2.0;

/// A picture that would have to shrink below this share to get past an edge cuts instead.
const LEAST_SQUEEZE: f64 = 0.25;

/// A glide is over when this much of it is left, in units and in e-folds of the zoom.
const SETTLED: f64 = 1e-4;

/// Bounds that are ready to be measured.
#[derive(Default)]
enum Limits {
    #[default]
    None,
    Polygon(Vec<Vec2>),
    Volume(Volume),
}

/// A position, and the natural logarithm of a factor on the zoom in W.
type Placed = DVec4;

/// Keeps one camera within its bounds.
#[derive(Default)]
pub(crate) struct Confinement {
    limits: Limits,
    /// In the last frame: the camera's own place, the allowed one, and the one that was taken, before any glide.
    last: Option<[Placed; 3]>,
    /// Takes up the leaps of the allowed place.
    trail: Spring<DVec4>,
    /// Takes the camera from where its last bounds had it, and so may leave it outside the new ones.
    glide: Spring<DVec4>,
    has_bounds: bool,
    has_new_limits: bool,
    edges: Vec<[DVec2; 2]>,
    /// From the middle of the last picture to its right edge and its top.
    axes: [DVec2; 2],
    /// Whether the bounds have made the picture jump in the last frame.
    pub has_jumped: bool,
    held: HeldCamera,
}

impl Confinement {
    /// Takes in a camera's bounds, if they have come, gone or changed. Bounds that are invalid count as none.
    pub fn update(&mut self, bounds: Option<&CameraBounds>, is_changed: bool) -> Option<Result<(), CinemaError>> {
        let had_bounds = std::mem::replace(&mut self.has_bounds, bounds.is_some());
        (is_changed || had_bounds != self.has_bounds)
            .then(|| self.set(bounds).map_err(|error| error.within("CameraBounds")))
    }

    fn set(&mut self, bounds: Option<&CameraBounds>) -> Result<(), CinemaError> {
        (self.limits, self.has_new_limits) = (Limits::None, true);
        self.limits = match bounds {
            None => Limits::None,
            Some(CameraBounds::Polygon(corners)) => {
                check_corners(corners).map(|()| Limits::Polygon(corners.clone()))?
            }
            Some(CameraBounds::Volume(shape)) => Limits::Volume(Volume::new(shape, DAffine3::IDENTITY, "Volume")?),
        };
        Ok(())
    }

    /// Forgets the last frame, for a camera that has cut.
    pub fn cut(&mut self) {
        (self.last, self.trail, self.glide, self.held) = default();
    }

    /// Whether it changes nothing, now or later.
    pub fn is_idle(&self) -> bool {
        matches!(self.limits, Limits::None) && self.last.is_none()
    }

    /// The view within the bounds. `optics` gives the picture's shape.
    pub fn confine(
        &mut self,
        view: View,
        optics: &Optics,
        walls: AvoidedWalls<impl Fn(Aabb) -> Walls>,
        seconds: f64,
    ) -> View {
        let (own, picture) = (view.eye().as_dvec3().extend(0.0), FlatPicture::of(&view, optics));
        let is_flat = optics.is_orthographic || matches!(self.limits, Limits::Polygon(_));
        let cut = if is_flat { CUT_SHARE * picture.half_size.min_element() } else { CUT_DISTANCE };
        let is_first = self.has_new_limits && self.last.is_none();
        if self.last.is_some_and(|[last, ..]| last.distance(own) > cut) {
            self.cut();
        }
        let before = self.last.take_if(|_| self.has_new_limits);
        self.trail = if before.is_some() { default() } else { self.trail.after(FREQUENCY, seconds) };
        (self.glide, self.has_new_limits, self.has_jumped) = (self.glide.after(FREQUENCY, seconds), false, false);

        let [allowed, taken] = self.places(own, &picture, seconds);
        if let Some([last_own, _, last]) = before {
            // The camera's own step is kept, but for the part that the old bounds were stopping.
            let step = DVec4::select(last.cmpeq(last_own), own - last_own, DVec4::ZERO);
            self.glide.offset += last + step - taken;
        }
        let shown = taken + self.glide.offset;
        self.has_jumped |= is_first && shown.distance(own) > SETTLED;
        let is_over =
            matches!(self.limits, Limits::None) && self.glide.offset.length() < SETTLED && self.held.is_free();
        self.last = Some([own, allowed, taken]).filter(|_| shown.is_finite() && !is_over);
        if self.last.is_none() {
            self.cut();
            return view;
        }

        if is_flat {
            let pose = Isometry3d::new(shown.truncate().as_vec3(), view.pose.rotation);
            return View { pose, spread: view.spread * shown.w.exp() as f32, ..view };
        }
        let (view, has_cut) = self.held.step(view, shown.truncate(), walls, seconds);
        self.has_jumped |= has_cut;
        view
    }

    /// The allowed place, and the one to take.
    fn places(&mut self, own: Placed, picture: &FlatPicture, seconds: f64) -> [Placed; 2] {
        // A picture that has grown or rolled against an edge moves with no step of the camera's own.
        let axes = [picture.right * picture.half_size.x, picture.right.perp() * picture.half_size.y];
        let last_axes = std::mem::replace(&mut self.axes, axes);
        let reshaped = axes[0].distance(last_axes[0]) + axes[1].distance(last_axes[1]);

        let (last, trail) = (self.last, &mut self.trail);
        let mut trailing = |allowed: Placed| {
            if let Some([last_own, last_allowed, _]) = last {
                let step = (allowed - last_allowed).truncate();
                let leap = step - step.clamp_length_max(LEAP_RATIO * (last_own.distance(own) + reshaped));
                trail.offset -= leap.extend(allowed.w - last_allowed.w);
            }
            allowed + trail.offset
        };

        match &self.limits {
            Limits::None => [own; 2],
            Limits::Volume(volume) => {
                let allowed = volume.eased(own.truncate()).extend(0.0);
                [allowed, volume.at_depth(trailing(allowed).truncate(), 0.0).extend(0.0)]
            }
            Limits::Polygon(corners) => {
                let local = corners.iter().map(|corner| picture.to_local(corner.as_dvec2()));
                self.edges.clear();
                self.edges.extend(local.clone().zip(local.cycle().skip(1)).map(<[DVec2; 2]>::from));
                let outline = BoundsOutline(&self.edges);

                let (wanted, _) = picture.square_of(own);
                let (step, last_zoom) = last.map_or((DVec2::ZERO, 1.0), |[last_own, _, taken]| {
                    (-picture.to_local(last_own.xy()), taken.w.exp())
                });
                let lead = (step * (LEAD_SECONDS / seconds)).clamp_length_max(FURTHEST_LEAD);
                let (center, zoom) = fit_on_the_move(&outline, wanted, lead, last_zoom);
                let allowed = picture.place_of(outline.eased(center, zoom, wanted), zoom);

                let Some([last_own, _, last]) = last else { return [allowed; 2] };

                let (goal, zoom) = picture.square_of(trailing(allowed));
                let (zoom, (from, _)) = (zoom.min(1.0), picture.square_of(last));
                let most = LEAP_RATIO
                    * (picture.to_local(last_own.xy()).length() + reshaped / picture.half_size.min_element())
                    + CATCHING_SPEED * last_zoom * seconds;
                let center =
                    outline.squeezed(from.move_towards(outline.squeezed(goal, zoom), most), zoom.min(last_zoom));
                // The squeeze adds to the step at a corner that juts in, so the limit is applied again.
                let center = from.move_towards(center, most);
                let fits = outline.zoom_at(center).min(zoom);
                if fits < LEAST_SQUEEZE * zoom.min(last_zoom) {
                    (self.trail, self.has_jumped) = (default(), true);
                    return [allowed; 2];
                }
                [allowed, picture.place_of(center, fits)]
            }
        }
    }
}

/// The centre and the zoom of a picture that is about to move by `lead`. It zooms in before a narrow passage, and out once it
/// has left one. Otherwise the passage's mouth would stop it on the way in, and spit it out on the way back.
fn fit_on_the_move(outline: &BoundsOutline, wanted: DVec2, lead: DVec2, last_zoom: f64) -> (DVec2, f64) {
    let zoom_at = |offset: DVec2, most: f64| {
        (offset.length_squared() > 0.0 && outline.contains(wanted + offset))
            .then(|| outline.fit(wanted + offset, most).1)
    };
    let behind = zoom_at(-lead.clamp_length_max(last_zoom), 1.0).filter(|&zoom| zoom >= SNUG_SHARE * last_zoom);
    let here = outline.fit(wanted, behind.unwrap_or(1.0));
    let ahead = zoom_at(lead, here.1).filter(|&zoom| zoom < SNUG_SHARE * here.1);
    ahead.map_or(here, |zoom| outline.fit(wanted, SNUG_SHARE * zoom))
}

/// What a camera sees of the XY plane, before it is confined.
struct FlatPicture {
    eye: DVec3,
    /// The direction of its right in the world.
    right: DVec2,
    half_size: DVec2,
    /// From the eye to its middle, in half sizes. It is zero unless the projection is off centre.
    shift: DVec2,
}

impl FlatPicture {
    fn of(view: &View, optics: &Optics) -> Self {
        let scale = view.spread * if optics.is_orthographic { 1.0 } else { view.eye().z.abs() };
        Self {
            eye: view.eye().as_dvec3(),
            right: (view.pose.rotation * Vec3::X).xy().normalize_or(Vec2::X).as_dvec2(),
            half_size: (optics.window.half_size() * scale).as_dvec2(),
            shift: (optics.window.center() / optics.window.half_size()).as_dvec2(),
        }
    }

    fn to_local(&self, point: DVec2) -> DVec2 {
        self.right.with_y(-self.right.y).rotate(point - self.eye.xy()) / self.half_size
    }

    /// The centre and the zoom of the picture of a camera at a place, as a [`BoundsOutline`] takes them.
    fn square_of(&self, place: Placed) -> (DVec2, f64) {
        (self.to_local(place.xy()) + self.shift * place.w.exp(), place.w.exp())
    }

    fn place_of(&self, center: DVec2, zoom: f64) -> Placed {
        let position = self.eye.xy() + self.right.rotate((center - self.shift * zoom) * self.half_size);
        position.extend(self.eye.z).extend(zoom.ln())
    }
}
