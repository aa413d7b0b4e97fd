//! How a level is drawn: as grey clay with a check of one unit, so that it is exactly what paths avoid.

use bevy::asset::RenderAssetUsages;
use bevy::image::{ImageAddressMode, ImageSampler, ImageSamplerDescriptor};
use bevy::mesh::PrimitiveTopology;
use bevy::prelude::*;
use bevy::render::render_resource::{Extent3d, Face, TextureDimension, TextureFormat};

use crate::geometry::TriangleMesh;

/// The two greys of the check. They are near, so that it shimmers little from afar.
const GREYS: [u8; 2] = [185, 172];

/// A game shows nothing of a face from behind, which opens most rooms to view. It is still a wall, so it is hinted at.
const BACK_FACE_ALPHA: f32 = 0.06;

/// A face's brightness is the first of these, and the dot product of the second with its normal. So no two sides of a box
/// look the same, no room is in shadow, and the brightest floor is still darker than any curve.
const BASE_SHADE: f32 = 0.31;
const SHADE_BY_NORMAL: Vec3 = vec3(0.1, 0.2, 0.035);

/// The level's top is this many times as bright as its bottom. Otherwise a pillar is lost against the floor from above.
const TOP_BRIGHTNESS: f32 = 1.6;

/// Each face has its shade in its colour, which needs no lights. It takes its texture along the axis that it faces most.
pub(super) fn mesh_of(level: &TriangleMesh, [low, high]: [Vec3; 2]) -> Mesh {
    let brightness_at = |at: Vec3| 1.0_f32.lerp(TOP_BRIGHTNESS, (at.y - low.y) / (high.y - low.y).max(f32::EPSILON));

    let (mut positions, mut colors, mut uvs) = (Vec::new(), Vec::new(), Vec::new());
    for corners in level.triangles().iter().map(|triangle| triangle.map(|index| level.vertices()[index as usize])) {
        let normal = (corners[1] - corners[0]).cross(corners[2] - corners[0]).normalize_or(Vec3::Y);
        let flatten = [Vec3::zy, Vec3::xz, Vec3::xy][normal.abs().max_position()];

        positions.extend(corners);
        let shade = BASE_SHADE + SHADE_BY_NORMAL.dot(normal);
        colors.extend(corners.map(|corner| Vec3::splat(shade * brightness_at(corner)).extend(1.0)));
        // The texture is two squares across.
        uvs.extend(corners.map(|corner| flatten(corner) / 2.0));
    }
    Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default())
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, positions)
        .with_inserted_attribute(Mesh::ATTRIBUTE_COLOR, colors)
        .with_inserted_attribute(Mesh::ATTRIBUTE_UV_0, uvs)
}

/// For the fronts of its faces, and for their backs.
pub(super) fn materials(images: &mut Assets<Image>) -> [StandardMaterial; 2] {
    let pixels = [0, 1, 1, 0].map(|square| [GREYS[square], GREYS[square], GREYS[square], u8::MAX]).concat();
    let size = Extent3d { width: 2, height: 2, depth_or_array_layers: 1 };
    let mut check = Image::new(size, TextureDimension::D2, pixels, TextureFormat::Rgba8UnormSrgb, default());
    let mut sampler = ImageSamplerDescriptor::nearest();
    sampler.set_address_mode(ImageAddressMode::Repeat);
    check.sampler = ImageSampler::Descriptor(sampler);

    let front = StandardMaterial { base_color_texture: Some(images.add(check)), unlit: true, ..default() };
    let back = StandardMaterial {
        base_color: Color::srgba(0.7, 0.8, 1.0, BACK_FACE_ALPHA),
        alpha_mode: AlphaMode::Blend,
        unlit: true,
        cull_mode: Some(Face::Front),
        ..default()
    };
    [front, back]
}

#[cfg(test)]
mod tests {
    use bevy::mesh::VertexAttributeValues;

    use super::*;

    #[test]
    fn a_pillars_top_is_lighter_than_the_floor() {
        let vertices = [0.0, 4.0].into_iter().flat_map(|y| [Vec3::ZERO, Vec3::Z, Vec3::X].map(|at| at.with_y(y)));
        let level = TriangleMesh::new(vertices.collect(), vec![[0, 1, 2], [3, 4, 5]]);
        let mesh = mesh_of(&level, [Vec3::ZERO, vec3(1.0, 4.0, 1.0)]);

        let Some(VertexAttributeValues::Float32x4(colors)) = mesh.attribute(Mesh::ATTRIBUTE_COLOR) else { panic!() };
        assert!(colors[3][0] > 1.3 * colors[0][0], "{colors:?}");
    }
}
