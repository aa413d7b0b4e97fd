//! A glTF file's nodes and accessors.
//!
//! Only the `gltf` crate's JSON types are used, because its readers panic on damaged files.

use std::collections::BTreeMap;

use base64::Engine;
use bevy::math::{Affine3A, DAffine3, DQuat, DVec3, Mat4, Quat, Vec3};
use gltf::json::accessor::ComponentType;
use gltf::json::buffer::View;
use gltf::json::validation::Checked::Valid;
use gltf::json::{Index, Root};

use super::super::error::quoted;
use super::super::{Fetch, FormatError, check_size, text};

/// The most numbers that are decoded. A small file can name the same data any number of times.
const MOST_NUMBERS: usize = 60_000_000;
const DEEPEST: usize = 256;

pub(super) struct Document<'a> {
    pub root: Root,
    parents: Vec<Option<usize>>,
    buffers: BTreeMap<usize, Vec<u8>>,
    fetch: Fetch<'a>,
    numbers_left: usize,
}

pub(super) fn missing(what: &str, index: usize) -> FormatError {
    FormatError::invalid(format!("there is no {what} {index}"))
}

/// Finds something by its name, or else by its index.
pub(super) fn find<'a>(
    what: &str,
    wanted: &str,
    names: impl Iterator<Item = Option<&'a str>> + Clone,
) -> Result<usize, FormatError> {
    let by_index = wanted.parse().ok().filter(|&index: &usize| index < names.clone().count());
    names.clone().position(|name| name == Some(wanted)).or(by_index).ok_or_else(|| {
        let known: Vec<String> = names.flatten().take(20).map(quoted).collect();
        FormatError::invalid(format!(
            "there is no {what} {}; the named ones are [{}]",
            quoted(wanted),
            known.join(", ")
        ))
    })
}

impl<'a> Document<'a> {
    pub fn new(bytes: &[u8], fetch: Fetch<'a>) -> Result<Self, FormatError> {
        let (mut json, mut buffers) = (bytes, BTreeMap::new());
        if bytes.starts_with(b"glTF") {
            let stated = bytes.get(8..12).and_then(|length| length.try_into().ok()).map(u32::from_le_bytes);
            let glb = stated.filter(|&length| length >= 20).and_then(|_| gltf::Glb::from_slice(bytes).ok());
            let glb = glb.ok_or(FormatError::invalid("the GLB is cut short or damaged, or is not version 2"))?;
            json = &bytes[20..20 + glb.json.len()];
            buffers.extend(glb.bin.map(|bin| (0, bin.into_owned())));
        }
        let root = Root::from_str(&text::decode(json, &mut Vec::new())?)
            .map_err(|error| FormatError::invalid(error.to_string()))?;
        if let Some(packed) = root.extensions_required.iter().find(|name| name.contains("compression")) {
            return Err(FormatError::invalid(format!(
                "{} is not supported; export without compression",
                quoted(packed)
            )));
        }
        let mut parents = vec![None; root.nodes.len()];
        for (index, node) in root.nodes.iter().enumerate() {
            for child in node.children.iter().flatten() {
                *parents.get_mut(child.value()).ok_or(missing("node", child.value()))? = Some(index);
            }
        }
        let document = Self { root, parents, buffers, fetch, numbers_left: MOST_NUMBERS };
        if (0..document.parents.len()).any(|node| document.lineage(node).nth(DEEPEST).is_some()) {
            return Err(FormatError::too_large("nested nodes", DEEPEST));
        }
        Ok(document)
    }

    pub fn find_node(&self, wanted: &str) -> Result<usize, FormatError> {
        find("node", wanted, self.root.nodes.iter().map(|node| node.name.as_deref()))
    }

    /// A node and then its ancestors.
    pub fn lineage(&self, node: usize) -> impl Iterator<Item = usize> + '_ {
        std::iter::successors(Some(node), |&node| self.parents[node])
    }

    /// The nodes of the default scene, or all of them if there is no scene.
    pub fn scene_nodes(&self) -> Vec<usize> {
        let scene = self.root.scenes.get(self.root.scene.map_or(0, |scene| scene.value()));
        let roots: Option<std::collections::BTreeSet<usize>> =
            scene.map(|scene| scene.nodes.iter().map(Index::value).collect());
        let is_shown =
            |&node: &usize| roots.as_ref().is_none_or(|roots| self.lineage(node).any(|above| roots.contains(&above)));
        (0..self.parents.len()).filter(is_shown).collect()
    }

    /// A node's own scale, rotation and translation.
    pub fn rest(&self, node: usize) -> (DVec3, DQuat, DVec3) {
        let node = &self.root.nodes[node];
        let (scale, rotation, translation) = match node.matrix {
            Some(matrix) => Affine3A::from_mat4(Mat4::from_cols_array(&matrix)).to_scale_rotation_translation(),
            None => (
                node.scale.map_or(Vec3::ONE, Vec3::from),
                node.rotation.map_or(Quat::IDENTITY, |rotation| Quat::from_array(rotation.0)),
                node.translation.map_or(Vec3::ZERO, Vec3::from),
            ),
        };
        (scale.as_dvec3(), rotation.as_dquat().normalize(), translation.as_dvec3())
    }

    pub fn placement(&self, node: usize) -> DAffine3 {
        let (scale, rotation, translation) = self.rest(node);
        DAffine3::from_scale_rotation_translation(scale, rotation, translation)
    }

    pub fn spend(&mut self, numbers: usize) -> Result<(), FormatError> {
        self.numbers_left =
            self.numbers_left.checked_sub(numbers).ok_or(FormatError::too_large("numbers", MOST_NUMBERS))?;
        Ok(())
    }

    /// An accessor's numbers, `width` to an element.
    pub fn accessor(&mut self, index: usize, width: usize) -> Result<Vec<f64>, FormatError> {
        let accessor = self.root.accessors.get(index).ok_or(missing("accessor", index))?.clone();
        let damaged =
            || FormatError::invalid(format!("accessor {index} is of the wrong type, or reaches beyond its data"));
        let (Valid(component), Valid(kind)) = (accessor.component_type, accessor.type_) else { return Err(damaged()) };
        if kind.multiplicity() != width {
            return Err(damaged());
        }
        let count = accessor.count.0 as usize;
        self.spend(count.saturating_mul(width))?;
        let layout = Layout { component: component.0, normalized: accessor.normalized, width };
        let mut numbers = match accessor.buffer_view {
            Some(view) => {
                self.decode(view, accessor.byte_offset.unwrap_or_default().0, count, layout)?.ok_or_else(damaged)?
            }
            None if accessor.sparse.is_some() => vec![0.0; count * width],
            None => return Err(damaged()),
        };
        if let Some(sparse) = accessor.sparse {
            let (Valid(component), changed) = (sparse.indices.component_type, (sparse.count.0 as usize).min(count))
            else {
                return Err(damaged());
            };
            let of_indices = Layout { component: component.0, normalized: false, width: 1 };
            let places = self
                .decode(sparse.indices.buffer_view, sparse.indices.byte_offset.0, changed, of_indices)?
                .ok_or_else(damaged)?;
            let values = self
                .decode(sparse.values.buffer_view, sparse.values.byte_offset.0, changed, layout)?
                .ok_or_else(damaged)?;
            for (place, value) in places.into_iter().zip(values.chunks(width)) {
                numbers.chunks_mut(width).nth(place as usize).ok_or_else(damaged)?.copy_from_slice(value);
            }
        }
        let is_finite = numbers.iter().all(|number| number.is_finite());
        if is_finite {
            Ok(numbers)
        } else {
            Err(FormatError::invalid(format!("accessor {index} holds a number that is not finite")))
        }
    }

    /// `None` if the elements do not lie within the view.
    fn decode(
        &mut self,
        view: Index<View>,
        offset: u64,
        count: usize,
        layout: Layout,
    ) -> Result<Option<Vec<f64>>, FormatError> {
        let view = self.root.get(view).ok_or(missing("buffer view", view.value()))?.clone();
        let buffer = self.buffer(view.buffer.value())?;
        let bytes = buffer
            .get(view.byte_offset.unwrap_or_default().0 as usize..)
            .and_then(|rest| rest.get(..view.byte_length.0 as usize));
        let (size, bytes) = (layout.component.size(), bytes.and_then(|bytes| bytes.get(offset as usize..)));
        let stride = view.byte_stride.map_or(0, |stride| stride.0).max(size * layout.width);
        let number = |index: usize| {
            let start = (index / layout.width).checked_mul(stride)?.checked_add(index % layout.width * size)?;
            let (value, range) = match (layout.component, bytes?.get(start..)?.get(..size)?) {
                (ComponentType::I8, &[a]) => (f64::from(a as i8), 127.0),
                (ComponentType::U8, &[a]) => (f64::from(a), 255.0),
                (ComponentType::I16, &[a, b]) => (f64::from(i16::from_le_bytes([a, b])), 32767.0),
                (ComponentType::U16, &[a, b]) => (f64::from(u16::from_le_bytes([a, b])), 65535.0),
                (ComponentType::U32, four) => return Some(f64::from(u32::from_le_bytes(four.try_into().ok()?))),
                (_, four) => return Some(f64::from(f32::from_le_bytes(four.try_into().ok()?))),
            };
            Some(if layout.normalized { (value / range).max(-1.0) } else { value })
        };
        Ok((0..count * layout.width).map(number).collect())
    }

    fn buffer(&mut self, index: usize) -> Result<&[u8], FormatError> {
        if !self.buffers.contains_key(&index) {
            let uri = self
                .root
                .buffers
                .get(index)
                .and_then(|buffer| buffer.uri.as_deref())
                .ok_or(missing("buffer", index))?;
            let bytes = match uri.strip_prefix("data:").and_then(|data| data.split_once(";base64,")) {
                Some((_, data)) => (base64::engine::general_purpose::STANDARD.decode(data))
                    .map_err(|error| FormatError::invalid(format!("buffer {index} is not base64: {error}")))?,
                None if uri.contains(':') => {
                    return Err(FormatError::invalid(format!(
                        "the buffer {} is not a file beside this one",
                        quoted(uri)
                    )));
                }
                None => {
                    let file = percent_encoding::percent_decode_str(uri).decode_utf8_lossy().into_owned();
                    (self.fetch)(&file).map_err(|cause| FormatError::Linked { file, cause: Box::new(cause.into()) })?
                }
            };
            check_size(self.buffers.values().map(Vec::len).sum::<usize>() + bytes.len())?;
            self.buffers.insert(index, bytes);
        }
        Ok(&self.buffers[&index])
    }
}

#[derive(Clone, Copy)]
struct Layout {
    component: ComponentType,
    normalized: bool,
    width: usize,
}
