//! A level of boxes, and a record of what a camera shows in it. The geometry here is independent of the crate's.

use crate::building::{Building, ROOM, WALL, triangles_of};
pub use crate::screen::*;

pub const HEAD: Vec3 = vec3(0.0, 1.55, 0.0);

pub fn head_of(name: &str) -> Subject {
    Subject::new(name).with_offset(HEAD)
}

/// Each box is its least and its greatest corner.
pub struct Level(pub Vec<[Vec3; 2]>);

impl Level {
    pub fn of(building: &Building) -> Self {
        Self(building.boxes())
    }

    /// A floor at zero, and these walls.
    pub fn on_ground(walls: impl IntoIterator<Item = [Vec3; 2]>) -> Self {
        Self([[vec3(-80.0, -1.0, -80.0), vec3(80.0, 0.0, 80.0)]].into_iter().chain(walls).collect())
    }

    /// A wall across X at zero, 3 m high under a roof, with a door 1.2 m wide whose middle is at this Z.
    pub fn with_door_at(z: f32) -> Self {
        Self::on_ground([
            [vec3(-0.1, 0.0, -40.0), vec3(0.1, 3.0, z - 0.6)],
            [vec3(-0.1, 0.0, z + 0.6), vec3(0.1, 3.0, 40.0)],
            [vec3(-0.1, 2.2, z - 0.6), vec3(0.1, 3.0, z + 0.6)],
            [vec3(-40.0, 3.0, -40.0), vec3(40.0, 3.2, 40.0)],
        ])
    }

    pub fn mesh(&self) -> TriangleMesh {
        let (vertices, triangles) = triangles_of(&self.0);
        TriangleMesh::new(vertices, triangles)
    }

    pub fn gap(&self, point: Vec3) -> f32 {
        self.0.iter().map(|&[low, high]| point.distance(point.clamp(low, high))).fold(f32::MAX, f32::min)
    }

    pub fn hides(&self, eye: Vec3, point: Vec3) -> bool {
        self.0.iter().any(|&[low, high]| crate::film::is_behind_box(eye, point, low.midpoint(high), high - low))
    }

    /// A game with this level as one mesh, and a camera.
    pub fn studio(&self, hertz: f32, camera: Transform) -> (Studio, Entity) {
        self.studio_with(MotionPathsPlugin::default().blocking(), hertz, camera)
    }

    pub fn studio_with(&self, plugin: MotionPathsPlugin, hertz: f32, camera: Transform) -> (Studio, Entity) {
        let mut studio = theatre(plugin, hertz);
        studio.spawn(Obstacle::from(self.mesh()));
        let camera = studio.spawn((perspective(SCREENS[0]), camera));
        studio.frame();
        (studio, camera)
    }

    /// A place on the ground floor of a building where a figure has room to stand, which may be in a door.
    pub fn random_feet(&self, building: &Building, random: &mut Rng) -> Vec3 {
        let places = std::iter::repeat_with(|| building.rooms.as_vec3() * ROOM * vec3(random.f32(), 0.0, random.f32()));
        { places }.map(|place| place.with_y(0.5 * WALL)).find(|&feet| self.gap(feet + HEAD) > 0.35).unwrap()
    }

    /// Two such places, 1 to 2.2 m apart and in sight of each other.
    pub fn random_speakers(&self, building: &Building, random: &mut Rng) -> [Vec3; 2] {
        let pairs = std::iter::repeat_with(|| {
            let first = self.random_feet(building, random);
            [first, first + Quat::from_rotation_y(7.0 * random.f32()) * Vec3::X * (1.0 + 1.2 * random.f32())]
        });
        let is_clear =
            |[a, b]: &[Vec3; 2]| (0..=10_u8).all(|step| self.gap(a.lerp(*b, f32::from(step) / 10.0) + HEAD) > 0.35);
        { pairs }.find(is_clear).unwrap()
    }
}

pub fn looking(eye: Vec3, at: Vec3) -> Transform {
    Transform::from_translation(eye).looking_at(at, Vec3::Y)
}

/// A time just before a cut stays before it.
fn rounded_down(time: f64) -> f32 {
    if f64::from(time as f32) > time { (time as f32).next_down() } else { time as f32 }
}

/// One frame on a 16:9 screen.
#[derive(Clone, Debug)]
pub struct Picture {
    /// On the sequence's clock, or −1 with none.
    pub time: f32,
    pub eye: Vec3,
    pub rotation: Quat,
    pub fov: f32,
    pub is_cut: bool,
    /// The transforms of the entities that are watched.
    pub figures: Vec<Transform>,
}

impl Picture {
    /// Where a point is, in shares of the screen from its top left.
    pub fn place_of(&self, point: Vec3) -> Vec2 {
        let local = self.rotation.inverse() * (point - self.eye);
        0.5 + 0.5 * local.xy() / (-local.z).max(0.0) / (0.5 * self.fov).tan() * vec2(9.0 / 16.0, -1.0)
    }

    pub fn has_on_screen(&self, point: Vec3) -> bool {
        (self.place_of(point) - 0.5).abs().cmplt(Vec2::splat(0.5)).all()
    }

    pub fn shows(&self, point: Vec3, level: &Level) -> bool {
        self.has_on_screen(point) && !level.hides(self.eye, point)
    }

    pub fn head(&self, figure: usize) -> Vec3 {
        self.figures[figure].translation + HEAD
    }

    pub fn pitch(&self) -> f32 {
        (self.rotation * Vec3::NEG_Z).y.asin().to_degrees()
    }
}

pub struct Reel {
    pub hertz: f32,
    pub frames: Vec<Picture>,
}

impl Reel {
    pub fn record(studio: &mut Studio, camera: Entity, figures: &[Entity], seconds: f32) -> Self {
        let frames = (0..(seconds * studio.hertz) as u32).map(|_| {
            studio.frame();
            Picture {
                time: studio.world().get::<PlaySequence>(camera).map_or(-1.0, |play| rounded_down(play.time())),
                eye: studio.at(camera),
                rotation: studio.rotation(camera),
                fov: studio.fov(camera),
                is_cut: studio.programme().contains(&"cut".into()),
                figures: figures.iter().map(|&figure| *studio.get(figure)).collect(),
            }
        });
        Self { frames: frames.collect(), hertz: studio.hertz }
    }

    /// The frames between two times of the sequence.
    pub fn during(&self, start: f32, end: f32) -> Self {
        Self { frames: self.frames.iter().filter(|own| (start..end).contains(&own.time)).cloned().collect(), ..*self }
    }

    /// The cuts after the first frame.
    pub fn cuts(&self) -> usize {
        self.frames[1..].iter().filter(|own| own.is_cut).count()
    }

    pub fn share(&self, holds: impl Fn(&Picture) -> bool) -> f32 {
        self.frames.iter().filter(|own| holds(own)).count() as f32 / self.frames.len() as f32
    }

    pub fn least(&self, measure: impl Fn(&Picture) -> f32) -> f32 {
        self.frames.iter().map(measure).min_by(f32::total_cmp).unwrap()
    }

    pub fn most(&self, measure: impl Fn(&Picture) -> f32) -> f32 {
        -self.least(|own| -measure(own))
    }

    /// The greatest of a measure of so many frames in a row that have no cut between them.
    fn top(&self, count: usize, measure: impl Fn(&[Picture]) -> f32) -> f32 {
        self.frames.windows(count).filter(|run| run[1..].iter().all(|own| !own.is_cut)).map(measure).fold(0.0, f32::max)
    }

    pub fn top_speed(&self) -> f32 {
        self.top(2, |run| run[0].eye.distance(run[1].eye)) * self.hertz
    }

    pub fn top_acceleration(&self) -> f32 {
        self.top(3, |run| (run[0].eye - run[1].eye + (run[2].eye - run[1].eye)).length()) * self.hertz.powi(2)
    }

    /// In degrees a second.
    pub fn top_turn_rate(&self) -> f32 {
        self.top(2, |run| angle(run[0].rotation, run[1].rotation)).to_degrees() * self.hertz
    }

    /// In degrees a second squared.
    pub fn top_turn_acceleration(&self) -> f32 {
        let turn = |run: &[Picture]| {
            (run[1].rotation * run[0].rotation.inverse()).xyz() * run[1].rotation.dot(run[0].rotation).signum()
        };
        self.top(3, |run| 2.0 * turn(run).distance(turn(&run[1..]))).to_degrees() * self.hertz.powi(2)
    }

    pub fn length(&self) -> f32 {
        self.frames.windows(2).filter(|run| !run[1].is_cut).map(|run| run[0].eye.distance(run[1].eye)).sum()
    }

    /// The share of the way over which the place that the camera is at half a second later is on the screen.
    pub fn way_on_screen(&self) -> f32 {
        let runs = self.frames.windows((0.5 * self.hertz) as usize);
        let weighted = runs.map(|run| {
            vec2(run[0].has_on_screen(run[run.len() - 1].eye).into(), 1.0) * run[0].eye.distance(run[1].eye)
        });
        let [seen, all] = weighted.sum::<Vec2>().to_array();
        seen / all
    }
}
