//! A tree's positions, compared with a walk along parents.

use std::sync::Arc;

use proptest::prelude::*;

use super::model::upwards;
use super::world::{any_parents, id, number, unit_record};
use crate::access::{Tree, Unit};

fn tree_of(parents: &[usize]) -> Tree<Unit> {
    Tree::new(parents.iter().enumerate().rev().map(unit_record).map(Arc::new))
}

proptest! {
    #[test]
    fn positions_agree_with_a_walk_along_parents(parents in (1..25_usize).prop_flat_map(any_parents)) {
        let tree = tree_of(&parents);
        let position = |node: usize| tree.position(id(node)).unwrap();
        for node in 0..parents.len() {
            let path = upwards(node, |node| parents[node]);
            let expected: Vec<_> = path.iter().copied().map(position).collect();
            prop_assert_eq!(tree.upwards(position(node)).collect::<Vec<_>>(), expected);
            prop_assert_eq!(tree.depth(position(node)), path.len() - 1);
            prop_assert_eq!(tree.position_of_number(number(node)), Some(position(node)));
            for other in 0..parents.len() {
                let is_within = tree.subtree(position(other)).contains(&position(node));
                prop_assert_eq!(is_within, path.contains(&other));
            }
        }
    }

    #[test]
    fn children_come_in_the_order_of_their_names(parents in any_parents(10)) {
        let tree = tree_of(&parents);
        for node in 0..parents.len() {
            let children = tree.children(tree.position(id(node)).unwrap());
            let found: Vec<_> = children.map(|child| tree.at(child).id).collect();
            let expected = (1..parents.len()).filter(|child| parents[*child] == node);
            prop_assert_eq!(found, expected.map(id).collect::<Vec<_>>());
        }
    }
}

#[test]
fn nodes_that_do_not_descend_from_the_root_are_left_out() {
    // Nodes 2 and 3 are each other's parent, and the parent of node 4 does not exist.
    let tree = tree_of(&[0, 0, 3, 2, 9]);
    assert_eq!(tree.nodes().len(), 2);
    assert_eq!(tree.path_text(id(1)), "unit 0 > unit 1");
    assert_eq!(tree.path_text(id(2)), "");
}
