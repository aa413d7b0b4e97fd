//! Records what a player would see of an entity, frame by frame.

use crate::common::*;

pub const FRAME_RATES: [f32; 3] = [30.0, 60.0, 144.0];

/// Runs a test at each frame rate, with blocking and with background solves.
pub fn at_all_rates_and_modes(test: impl Fn(Studio)) {
    for plugin in [MotionPathsPlugin::default().blocking(), MotionPathsPlugin::default()] {
        for hertz in FRAME_RATES {
            println!("at {hertz} Hz, with {plugin:?}");
            test(Studio::with(Game::with(plugin.clone()), hertz));
        }
    }
}

#[derive(Resource, Default)]
pub struct Tally {
    pub solves: usize,
    pub blocked_by: Vec<Option<Entity>>,
    pub arrivals: usize,
    pub failures: Vec<FlightFailed>,
}

/// A game at a steady frame rate, in which some things move by script.
#[derive(Deref, DerefMut)]
pub struct Studio {
    #[deref]
    game: Game,
    pub hertz: f32,
    pub time: f32,
    scripts: Vec<(Entity, Box<dyn Fn(f32) -> Vec3>)>,
}

impl Studio {
    pub fn new() -> Self {
        Self::with(Game::new(), 60.0)
    }

    pub fn with(mut game: Game, hertz: f32) -> Self {
        game.init_resource::<Tally>()
            .add_observer(|_: On<PathSolved>, mut tally: ResMut<Tally>| tally.solves += 1)
            .add_observer(|on: On<FollowerBlocked>, mut tally: ResMut<Tally>| tally.blocked_by.push(on.obstacle))
            .add_observer(|_: On<FlightFinished>, mut tally: ResMut<Tally>| tally.arrivals += 1)
            .add_observer(|on: On<FlightFailed>, mut tally: ResMut<Tally>| tally.failures.push(on.clone()));
        Self { game, hertz, time: 0.0, scripts: Vec::new() }
    }

    pub fn tally(&self) -> &Tally {
        self.world().resource()
    }

    /// Spawns something whose place is a function of the time.
    pub fn scripted(&mut self, bundle: impl Bundle, place: impl Fn(f32) -> Vec3 + 'static) -> Entity {
        let transform = Transform::from_translation(place(self.time));
        let entity = self.spawn((bundle, transform));
        self.scripts.push((entity, Box::new(place)));
        entity
    }

    pub fn wall(&mut self, center: Vec3, size: Vec3) -> Entity {
        self.spawn((Obstacle::from(Cuboid::from_size(size)), Transform::from_translation(center)))
    }

    pub fn ball(&mut self, center: Vec3, radius: f32) -> Entity {
        self.spawn((Obstacle::from(Sphere::new(radius)), Transform::from_translation(center)))
    }

    /// A straight path along X, which keeps half a metre from everything.
    pub fn rail(&mut self, half_length: f32) -> Entity {
        self.spawn((along_x([-half_length, half_length]), AvoidObstacles::by(0.5)))
    }

    /// A follower at 4 m/s, once its path has been solved.
    pub fn camera_on(&mut self, path: Entity, bundle: impl Bundle) -> Entity {
        let camera = self.spawn((FollowPath(path), Playback::at_speed(4.0), PathVelocity::default()));
        self.insert(camera, bundle);
        self.wait_until(|game| game.has::<SolvedPath>(path) || game.has::<PathError>(path));
        camera
    }

    pub fn frame(&mut self) {
        self.time += self.hertz.recip();
        for (entity, place) in &self.scripts {
            let mut transform = self.game.edit::<Transform>(*entity);
            transform.set_if_neq(transform.with_translation(place(self.time)));
        }
        self.game.step(f64::from(self.hertz).recip());
    }

    /// Films an entity for at most some seconds, or until it has finished. `each` is called before every frame.
    pub fn film_with(&mut self, entity: Entity, seconds: f32, mut each: impl FnMut(&mut Self)) -> Film {
        let mut film = Film { hertz: self.hertz, frames: Vec::new(), has_finished: false };
        let (end, arrivals) = (self.time + seconds, self.tally().arrivals);
        while self.time < end && !film.has_finished {
            each(self);
            self.frame();

            let is_finished = self.has::<FollowPath>(entity) && self.get::<PathProgress>(entity).is_finished();
            film.has_finished = is_finished || self.tally().arrivals > arrivals;
            film.frames.push(Still { time: self.time, position: self.at(entity), rotation: self.rotation(entity) });
        }
        film
    }

    pub fn film(&mut self, entity: Entity, seconds: f32) -> Film {
        self.film_with(entity, seconds, |_| ())
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Still {
    pub time: f32,
    pub position: Vec3,
    pub rotation: Quat,
}

pub struct Film {
    hertz: f32,
    pub frames: Vec<Still>,
    pub has_finished: bool,
}

impl Film {
    pub fn then(mut self, later: Self) -> Self {
        self.frames.extend(later.frames);
        Self { has_finished: later.has_finished, ..self }
    }

    pub fn last(&self) -> Still {
        self.frames[self.frames.len() - 1]
    }

    pub fn least(&self, measure: impl Fn(&Still) -> f32) -> f32 {
        self.frames.iter().map(measure).min_by(f32::total_cmp).unwrap()
    }

    pub fn most(&self, measure: impl Fn(&Still) -> f32) -> f32 {
        -self.least(|still| -measure(still))
    }

    pub fn velocities(&self) -> Vec<Vec3> {
        self.frames.windows(2).map(|pair| (pair[1].position - pair[0].position) * self.hertz).collect()
    }

    pub fn top_speed(&self) -> f32 {
        self.velocities().into_iter().map(Vec3::length).max_by(f32::total_cmp).unwrap()
    }

    /// The last frame of one that has finished is left out, since a follower at an even speed stops dead.
    pub fn accelerations(&self) -> Vec<Vec3> {
        let velocities = self.velocities();
        let moving = &velocities[..velocities.len() - usize::from(self.has_finished)];
        moving.windows(2).map(|pair| (pair[1] - pair[0]) * self.hertz).collect()
    }

    pub fn top_acceleration(&self) -> f32 {
        self.accelerations().into_iter().map(Vec3::length).max_by(f32::total_cmp).unwrap()
    }

    /// The same over a tenth of a second, which is what the eye takes for a jolt.
    pub fn top_jolt(&self) -> f32 {
        let tenth = (0.1 * self.hertz).round() as usize;
        let bend = |run: &[Still]| (run[0].position - 2.0 * run[tenth].position + run[2 * tenth].position).length();
        self.frames.windows(2 * tenth + 1).map(bend).fold(0.0, f32::max) * (self.hertz / tenth as f32).powi(2)
    }

    /// In degrees a second.
    pub fn top_turn_rate(&self) -> f32 {
        let turns = self.frames.windows(2).map(|pair| angle(pair[0].rotation, pair[1].rotation));
        turns.max_by(f32::total_cmp).unwrap().to_degrees() * self.hertz
    }

    /// Checks the top speed, acceleration and turn rate.
    #[track_caller]
    pub fn assert_within(&self, limits: [f32; 3]) {
        let tops = [self.top_speed(), self.top_acceleration(), self.top_turn_rate()];
        println!("{tops:?} in {} s", self.last().time);
        assert!(tops.iter().zip(limits).all(|(&top, limit)| top < limit), "{tops:?} is not within {limits:?}");
    }

    #[track_caller]
    pub fn assert_clear(&self, clearance: f32, gap: impl Fn(&Still) -> f32) {
        let least = self.least(gap);
        println!("the least gap is {least}");
        assert!(least >= clearance, "a gap of {least} is under {clearance}");
    }
}

/// Whether a box lies between two points, by the slab method.
pub fn is_behind_box(eye: Vec3, subject: Vec3, center: Vec3, size: Vec3) -> bool {
    let [low, high] = [-0.5, 0.5].map(|side| (center + size * side - eye) / (subject - eye));
    low.min(high).max_element().max(0.0) < low.max(high).min_element().min(1.0)
}
