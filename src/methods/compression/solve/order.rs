//! The order on each resource, as difference constraints between the trains' shifts.

use crate::ids::with_ids;
use crate::railway::blocking::{Block, Blocking, Side};
use crate::railway::ids::{ResourceId, TrainId};
use crate::railway::time::Seconds;
use petgraph::graph::{DiGraph, NodeIndex};

pub const LISTED_OVERLAPS: usize = 100_000;

/// Lists kept end to end in one array.
pub struct Groups<T> {
    starts: Vec<u32>,
    pub items: Vec<T>,
}

impl<T: Copy> Groups<T> {
    /// Keeps the items' order within each group.
    pub fn new(groups: usize, items: &[T], group_of: impl Fn(&T) -> usize) -> Self {
        let mut starts = vec![0; groups + 2];
        for item in items {
            starts[group_of(item) + 2] += 1;
        }
        for at in 2..groups + 2 {
            starts[at] += starts[at - 1];
        }
        let mut sorted = items.to_vec();
        for item in items {
            let next = &mut starts[group_of(item) + 1];
            sorted[*next as usize] = *item;
            *next += 1;
        }
        starts.pop();
        Self { starts, items: sorted }
    }

    pub fn range(&self, group: impl Into<usize>) -> std::ops::Range<usize> {
        let group = group.into();
        self.starts[group] as usize..self.starts[group + 1] as usize
    }

    pub fn of(&self, group: impl Into<usize>) -> &[T] {
        &self.items[self.range(group)]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[T]> {
        (0..self.starts.len() - 1).map(|group| self.of(group))
    }
}

/// The later train's shift is at least the earlier one's plus `gap`.
#[derive(Clone, Copy, Debug)]
pub struct Constraint {
    pub earlier: TrainId,
    pub later: TrainId,
    pub resource: ResourceId,
    pub gap: Seconds,
    /// When the later train's block starts, before its shift.
    pub time: Seconds,
}

/// Each resource's blocks by start, then end, then train. `rank` is each train's place by name.
pub fn by_resource(blocks: &[Block], resources: usize, rank: &[u32]) -> Groups<Block> {
    let mut groups = Groups::new(resources, blocks, |block| block.resource.into());
    for resource in 0..resources {
        let range = groups.range(resource);
        groups.items[range].sort_unstable_by_key(|block| (block.start, block.end, rank[block.train]));
    }
    groups
}

/// Finds the pairs of one resource's blocks whose constraints imply all the others.
#[derive(Default)]
pub struct BindingPairs {
    /// The blocks that may still bind a later one. Each has the side of a block that has started since its end, if one has.
    open: Vec<(usize, Option<Side>)>,
}

impl BindingPairs {
    /// `sides` is by block.
    pub fn visit(&mut self, blocks: &[Block], sides: &[Side], visit: impl FnMut(usize, usize)) {
        self.open.clear();
        match sides.iter().all(|&side| side == Side::Both) {
            true => self.of_all(blocks, visit),
            false => self.of_opposite_sides(blocks, sides, visit),
        }
    }

    /// A block is done with once a later one ends no sooner, so without overlaps these are the neighbours.
    fn of_all(&mut self, blocks: &[Block], mut visit: impl FnMut(usize, usize)) {
        for (at, block) in blocks.iter().enumerate() {
            for &(earlier, _) in &self.open {
                visit(earlier, at);
            }
            while self.open.pop_if(|(earlier, _)| blocks[*earlier].end <= block.end).is_some() {}
            self.open.push((at, None));
        }
    }

    /// A block is done with once it has been followed from the other side, and that one from its own side again.
    fn of_opposite_sides(&mut self, blocks: &[Block], sides: &[Side], mut visit: impl FnMut(usize, usize)) {
        for (at, (block, &side)) in blocks.iter().zip(sides).enumerate() {
            self.open.retain_mut(|(earlier, followed_by)| {
                let is_done = followed_by.is_some_and(|follower| follower.excludes(side));
                if sides[*earlier].excludes(side) {
                    visit(*earlier, at);
                    if blocks[*earlier].end <= block.start {
                        followed_by.get_or_insert(side);
                    }
                }
                !is_done
            });
            self.open.push((at, None));
        }
    }
}

/// An overlap may stay but not grow, so no gap is above zero.
pub fn constraints(
    blocking: &Blocking,
    by_resource: &Groups<Block>,
    mut overlap: impl FnMut(&Block, &Block),
) -> Vec<Constraint> {
    let mut all = Vec::with_capacity(by_resource.items.len());
    let mut pairs = BindingPairs::default();
    for blocks in by_resource.iter() {
        let sides: Vec<Side> = blocks.iter().map(|block| blocking.side(block)).collect();
        pairs.visit(blocks, &sides, |first, second| {
            let first = &blocks[first];
            let second = &blocks[second];
            if first.train != second.train {
                if first.end > second.start {
                    overlap(first, second);
                }
                let gap = (first.end - second.start).min(Seconds::ZERO);
                all.push(Constraint {
                    earlier: first.train,
                    later: second.train,
                    resource: first.resource,
                    gap,
                    time: second.start,
                });
            }
        });
    }
    all
}

/// The strongly connected groups of trains, each before every group that it leads to.
pub fn components(trains: usize, edges: impl Iterator<Item = (TrainId, TrainId)>) -> Vec<Vec<TrainId>> {
    let mut graph = DiGraph::<(), ()>::with_capacity(trains, 0);
    for _ in 0..trains {
        graph.add_node(());
    }
    // Edges come grouped by their earlier train, so this drops the repeats.
    let mut last_from = vec![None; trains];
    for (from, to) in edges.filter(|&(from, to)| last_from[to].replace(from) != Some(from)) {
        graph.add_edge(NodeIndex::new(from.into()), NodeIndex::new(to.into()), ());
    }
    let groups = petgraph::algo::kosaraju_scc(&graph).into_iter().rev();
    groups.map(|group| group.into_iter().map(|node| node.index().into()).collect()).collect()
}

/// The group of each train.
pub fn membership(trains: usize, components: &[Vec<TrainId>]) -> Vec<usize> {
    let mut group_of = vec![0; trains];
    with_ids::<usize, _>(components)
        .for_each(|(group, members)| members.iter().for_each(|&train| group_of[train] = group));
    group_of
}
