//! Joins loose edges into a path. Modelling programs export a curve as edges, in no promised order.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use bevy::math::DVec3;

use super::object_names::ObjectNames;
use super::positions::path_about;
use crate::formats::common::error::{FormatError, quoted};
use crate::formats::common::limits::check_knot_count;
use crate::path::MotionPath;

/// The vertices that each vertex shares an edge with: one at the end of a curve, and two along it.
type VertexNeighbours = BTreeMap<usize, Vec<usize>>;

/// A path along the longest chain of edges, in the direction of its first edge. An edge is two indices into `vertices`.
pub(crate) fn path_along_edges(
    vertices: &[DVec3],
    edges: &[[usize; 2]],
    edge_names: &ObjectNames,
    choose_origin: impl Fn(&[DVec3]) -> DVec3,
    notes: &mut Vec<String>,
) -> Result<MotionPath, FormatError> {
    check_knot_count(edges.len())?;

    let chains = match chain_in_given_order(edges) {
        Some(chain) => vec![chain],
        None => chains_in_any_order(edges)?,
    };
    // Of equals, `min_by` takes the first, and `max_by` would take the last.
    let longest = chains
        .iter()
        .min_by(|a, b| chain_length(vertices, b).total_cmp(&chain_length(vertices, a)))
        .ok_or(FormatError::invalid("there are no edges"))?;
    if chains.len() > 1 {
        let edge = edges.iter().position(|edge| edge.contains(&longest[0]) && edge.contains(&longest[1]));
        let name = edge.and_then(|edge| edge_names.of(edge));
        let place =
            name.map_or_else(|| format!("from {}", vertices[longest[0]]), |name| format!("in {}", quoted(name)));
        let count = chains.len();
        notes.push(format!("took the longest of {count} separate curves, {place}; the option `node` picks an object"));
    }

    // A loop has at least three corners, and then its first again.
    let closed = longest.len() > 3 && vertices[longest[0]] == vertices[longest[longest.len() - 1]];
    let corners = &longest[..longest.len() - usize::from(closed)];
    check_knot_count(corners.len())?;

    let positions: Vec<DVec3> = corners.iter().map(|&vertex| vertices[vertex]).collect();
    let mut path = path_about(choose_origin(&positions), &positions);
    path.closed = closed;
    Ok(path)
}

/// The same for the lines of a mesh, in which each edge may have its own copy of a vertex.
pub(crate) fn path_along_lines(
    vertices: &[DVec3],
    mut edges: Vec<[usize; 2]>,
    edge_names: &ObjectNames,
    notes: &mut Vec<String>,
) -> Result<MotionPath, FormatError> {
    let mut first_at_position = HashMap::new();
    for vertex in edges.iter_mut().flatten() {
        let position = vertices[*vertex].to_array().map(f64::to_bits);
        *vertex = *first_at_position.entry(position).or_insert(*vertex);
    }
    path_along_edges(vertices, &edges, edge_names, |_| DVec3::ZERO, notes)
}

fn chain_length(vertices: &[DVec3], chain: &[usize]) -> f64 {
    chain.windows(2).map(|pair| vertices[pair[0]].distance(vertices[pair[1]])).sum()
}

/// Edges that already run end to end say their own order, even through a vertex twice.
fn chain_in_given_order(edges: &[[usize; 2]]) -> Option<Vec<usize>> {
    let &[start, _] = edges.first()?;
    let runs_end_to_end = edges.windows(2).all(|pair| pair[0][1] == pair[1][0]);

    runs_end_to_end.then(|| std::iter::once(start).chain(edges.iter().map(|&[_, to]| to)).collect())
}

/// Each connected curve, as its vertices in order. A loop ends with its first vertex.
fn chains_in_any_order(edges: &[[usize; 2]]) -> Result<Vec<Vec<usize>>, FormatError> {
    let neighbours = find_neighbours(edges)?;
    let mut chains = Vec::new();
    let mut seen = BTreeSet::new();

    for &[first, second] in edges {
        if first == second || seen.contains(&first) {
            continue;
        }

        let ahead = walk(&neighbours, first, second);
        let is_loop = ahead.last() == Some(&first);
        let mut chain = if is_loop { vec![first] } else { walk(&neighbours, second, first) };
        chain.reverse();
        chain.extend(ahead);

        seen.extend(chain.iter().copied());
        chains.push(chain);
    }
    Ok(chains)
}

fn find_neighbours(edges: &[[usize; 2]]) -> Result<VertexNeighbours, FormatError> {
    let mut neighbours = VertexNeighbours::new();

    for &[a, b] in edges.iter().filter(|[a, b]| a != b) {
        for (from, to) in [(a, b), (b, a)] {
            let known = neighbours.entry(from).or_default();
            if !known.contains(&to) {
                known.push(to);
            }
            if known.len() > 2 {
                return Err(FormatError::invalid("the edges branch, so they are not one curve"));
            }
        }
    }
    Ok(neighbours)
}

/// The vertices from `next` onwards, away from `start`, until the curve ends or comes round to `start`.
fn walk(neighbours: &VertexNeighbours, start: usize, next: usize) -> Vec<usize> {
    let mut visited = vec![next];
    let mut previous = start;
    let mut current = next;

    while current != start
        && let Some(&onward) = neighbours[&current].iter().find(|&&neighbour| neighbour != previous)
    {
        visited.push(onward);
        previous = current;
        current = onward;
    }
    visited
}
