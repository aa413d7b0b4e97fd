//! Makes a path of a curve, or of the empties below an entity.

use bevy::ecs::message::{MessageCursor, Messages};
use bevy::ecs::system::SystemParam;
use bevy::math::Affine3A;
use bevy::mesh::PrimitiveTopology;
use bevy::prelude::*;

use super::by_name::ByName;
use crate::formats::path_along_lines;
use crate::path::{Knot, MotionPath, Spacing};
use crate::runtime::playback::FollowPath;
use crate::runtime::shared::{MAX_HIERARCHY_DEPTH, rotation_of};
use crate::runtime::solve::{GeneratedFrom, NotObstacle, Obstacle, report_load_failure};
use crate::spline::Shape;

/// A curve that turns by more than these radians at one point was drawn through that point. Blender's 12 samples to a segment
/// turn by half as much round a right angle.
const CORNER_ANGLE: f32 = 0.26;

/// Takes the knots of this entity's [`MotionPath`] from what is below it in a scene: a curve, or else empties.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_motion_paths::prelude::*;
/// # let mut app = App::new();
/// # app.add_plugins((MinimalPlugins, MotionPathsPlugin::default().blocking()));
/// let stop = |name: &'static str, x: f32| (Name::new(name), Transform::from_xyz(x, 0.0, 0.0));
/// let rail = app.world_mut().spawn((SceneKnots::default(), children![stop("Stop 10", 7.0), stop("Stop 9", 2.0)])).id();
/// app.update();
///
/// assert_eq!(app.world().get::<MotionPath>(rail).unwrap().knots[0].position.x, 2.0);
/// ```
///
/// A *curve* is a child with a mesh of lines, which is how a glTF file holds one. It is hidden, and is no obstacle.
/// Obstacles may push the path off its points, but for its ends and its corners.
///
/// An *empty* is a named descendant that has no mesh, and is not a follower, an obstacle or a path. Siblings are taken in
/// the order of their names, with a number at the end counted as a number. If there is only one, this entity is the start
/// of a chain, and is the first knot itself.
///
/// The knots are taken again whenever those move. A `MotionPath` that is there already keeps its other settings. If there
/// are no knots to take, the entity gets a [`PathError`](crate::PathError).
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, Default, PartialEq)]
#[require(Transform, TakenKnots)]
#[type_path = "bevy_motion_paths::scene"]
pub struct SceneKnots {
    /// Whether the path returns to its first knot. A closed curve does in any case.
    pub closed: bool,
    /// Whether the empties' rotations are keys too.
    pub rotations: bool,
}

/// What the knots were last taken from, and the shape that suited them.
#[derive(Component, Default)]
pub(super) struct TakenKnots {
    sources: Vec<KnotSource>,
    shape: Shape,
}

/// A curve or an empty, with its place in the path's space.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct KnotSource {
    entity: Entity,
    place: Affine3A,
    curve: Option<AssetId<Mesh>>,
}

type NoEmpty =
    Or<(With<FollowPath>, With<ByName>, With<Obstacle>, With<GeneratedFrom>, With<MotionPath>, With<SceneKnots>)>;

#[derive(SystemParam)]
pub(super) struct KnotFinder<'w, 's> {
    children: Query<'w, 's, &'static Children>,
    named: Query<'w, 's, (&'static Name, &'static Transform), Without<Mesh3d>>,
    others: Query<'w, 's, (), NoEmpty>,
    models: Query<'w, 's, (Entity, &'static Mesh3d, &'static Transform)>,
    meshes: Option<Res<'w, Assets<Mesh>>>,
}

impl KnotFinder<'_, '_> {
    fn children_of(&self, entity: Entity) -> &[Entity] {
        self.children.get(entity).map_or(&[], |children| children)
    }

    fn mesh(&self, id: AssetId<Mesh>) -> Option<&Mesh> {
        self.meshes.as_ref()?.get(id)
    }

    /// Lists the curves below a path's entity, or else its empties.
    fn list(&self, holder: Entity, list: &mut Vec<KnotSource>) {
        for (entity, mesh, transform) in self.models.iter_many(self.children_of(holder)) {
            let topology = self.mesh(mesh.id()).map(Mesh::primitive_topology);
            if matches!(topology, Some(PrimitiveTopology::LineList | PrimitiveTopology::LineStrip)) {
                list.push(KnotSource { entity, place: transform.compute_affine(), curve: Some(mesh.id()) });
            }
        }
        if list.is_empty() {
            let own = KnotSource { entity: holder, place: Affine3A::IDENTITY, curve: None };
            list.extend((self.empties_of(holder).count() == 1).then_some(own));
            self.list_empties(own, (holder, MAX_HIERARCHY_DEPTH), list);
        }
    }

    fn empties_of(&self, parent: Entity) -> impl Iterator<Item = (Entity, (&Name, &Transform))> {
        let has_mesh = |node: Entity| self.models.iter_many(self.children_of(node)).next().is_some();
        let nodes = self.children_of(parent).iter().filter_map(|&child| Some((child, self.named.get(child).ok()?)));
        nodes.filter(move |&(node, _)| !self.others.contains(node) && !has_mesh(node))
    }

    fn list_empties(&self, parent: KnotSource, (holder, depth): (Entity, usize), list: &mut Vec<KnotSource>) {
        let mut empties = Vec::from_iter(self.empties_of(parent.entity).filter(|&(own, _)| depth > 0 && own != holder));
        empties.sort_by_key(|(_, (name, _))| {
            let stem = name.as_str().trim_end_matches(|letter: char| letter.is_ascii_digit());
            (stem, name.as_str()[stem.len()..].parse::<u64>().ok())
        });
        for (entity, (_, transform)) in empties {
            list.push(KnotSource { entity, place: parent.place * transform.compute_affine(), curve: None });
            self.list_empties(list[list.len() - 1], (holder, depth - 1), list);
        }
    }

    fn is_loading(&self, holder: Entity) -> bool {
        self.models.iter_many(self.children_of(holder)).any(|(_, mesh, _)| self.mesh(mesh.id()).is_none())
    }

    fn path_of(&self, sources: &[KnotSource], settings: SceneKnots) -> Result<MotionPath, String> {
        let first = sources.first().ok_or("there is no curve and no empty below it; in Blender, tick Loose Edges")?;
        let mut path = if first.curve.is_some() {
            as_samples(self.path_along(sources)?)
        } else {
            MotionPath::through(sources.iter().map(|own| Knot {
                rotation: settings.rotations.then(|| rotation_of(&own.place)),
                ..Knot::new(own.place.translation.into())
            }))
        };
        path.closed |= settings.closed;
        Ok(path)
    }

    fn path_along(&self, curves: &[KnotSource]) -> Result<MotionPath, String> {
        let (mut vertices, mut edges) = (Vec::new(), Vec::new());
        for (mesh, place) in curves.iter().filter_map(|own| Some((self.mesh(own.curve?)?, own.place))) {
            let points = mesh.try_attribute(Mesh::ATTRIBUTE_POSITION).map_err(|error| error.to_string())?;
            let points = points.as_float3().unwrap_or_default();
            let order = mesh.try_indices().map_or_else(|_| Vec::from_iter(0..points.len()), |own| own.iter().collect());
            let stride = if mesh.primitive_topology() == PrimitiveTopology::LineList { 2 } else { 1 };

            let pairs = order.windows(2).step_by(stride).filter(|pair| pair[0].max(pair[1]) < points.len());
            edges.extend(pairs.map(|pair| [pair[0] + vertices.len(), pair[1] + vertices.len()]));
            vertices.extend(points.iter().map(|&point| place.transform_point3(point.into()).as_dvec3()));
        }
        path_along_lines(&vertices, edges, &default(), &mut Vec::new()).map_err(|error| error.to_string())
    }
}

/// Treats a curve's points as samples: their number does not set its pace, and an obstacle may push it off them.
fn as_samples(mut path: MotionPath) -> MotionPath {
    let chords = Vec::from_iter(path.knots.windows(2).map(|pair| pair[1].position - pair[0].position));
    for (index, knot) in path.knots.iter_mut().enumerate() {
        let turn = index.checked_sub(1).zip(chords.get(index)).map(|(last, next)| chords[last].angle_between(*next));
        knot.pinned = turn.is_none_or(|turn| turn > CORNER_ANGLE);
    }

    // This weight smooths over one chord, which moves a circle by its radius times the fourth power of the turn at a point.
    let chord = chords.iter().map(|own| own.length()).sum::<f32>() / chords.len() as f32;
    path.with_spacing(Spacing::Chordal).with_shape(Shape::Smoothing { weight: chord.powi(-3) })
}

pub(super) fn take_knots(
    mut commands: Commands,
    mut holders: Query<(Entity, Ref<SceneKnots>, &mut TakenKnots)>,
    (finder, events): (KnotFinder, Option<Res<Messages<AssetEvent<Mesh>>>>),
    (mut cursor, mut sources): (Local<MessageCursor<AssetEvent<Mesh>>>, Local<Vec<KnotSource>>),
) {
    let events = events.as_ref().map_or(Vec::new(), |events| cursor.read(events).collect());
    let is_edited = |own: &KnotSource| own.curve.is_some_and(|id| events.iter().any(|event| event.is_modified(id)));

    for (holder, settings, mut taken) in &mut holders {
        sources.clear();
        finder.list(holder, &mut sources);
        let is_new = settings.is_changed() || taken.sources != *sources || sources.iter().any(is_edited);
        if !is_new || (sources.is_empty() && finder.is_loading(holder)) {
            continue;
        }
        taken.sources.clone_from(&sources);

        for curve in sources.iter().filter(|own| own.curve.is_some()) {
            commands.entity(curve.entity).try_insert(NotObstacle);
            #[cfg(feature = "camera")]
            commands.entity(curve.entity).try_insert(Visibility::Hidden);
        }
        match finder.path_of(&sources, *settings) {
            Ok(new) => {
                let last_shape = std::mem::replace(&mut taken.shape, new.shape);
                commands
                    .entity(holder)
                    .queue_silenced(move |holder: EntityWorldMut| set_knots(holder, new, last_shape));
            }
            Err(reason) => report_load_failure(&mut commands, holder, reason),
        }
    }
}

/// A shape or a spacing that the game has chosen stays.
fn set_knots(mut holder: EntityWorldMut, new: MotionPath, last_shape: Shape) {
    let mut path = holder.entry::<MotionPath>().or_default().into_mut();
    if path.shape == last_shape {
        path.shape = new.shape;
    }
    if path.spacing == Spacing::default() {
        path.spacing = new.spacing;
    }
    (path.knots, path.closed) = (new.knots, new.closed);
}
