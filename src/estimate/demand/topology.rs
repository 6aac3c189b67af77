//! Relations read from the shape of the network.
//!
//! Sections in series are complements. A section's substitute is the one across from it on the shortest detour
//! round its corridor, a corridor being a run of sections with no junction between them.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap, HashSet};

use crate::domain::{RelationKind, Section};
use crate::traffic::{self, MOST_ARMS};

/// A detour is at most this many times as long as its corridor. Round one block of a grid it is 3.
const LONGEST_DETOUR: f64 = 3.2;
/// A search gives up after this many nodes, which keeps the whole linear in the size of the network.
const MOST_VISITS: usize = 48;
/// Mileposts this close in kilometres are one point.
const SAME_POST: f64 = 0.03;

/// Two places in the list of sections, and how they are related.
pub type Pair = (usize, usize, RelationKind);

/// The surer relations come first, and a pair may come again later.
pub fn relations(sections: &[(usize, &Section)]) -> Vec<Pair> {
    let graph = Graph::new(sections);
    let place = |kind| move |(a, b): (usize, usize)| (sections[a].0, sections[b].0, kind);
    let corridors = graph.corridors();
    let in_series = corridors.iter().flat_map(|run| run.windows(2)).map(|pair| (pair[0], pair[1]));
    let mut pairs: Vec<Pair> = in_series.chain(along_routes(sections)).map(place(RelationKind::Complement)).collect();
    pairs.extend(corridors.iter().flat_map(|run| graph.across_from(run)).map(place(RelationKind::Substitute)));
    pairs.extend(graph.through_junctions(sections).into_iter().map(place(RelationKind::Complement)));
    pairs
}

/// Sections of one route where one ends at the other's start.
fn along_routes(sections: &[(usize, &Section)]) -> Vec<(usize, usize)> {
    let mut stretches: Vec<(&str, f64, f64, usize)> = Vec::new();
    for (i, (_, section)) in sections.iter().enumerate() {
        if let (Some(route), Some(a), Some(b)) = (&section.route, section.from_km, section.to_km) {
            stretches.push((route, a.min(b), a.max(b), i));
        }
    }
    stretches.sort_by(|a, b| a.0.cmp(b.0).then(a.1.total_cmp(&b.1)));
    let next = |&(route, start, end, i): &(&str, f64, f64, usize)| {
        let from = (end - SAME_POST).max((start + end) / 2.0);
        let &(other_route, other_start, _, j) =
            stretches.get(stretches.partition_point(|s| (s.0, s.1) <= (route, from)))?;
        (other_route == route && other_start <= end + SAME_POST).then_some((i, j))
    };
    stretches.iter().filter_map(next).collect()
}

struct Graph {
    /// For each section, the nodes that it runs from and to.
    ends: Vec<Option<[usize; 2]>>,
    lengths: Vec<f64>,
    /// For each node, the sections that touch it.
    arms: Vec<Vec<usize>>,
    /// For each section, whether traffic goes only from its start to its end.
    is_one_way: Vec<bool>,
}

impl Graph {
    fn new(sections: &[(usize, &Section)]) -> Self {
        let mut nodes: HashMap<&str, usize> = HashMap::new();
        let mut ends = Vec::new();
        for (_, section) in sections {
            let names = traffic::ends(section).filter(|[a, b]| a != b);
            ends.push(names.map(|names| {
                names.map(|name| {
                    let next = nodes.len();
                    *nodes.entry(name).or_insert(next)
                })
            }));
        }
        let mut arms = vec![Vec::new(); nodes.len()];
        for (section, ends) in ends.iter().enumerate() {
            ends.iter().flatten().for_each(|&node| arms[node].push(section));
        }
        arms.iter_mut().filter(|arms| arms.len() > MOST_ARMS).for_each(Vec::clear);
        let is_one_way = traffic::one_way(sections.iter().map(|&(_, section)| section));
        let lengths = sections.iter().map(|(_, s)| s.length_km.filter(|&km| km > 0.0).unwrap_or(1.0)).collect();
        Self { ends, lengths, arms, is_one_way }
    }

    /// The sections by which traffic can leave a node, each with the node that it leads to.
    fn exits(&self, node: usize) -> impl Iterator<Item = (usize, usize)> {
        self.arms[node].iter().filter_map(move |&section| match self.ends[section]? {
            [from, to] if from == node => Some((section, to)),
            [from, _] => (!self.is_one_way[section]).then_some((section, from)),
        })
    }

    /// The section that follows this one where there is no junction.
    fn next(&self, section: usize) -> Option<usize> {
        let [from, node] = self.ends[section]?;
        let mut onward = self.exits(node).filter(|&(_, to)| to != from);
        let (next, to) = onward.next().filter(|_| onward.next().is_none())?;
        let on_the_line = |&arm: &usize| self.ends[arm].is_some_and(|ends| ends.contains(&from) || ends.contains(&to));
        (self.ends[next] == Some([node, to]) && self.arms[node].iter().all(on_the_line)).then_some(next)
    }

    /// Every section with ends is in exactly one.
    fn corridors(&self) -> Vec<Vec<usize>> {
        let next: Vec<Option<usize>> = (0..self.ends.len()).map(|section| self.next(section)).collect();
        let followers: HashSet<usize> = next.iter().flatten().copied().collect();
        let mut taken = vec![false; next.len()];
        // A ring has no first section, so the second pass starts anywhere.
        let starts = (0..next.len()).filter(|section| !followers.contains(section)).chain(0..next.len());
        let run = |start: usize| {
            let run = std::iter::successors(Some(start), |&section| next[section]);
            run.take_while(|&section| !std::mem::replace(&mut taken[section], true)).collect::<Vec<_>>()
        };
        starts.filter(|&section| self.ends[section].is_some()).map(run).filter(|run| !run.is_empty()).collect()
    }

    /// Pairs each section of a corridor with the one as far along its detour.
    fn across_from(&self, corridor: &[usize]) -> Vec<(usize, usize)> {
        let Some(detour) = self.detour(corridor) else { return Vec::new() };
        let (total, detour_total) = (self.length(corridor), self.length(&detour));
        let (mut done, mut place, mut passed) = (0.0, 0, 0.0);
        let across = |&section: &usize| {
            let target = (done + self.lengths[section] / 2.0) / total * detour_total;
            done += self.lengths[section];
            while place + 1 < detour.len() && passed + self.lengths[detour[place]] < target {
                (place, passed) = (place + 1, passed + self.lengths[detour[place]]);
            }
            (section, detour[place])
        };
        corridor.iter().map(across).collect()
    }

    fn length(&self, run: &[usize]) -> f64 {
        run.iter().map(|&section| self.lengths[section]).sum()
    }

    /// The shortest other way between a corridor's ends, by Dijkstra's search, if it is short enough.
    fn detour(&self, corridor: &[usize]) -> Option<Vec<usize>> {
        let (start, goal) = (self.ends[corridor[0]]?[0], self.ends[*corridor.last()?]?[1]);
        let longest = LONGEST_DETOUR * self.length(corridor);
        let mut came_by: HashMap<usize, (usize, usize)> = HashMap::new();
        // The bits of positive floats sort as the floats do.
        let mut queue = BinaryHeap::from([Reverse((0, start, corridor[0], start))]);
        while let Some(Reverse((bits, node, by, from))) = queue.pop() {
            if came_by.contains_key(&node) {
                continue;
            }
            came_by.insert(node, (by, from));
            if node == goal || came_by.len() > MOST_VISITS + 2 * corridor.len() {
                break;
            }
            for (section, to) in self.exits(node).filter(|&(section, _)| section != corridor[0]) {
                let distance = f64::from_bits(bits) + self.lengths[section];
                if distance <= longest {
                    queue.push(Reverse((distance.to_bits(), to, section, node)));
                }
            }
        }
        let (mut detour, mut node) = (Vec::new(), goal);
        while node != start {
            let &(by, from) = came_by.get(&node)?;
            detour.push(by);
            node = from;
        }
        detour.reverse();
        Some(detour).filter(|detour| !detour.is_empty())
    }

    /// At a junction, a section goes on as the one exit that is most like it. If several are, none is taken.
    fn through_junctions(&self, sections: &[(usize, &Section)]) -> Vec<(usize, usize)> {
        let onward = |section: usize, [from, node]: [usize; 2]| {
            let exits = self.exits(node).filter(|&(_, to)| to != from);
            let mut ranked: Vec<_> =
                exits.map(|(exit, _)| (likeness(sections[section].1, sections[exit].1), exit)).collect();
            ranked.sort_by_key(|&(likeness, _)| Reverse(likeness));
            let &(best, exit) = ranked.first()?;
            ranked.get(1).is_none_or(|second| second.0 < best).then_some((section, exit))
        };
        let mut pairs = Vec::new();
        for (section, &[from, to]) in self.ends.iter().enumerate().filter_map(|(i, ends)| Some((i, ends.as_ref()?))) {
            pairs.extend(onward(section, [from, to]));
            pairs.extend(onward(section, [to, from]).filter(|_| !self.is_one_way[section]));
        }
        pairs
    }
}

/// Compares in order of weight.
fn likeness(a: &Section, b: &Section) -> [bool; 5] {
    let same = |a: &Option<String>, b: &Option<String>| a.is_some() && a == b;
    [
        same(&a.route, &b.route),
        same(&a.name, &b.name),
        a.family == b.family,
        a.lanes == b.lanes,
        a.capacity == b.capacity,
    ]
}
