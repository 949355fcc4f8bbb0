//! The skeleton as sections between stations, junctions and the ends of lines.

use super::course::Course;
use super::skeleton::{DotId, Skeleton};
use super::tracks::{Spot, cosine};
use crate::ids::{id_type, with_ids};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

id_type!(SiteId);

/// In metres. A shorter line that leads to no station is a stub.
const SHORTEST_BRANCH: f64 = 1000.0;
/// A junction so near a station or another junction is part of it.
const ONE_SITE: f64 = 600.0;
/// A shorter line beside another between the same places is a track of that one.
const SHORTEST_OWN_LINE: f64 = 2500.0;
/// A shorter line has no direction to speak of.
const SHORTEST_WITH_DIRECTION: f64 = 120.0;

/// A place where sections end.
pub struct Site {
    pub spot: Spot,
    /// For a station: its place among the map's.
    pub station: Option<usize>,
}

#[derive(Clone)]
pub struct Line {
    pub ends: [SiteId; 2],
    pub course: Course,
}

impl Line {
    fn leaving(&self, site: SiteId) -> Self {
        if self.ends[0] == site { self.clone() } else { self.reversed() }
    }

    fn reversed(&self) -> Self {
        Self { ends: [self.ends[1], self.ends[0]], course: self.course.reversed() }
    }

    /// Whether a train has to reverse between two lines that leave one site.
    fn reverses_into(&self, other: &Self) -> bool {
        let has_direction = self.course.metres().min(other.course.metres()) >= SHORTEST_WITH_DIRECTION;
        has_direction && cosine(self.course.first_direction(), other.course.first_direction()) > 0.2
    }

    /// Of two lines that leave one site: from the far end of this to that of the other.
    fn through_to(&self, other: &Self) -> Self {
        Self { ends: [self.ends[1], other.ends[1]], course: self.course.reversed().then(&other.course) }
    }
}

pub struct Layout {
    pub sites: Vec<Site>,
    pub lines: Vec<Line>,
}

impl Layout {
    /// `stations` has each one's place among the map's.
    pub fn new(skeleton: &Skeleton, stations: &FxHashMap<DotId, usize>) -> Self {
        let mut layout = Self { sites: Vec::new(), lines: Vec::new() };
        let mut site_at = BTreeMap::new();
        for (id, dot) in
            with_ids::<DotId, _>(&skeleton.dots).filter(|(id, dot)| dot.next.len() != 2 || stations.contains_key(id))
        {
            site_at.insert(id, SiteId::from(layout.sites.len()));
            layout.sites.push(Site { spot: dot.spot, station: stations.get(&id).copied() });
        }
        let mut arrived_by = FxHashSet::default();
        for (&start, &site) in &site_at {
            for &(first, metres) in &skeleton.dots[start].next {
                if arrived_by.contains(&(start, first)) {
                    continue;
                }
                let mut spots = vec![(0.0, skeleton.dots[start].spot), (metres, skeleton.dots[first].spot)];
                let (mut before, mut dot) = (start, first);
                while let Some(&(next, metres)) =
                    skeleton.dots[dot].next.iter().find(|own| own.0 != before && !site_at.contains_key(&dot))
                {
                    spots.push((spots[spots.len() - 1].0 + metres, skeleton.dots[next].spot));
                    (before, dot) = (dot, next);
                }
                arrived_by.insert((dot, before));
                layout.lines.push(Line { ends: [site, site_at[&dot]], course: Course(spots) });
            }
        }
        while layout.drop_doubles() | layout.simplify_sites() {}
        layout.part_doubles();
        layout
    }

    /// By site.
    pub fn lines_at(&self) -> Vec<Vec<usize>> {
        let mut lines_at = vec![Vec::new(); self.sites.len()];
        for (at, line) in self.lines.iter().enumerate() {
            line.ends.iter().for_each(|&end| lines_at[end].push(at));
        }
        lines_at
    }

    /// For each line, whether it ends where it starts or joins the same sites as a shorter one. It sorts them.
    fn doubles(&mut self) -> Vec<bool> {
        self.lines.sort_by(|a, b| a.course.metres().total_cmp(&b.course.metres()));
        let mut joined = FxHashSet::default();
        self.lines.iter().map(|line| line.ends).map(|[a, b]| a == b || !joined.insert((a.min(b), a.max(b)))).collect()
    }

    /// Returns whether there was any.
    fn drop_doubles(&mut self) -> bool {
        let before = self.lines.len();
        let mut doubles = self.doubles().into_iter();
        self.lines.retain(|line| {
            doubles.next() != Some(true) || (line.course.metres() >= SHORTEST_OWN_LINE && line.course.0.len() > 4)
        });
        self.lines.len() < before
    }

    /// Two nodes can have only one section between them, so another line gets a node in its middle.
    fn part_doubles(&mut self) {
        while let Some(at) = self.doubles().into_iter().position(|is_double| is_double) {
            self.split(at, self.lines[at].course.0.len() / 2);
        }
    }

    /// Ends a line at a new site on one of its inner spots. The rest becomes the last line.
    pub fn split(&mut self, at: usize, spot: usize) -> SiteId {
        let Line { ends, course } = self.lines[at].clone();
        let site = SiteId::from(self.sites.len());
        self.sites.push(Site { spot: course.0[spot].1, station: None });
        self.lines[at] = Line { ends: [ends[0], site], course: course.part(0, spot) };
        self.lines.push(Line { ends: [site, ends[1]], course: course.part(spot, course.0.len() - 1) });
        site
    }

    /// Takes away sites that a planner would not name, as far as they have no line in common. Returns whether there was any.
    fn simplify_sites(&mut self) -> bool {
        let lines_at = self.lines_at();
        let mut is_replaced = vec![false; self.lines.len()];
        let mut is_changed = vec![false; self.sites.len()];
        let mut new_lines = Vec::new();
        let mut order: Vec<SiteId> =
            with_ids(&self.sites).filter(|(_, site)| site.station.is_none()).map(|(id, _)| id).collect();
        order.sort_by_key(|&site| lines_at[site].len());
        for site in order {
            let out: Vec<Line> = lines_at[site].iter().map(|&at| self.lines[at].leaving(site)).collect();
            if out.iter().any(|line| is_changed[line.ends[0]] || is_changed[line.ends[1]] || line.ends[1] == site) {
                continue;
            }
            if let Some(instead) = self.without_site(&out, &lines_at) {
                lines_at[site].iter().for_each(|&at| is_replaced[at] = true);
                out.iter().flat_map(|line| line.ends).for_each(|end| is_changed[end] = true);
                new_lines.extend(instead);
            }
        }
        let mut replaced = is_replaced.iter();
        self.lines.retain(|_| replaced.next() != Some(&true));
        self.lines.append(&mut new_lines);
        is_replaced.contains(&true)
    }

    /// The lines to have in place of those that leave a site. None if it has to stay.
    fn without_site(&self, out: &[Line], lines_at: &[Vec<usize>]) -> Option<Vec<Line>> {
        match out {
            [] => None,
            [stub] => (stub.course.metres() < SHORTEST_BRANCH).then(Vec::new),
            [a, b] => (!a.reverses_into(b)).then(|| vec![a.through_to(b)]),
            _ => {
                let others =
                    |trunk: usize| out.iter().enumerate().filter(move |&(at, _)| at != trunk).map(|(_, line)| line);
                let is_trunk = |&at: &usize| {
                    let end = out[at].ends[1];
                    let leads_somewhere = lines_at[end].len() > 1 || self.sites[end].station.is_some();
                    out[at].course.metres() <= ONE_SITE
                        && leads_somewhere
                        && others(at).all(|other| !out[at].reverses_into(other))
                };
                let rank =
                    |&at: &usize| (self.sites[out[at].ends[1]].station.is_none(), out[at].course.metres() as u32);
                let trunk = (0..out.len()).filter(is_trunk).min_by_key(rank)?;
                Some(others(trunk).map(|other| out[trunk].through_to(other)).collect())
            }
        }
    }
}
