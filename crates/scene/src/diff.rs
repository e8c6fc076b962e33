//! Where two scenes can differ.

use ctxd_pixels::{CELL, Damage};
use foldhash::{HashMap, HashMapExt};

use super::{Composite, Node, NodeKind, Transform};

/// Adds to `damage` every pixel that may differ between the two scenes.
pub fn add_difference(old: &Node, new: &Node, damage: &mut Damage) {
    compare(old, new, Transform::identity(), damage);
}

fn compare(old: &Node, new: &Node, transform: Transform, damage: &mut Damage) {
    if old.hash() == new.hash() || damage.is_all() {
        return;
    }
    match (old.kind(), new.kind()) {
        (NodeKind::Container(old), NodeKind::Container(new)) => {
            compare_lists(old, new, transform, damage)
        }
        // Under any other node, a change in a child shows only where it happened.
        (old_kind, new_kind)
            if old.own_hash() == new.own_hash() && !matches!(new_kind, NodeKind::Effect { .. }) =>
        {
            if bounds_affect_pixels(new_kind) {
                let (old, new) = (old.device_bounds(transform), new.device_bounds(transform));
                old.without(new)
                    .into_iter()
                    .chain(new.without(old))
                    .for_each(|part| damage.add(part));
            }
            let transform = match new_kind {
                NodeKind::Transform { transform: inner, .. } => transform.pre_concat(*inner),
                _ => transform,
            };
            for (old, new) in old_kind.children().zip(new_kind.children()) {
                compare(old, new, transform, damage);
            }
        }
        _ => {
            let [old, new] = [old, new].map(|node| node.device_bounds(transform).align_out(CELL));
            damage.add(old);
            if new != old {
                damage.add(new);
            }
        }
    }
}

/// Whether a change of a node's bounds can change pixels by itself. The bounds may cut the soft
/// edge of a child, or be the area that an operator erases.
fn bounds_affect_pixels(kind: &NodeKind) -> bool {
    match kind {
        NodeKind::Clip { .. } | NodeKind::Mask { .. } => true,
        NodeKind::Layer { mix, .. } => matches!(mix.composite, Composite::Copy | Composite::Clear),
        _ => false,
    }
}

/// Keeps the nodes that both lists have in the same order, and compares what lies between them.
fn compare_lists(mut old: &[Node], mut new: &[Node], transform: Transform, damage: &mut Damage) {
    let same = |(old, new): &(&Node, &Node)| old.hash() == new.hash();
    let head = old.iter().zip(new).take_while(same).count();
    (old, new) = (&old[head..], &new[head..]);
    let tail = old.iter().rev().zip(new.iter().rev()).take_while(same).count();
    (old, new) = (&old[..old.len() - tail], &new[..new.len() - tail]);

    // A background that changes damages all, and then the rest need not be matched.
    let is_in = |node: &Node, list: &[Node]| list.iter().any(|other| other.hash() == node.hash());
    if let ([old_first, old_rest @ ..], [new_first, new_rest @ ..]) = (old, new)
        && !is_in(old_first, new_rest)
        && !is_in(new_first, old_rest)
    {
        compare(old_first, new_first, transform, damage);
        (old, new) = (old_rest, new_rest);
    }
    if damage.is_all() {
        return;
    }

    let (mut old_start, mut new_start) = (0, 0);
    for (old_end, new_end) in
        common_subsequence(old, new).into_iter().chain([(old.len(), new.len())])
    {
        let (old, new) = (&old[old_start..old_end], &new[new_start..new_end]);
        old.iter().zip(new).for_each(|(old, new)| compare(old, new, transform, damage));
        let paired = old.len().min(new.len());
        for node in old[paired..].iter().chain(&new[paired..]) {
            damage.add(node.device_bounds(transform));
        }
        (old_start, new_start) = (old_end + 1, new_end + 1);
    }
}

/// Index pairs of equal nodes, rising in both lists: the longest such chain, if no node repeats.
fn common_subsequence(old: &[Node], new: &[Node]) -> Vec<(usize, usize)> {
    if old.is_empty() || new.is_empty() {
        return Vec::new();
    }
    // Each old node is matched at most once. Equal ones are matched from first to last.
    let mut first = HashMap::with_capacity(old.len());
    let mut next = vec![None; old.len()];
    for (index, node) in old.iter().enumerate().rev() {
        next[index] = first.insert(node.hash(), Some(index)).flatten();
    }
    let pairs = new.iter().enumerate().filter_map(|(new_index, node)| {
        let candidate = first.get_mut(&node.hash())?;
        let old_index = (*candidate)?;
        *candidate = next[old_index];
        Some((old_index, new_index))
    });

    // Patience sorting: `ends[n]` is the link that best ends a chain of n + 1 pairs.
    let mut links: Vec<Link> = Vec::new();
    let mut ends: Vec<usize> = Vec::new();
    for (old, new) in pairs {
        let length = ends.partition_point(|&end| links[end].old < old);
        let link = links.len();
        links.push(Link { old, new, previous: length.checked_sub(1).map(|before| ends[before]) });
        match ends.get_mut(length) {
            Some(end) => *end = link,
            None => ends.push(link),
        }
    }
    let backwards = std::iter::successors(ends.last().copied(), |&link| links[link].previous);
    let mut chain: Vec<_> = backwards.map(|link| (links[link].old, links[link].new)).collect();
    chain.reverse();
    chain
}

/// The indices of two equal nodes, and of the link before them in a chain.
struct Link {
    old: usize,
    new: usize,
    previous: Option<usize>,
}

#[cfg(test)]
mod tests {
    use ctxd_pixels::{Area, Size};

    use super::*;
    use crate::{Color, Mix, Rect};

    /// A dot in the middle of each of the given cells of the top row.
    fn dots(cells: &[u8]) -> Node {
        let dot = |&cell: &u8| Rect::from_xywh(f32::from(cell) * 16.0 + 6.0, 6.0, 4.0, 4.0);
        Node::container(cells.iter().map(|cell| Node::fill(dot(cell), Color::WHITE)).collect())
    }

    fn damaged_cells(old: &Node, new: &Node) -> Vec<i32> {
        let mut damage = Damage::none(Size::new(160, 16));
        add_difference(old, new, &mut damage);
        damage.areas().flat_map(|area: Area| area.left / 16..area.right / 16).collect()
    }

    #[test]
    fn only_what_came_went_or_changed_places_is_damaged() {
        assert!(damaged_cells(&dots(&[1, 2]), &dots(&[1, 2])).is_empty());
        assert_eq!(damaged_cells(&dots(&[0, 1, 2, 3, 4]), &dots(&[1, 2, 7, 3])), [0, 4, 7]);
        assert_eq!(damaged_cells(&dots(&[0, 1, 2, 3, 4]), &dots(&[4, 0, 1, 2, 3])), [4]);
        assert_eq!(damaged_cells(&dots(&[8, 1, 1, 1, 9]), &dots(&[7, 1, 1, 1, 6])), [6, 7, 8, 9]);
    }

    #[test]
    fn a_change_deep_in_equal_wrappers_stays_small() {
        let wrap = |node: Node| {
            let moved =
                node.layered(Mix::opacity(0.5)).transformed(Transform::from_translate(16.0, 0.0));
            moved.clipped(Rect::new(0.0, 0.0, 150.0, 16.0))
        };
        assert_eq!(damaged_cells(&wrap(dots(&[0, 2, 8])), &wrap(dots(&[0, 3, 8]))), [3, 4]);
    }
}
