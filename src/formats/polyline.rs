//! Joins loose edges into a path.

use std::collections::{BTreeMap, BTreeSet};

use bevy::math::DVec3;

use super::FormatError;
use super::import::path_through;
use crate::path::MotionPath;

/// The longest chain of edges, in the direction of its first edge.
pub(super) fn join(
    vertices: &[DVec3],
    edges: &[[usize; 2]],
    notes: &mut Vec<String>,
) -> Result<MotionPath, FormatError> {
    FormatError::check_knots(edges.len())?;
    // Edges that already run end to end say their own order, even through a vertex twice.
    let is_in_order = edges.windows(2).all(|pair| pair[0][1] == pair[1][0]);
    let chains = match edges.first() {
        Some(first) if is_in_order => vec![std::iter::once(first[0]).chain(edges.iter().map(|edge| edge[1])).collect()],
        _ => chains(edges)?,
    };
    let length =
        |chain: &Vec<usize>| chain.windows(2).map(|pair| vertices[pair[0]].distance(vertices[pair[1]])).sum::<f64>();
    let longest = chains
        .iter()
        .min_by(|a, b| length(b).total_cmp(&length(a)))
        .ok_or(FormatError::invalid("there are no edges"))?;
    if chains.len() > 1 {
        notes.push(format!("took the longest of {} separate curves; the option `node` picks an object", chains.len()));
    }
    let closed = longest.len() > 3 && vertices[longest[0]] == vertices[longest[longest.len() - 1]];
    let positions: Vec<DVec3> =
        longest[..longest.len() - usize::from(closed)].iter().map(|&vertex| vertices[vertex]).collect();
    FormatError::check_knots(positions.len())?;
    let mut path = path_through(&positions, notes);
    path.closed = closed;
    Ok(path)
}

fn chains(edges: &[[usize; 2]]) -> Result<Vec<Vec<usize>>, FormatError> {
    let mut neighbours = BTreeMap::<usize, Vec<usize>>::new();
    for (from, to) in edges.iter().filter(|[a, b]| a != b).flat_map(|&[a, b]| [(a, b), (b, a)]) {
        let own = neighbours.entry(from).or_default();
        if !own.contains(&to) {
            own.push(to);
        }
        if own.len() > 2 {
            return Err(FormatError::invalid("the edges branch, so they are not one curve"));
        }
    }
    let (mut chains, mut seen) = (Vec::new(), BTreeSet::new());
    for &[first, second] in edges.iter().filter(|[a, b]| a != b) {
        if seen.contains(&first) {
            continue;
        }
        let walk = |from: usize, to: usize| {
            let next = |&(before, at): &(usize, usize)| {
                neighbours[&at].iter().find(|&&next| next != before && at != from).map(|&next| (at, next))
            };
            std::iter::successors(Some((from, to)), next).map(|(_, at)| at).collect::<Vec<_>>()
        };
        let ahead = walk(first, second);
        let mut chain = if ahead.last() == Some(&first) { vec![first] } else { walk(second, first) };
        chain.reverse();
        chain.extend(ahead);
        seen.extend(chain.iter().copied());
        chains.push(chain);
    }
    Ok(chains)
}
