//! Shortest paths in a directed graph, by Dijkstra's method and Yen's.

use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};
use std::hash::Hash;

pub trait Graph {
    type Node: Copy + Ord + Hash;
    type Arc: Copy + Ord;

    fn arcs_from(&self, node: Self::Node) -> &[Self::Arc];

    fn end_of(&self, arc: Self::Arc) -> Self::Node;

    /// Whole and above zero, so that ties are exact.
    fn length(&self, arc: Self::Arc) -> u64;

    /// Any node may start or end a path.
    fn may_pass(&self, node: Self::Node) -> bool;
}

pub fn shortest<G: Graph>(graph: &G, from: G::Node, to: G::Node) -> Option<Vec<G::Arc>> {
    shortest_over(graph, from, to, |_| true)
}

/// Of equally short ways to a node, the one by the lowest arc wins.
fn shortest_over<G: Graph>(
    graph: &G,
    from: G::Node,
    to: G::Node,
    allowed: impl Fn(G::Arc) -> bool,
) -> Option<Vec<G::Arc>> {
    let mut reached_by = FxHashMap::<G::Node, Option<(G::Arc, G::Node)>>::default();
    let mut frontier = BinaryHeap::from([Reverse((0, from, None))]);
    while let Some(Reverse((distance, node, by))) = frontier.pop() {
        if reached_by.contains_key(&node) {
            continue;
        }
        reached_by.insert(node, by);
        if node == to {
            let backwards = std::iter::successors(by, |(_, before)| reached_by[before]);
            let mut path: Vec<G::Arc> = backwards.map(|(arc, _)| arc).collect();
            path.reverse();
            return Some(path);
        }
        if node != from && !graph.may_pass(node) {
            continue;
        }
        for &arc in graph.arcs_from(node) {
            let end = graph.end_of(arc);
            if !reached_by.contains_key(&end) && allowed(arc) {
                frontier.push(Reverse((distance + graph.length(arc), end, Some((arc, node)))));
            }
        }
    }
    None
}

/// The loop-free paths between two nodes, the shortest first. Each is searched for when it is asked for.
pub fn in_order<G: Graph>(graph: &G, from: G::Node, to: G::Node) -> impl Iterator<Item = Vec<G::Arc>> {
    let mut found: Vec<Vec<G::Arc>> = Vec::new();
    let mut candidates = BTreeSet::from_iter(shortest(graph, from, to).map(|path| (0, path)));
    std::iter::from_fn(move || {
        candidates.extend(detours(graph, from, to, &found));
        let (_, next) = candidates.pop_first()?;
        found.push(next.clone());
        Some(next)
    })
}

/// The shortest ways that leave the last path found at each of its nodes, with their lengths.
fn detours<G: Graph>(graph: &G, from: G::Node, to: G::Node, found: &[Vec<G::Arc>]) -> Vec<(u64, Vec<G::Arc>)> {
    let Some((last, earlier)) = found.split_last() else { return Vec::new() };
    let shared_start = |other: &Vec<G::Arc>| other.iter().zip(last).take_while(|(a, b)| a == b).count();
    let shared: Vec<usize> = earlier.iter().map(shared_start).collect();
    // Lawler's shortcut: forks before the one that made this path were tried for the path that it left.
    let first_new_fork = shared.iter().copied().max().unwrap_or(0);
    let mut behind = FxHashSet::default();
    let mut node = from;
    let mut detours = Vec::new();
    for (fork, &arc) in last.iter().enumerate() {
        if fork >= first_new_fork {
            let rivals = earlier.iter().zip(&shared).filter(|&(_, &shared)| shared >= fork);
            let taken: Vec<G::Arc> = rivals.filter_map(|(path, _)| path.get(fork).copied()).chain([arc]).collect();
            let allowed = |arc| !taken.contains(&arc) && !behind.contains(&graph.end_of(arc));
            if let Some(rest) = shortest_over(graph, node, to, allowed) {
                let path = [&last[..fork], &rest].concat();
                detours.push((path.iter().map(|&arc| graph.length(arc)).sum(), path));
            }
        }
        behind.insert(node);
        node = graph.end_of(arc);
    }
    detours
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each arc's end and length, and each node's arcs.
    struct Drawn(Vec<(usize, u64)>, Vec<Vec<usize>>);

    impl Graph for Drawn {
        type Node = usize;
        type Arc = usize;

        fn arcs_from(&self, node: usize) -> &[usize] {
            &self.1[node]
        }

        fn end_of(&self, arc: usize) -> usize {
            self.0[arc].0
        }

        fn length(&self, arc: usize) -> u64 {
            self.0[arc].1
        }

        fn may_pass(&self, node: usize) -> bool {
            node != 3
        }
    }

    fn every_length(graph: &Drawn, visited: &[usize], so_far: u64, lengths: &mut Vec<u64>) {
        match visited[visited.len() - 1] {
            1 => lengths.push(so_far),
            3 => {}
            node => {
                for &arc in graph.1[node].iter().filter(|&&arc| !visited.contains(&graph.end_of(arc))) {
                    every_length(graph, &[visited, &[graph.end_of(arc)]].concat(), so_far + graph.length(arc), lengths);
                }
            }
        }
    }

    #[test]
    fn paths_come_once_each_and_in_order_of_length() {
        for seed in 0..100 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let mut graph = Drawn(Vec::new(), vec![Vec::new(); 7]);
            for arc in 0..26 {
                graph.0.push((rng.usize(0..7), rng.u64(1..4)));
                graph.1[rng.usize(0..7)].push(arc);
            }
            let mut expected = Vec::new();
            every_length(&graph, &[0], 0, &mut expected);
            expected.sort_unstable();
            let lengths: Vec<u64> =
                in_order(&graph, 0, 1).map(|path| path.iter().map(|&arc| graph.length(arc)).sum()).collect();
            assert_eq!(lengths, expected, "seed {seed}");
        }
    }
}
