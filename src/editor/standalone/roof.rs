//! The height at which a section opens a building's rooms.

use bevy::prelude::*;

use crate::geometry::TriangleMesh;

/// The level is probed from above at this many places along each side.
const PROBES: usize = 24;

/// A floor with less than this between it and the next above is no room, in metres.
const LEAST_STOREY: f32 = 2.0;

/// The section is this share of the way from the floor to the top of the roof. That is over the doors of most storeys,
/// and under their ceilings.
const SECTION_SHARE: f32 = 0.7;

/// `None` unless most of what is seen from above has a floor under it.
pub(super) fn section_height(level: &TriangleMesh, [low, high]: [Vec3; 2]) -> Option<f32> {
    let columns = floors_under_probes(level, low.xz(), (high - low).xz() / PROBES as f32);
    let covered = columns.iter().filter(|floors| !floors.is_empty()).count();

    let mut sections: Vec<f32> = (columns.iter())
        .filter_map(|floors| {
            let roof = floors.iter().copied().reduce(f32::max)?;
            let floor = floors.iter().copied().filter(|&floor| floor <= roof - LEAST_STOREY).reduce(f32::max)?;
            Some(floor.lerp(roof, SECTION_SHARE))
        })
        .collect();
    sections.sort_by(f32::total_cmp);
    (2 * sections.len() > covered).then(|| sections[sections.len() / 2])
}

/// For each probe, the heights of the faces there that look up.
fn floors_under_probes(level: &TriangleMesh, origin: Vec2, cell: Vec2) -> Vec<Vec<f32>> {
    let mut columns = vec![Vec::new(); PROBES * PROBES];
    for corners in level.triangles().iter().map(|triangle| triangle.map(|index| level.vertices()[index as usize])) {
        // Here the probes are at whole numbers.
        let [a, b, c] = corners.map(|corner| (corner.xz() - origin) / cell - 0.5);
        let area = (c - a).perp_dot(b - a);
        if !(area > 0.0 && area.is_finite()) {
            continue;
        }

        let (first, last) = (a.min(b).min(c).ceil().as_usizevec2(), a.max(b).max(c).as_usizevec2());
        for (x, z) in
            (first.x..=last.x.min(PROBES - 1)).flat_map(|x| (first.y..=last.y.min(PROBES - 1)).map(move |z| (x, z)))
        {
            let probe = vec2(x as f32, z as f32);
            let weights =
                Vec3::from([(b, c), (c, a), (a, b)].map(|(from, to)| (to - probe).perp_dot(from - probe) / area));
            if weights.min_element() >= 0.0 {
                columns[x * PROBES + z].push(weights.dot(corners.map(|corner| corner.y).into()));
            }
        }
    }
    columns
}

#[cfg(test)]
mod tests {
    use super::*;

    fn level_of(boxes: &[[Vec3; 2]]) -> TriangleMesh {
        let mut meshes = boxes
            .iter()
            .map(|&[low, high]| Mesh::from(Cuboid::from_corners(low, high)).translated_by(low.midpoint(high)));
        let mut whole = meshes.next().unwrap();
        meshes.for_each(|mesh| whole.merge(&mesh).unwrap());
        TriangleMesh::from_mesh(&whole).unwrap()
    }

    #[test]
    fn a_roof_comes_off_and_a_yard_with_a_hut_is_left_alone() {
        let bounds = [vec3(0.0, 9.0, 0.0), vec3(20.0, 14.0, 20.0)];
        let floor = [bounds[0], vec3(20.0, 10.0, 20.0)];
        let roof_over = |side: f32| [vec3(0.0, 13.5, 0.0), vec3(side, 14.0, side)];

        let height = section_height(&level_of(&[floor, roof_over(20.0)]), bounds).unwrap();
        assert!((12.2..13.5).contains(&height), "{height}");
        assert_eq!(section_height(&level_of(&[floor, roof_over(5.0)]), bounds), None);
    }
}
