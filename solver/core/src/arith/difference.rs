//! Difference logic: complete propagation when every atom is `x - y <= c` or `x <= c`.
//!
//! A true literal is an edge from `y` to `x` of length `c`. A table holds the shortest path between every
//! two vertices, and each new edge updates it as in the algorithm of Floyd and Warshall. A literal is
//! implied once a path is as short as its edge, and a cycle of negative length is a conflict. The edges
//! of either add up in a Farkas step with all multipliers one.
//!
//! This only speeds up the search. The simplex still judges each full assignment.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::atoms::Atoms;
use super::bounds::Side;
use super::propagate::Implications;
use super::simplex::Farkas;
use super::tableau::Variable;
use crate::num::Int;
use crate::sat::{Lit, Trail, Var};
use crate::tuning::arith::MOST_VERTICES;

/// No edge is longer or shorter than this, so no path comes near the length of a missing one.
const LONGEST_EDGE: i64 = (1 << 28) / MOST_VERTICES as i64;
const NO_PATH: i32 = i32::MAX;

/// An unknown. The first stands for zero.
type Vertex = usize;

#[derive(Clone, Copy, Debug)]
struct Edge {
    from: u16,
    to: u16,
    length: i32,
}

/// An edge that has shortened some paths.
#[derive(Debug)]
struct Added {
    edge: Edge,
    lit: Lit,
    /// Where the literal is on the trail, and how many changes came before.
    position: usize,
    changes: usize,
}

/// What a cell of the table held before.
#[derive(Clone, Copy, Debug)]
struct Change {
    cell: u32,
    length: i32,
    newest: u32,
}

/// Invariant: the table has the shortest paths along the edges of the trail before `head`, and those
/// edges form no cycle of negative length.
#[derive(Debug, Default)]
pub struct Differences {
    /// By the variable of an unknown.
    vertices: FxHashMap<usize, Vertex>,
    size: usize,
    /// By cell, which is a row for the start and a column for the end: the length of the shortest path,
    /// its newest edge in `added`, and its place in `ladders`.
    lengths: Vec<i32>,
    newest: Vec<u32>,
    ladder_of: Vec<u32>,
    /// The literals whose edges join the same two vertices, shortest first. The first list is empty.
    ladders: Vec<Vec<(i32, Lit)>>,
    /// By literal.
    edges: Vec<Option<Edge>>,
    added: Vec<Added>,
    changes: Vec<Change>,
    /// How much of the trail has been read.
    pub head: usize,
    /// Buffers: the ends of the paths that an edge shortens, with their new lengths, and a path.
    targets: Vec<(Vertex, i32)>,
    pending: Vec<[Vertex; 2]>,
    path: Vec<Lit>,
}

impl Differences {
    /// A table with no edges, unless an atom is not a difference or the unknowns are too many.
    pub fn of(atoms: &Atoms, variables: impl Iterator<Item = Variable>) -> Option<Differences> {
        let mut vertices = FxHashMap::default();
        for variable in variables {
            ends(atoms, variable)?;
            if atoms.unknown(variable).is_some() {
                let vertex = Some(vertices.len() + 1).filter(|&vertex| vertex < MOST_VERTICES)?;
                vertices.insert(variable.index(), vertex);
            }
        }
        let size = Some(vertices.len() + 1).filter(|&size| size > 2)?;
        let mut lengths = vec![NO_PATH; size * size];
        lengths.iter_mut().step_by(size + 1).for_each(|length| *length = 0);
        let (newest, ladder_of, ladders) =
            (vec![0; size * size], vec![0; size * size], vec![Vec::new()]);
        Some(Differences {
            vertices,
            size,
            lengths,
            newest,
            ladder_of,
            ladders,
            ..Default::default()
        })
    }

    /// Takes in the atoms that are new. It gives nothing if one does not fit the table.
    #[inline]
    pub fn cover(&mut self, atoms: &Atoms) -> Option<()> {
        (self.edges.len() / 2..atoms.count())
            .try_for_each(|index| self.cover_one(atoms, Var::at(index)))
    }

    fn cover_one(&mut self, atoms: &Atoms, var: Var) -> Option<()> {
        self.edges.extend([None, None]);
        for lit in [var.with(true), var.with(false)] {
            let Some((variable, side, limit)) = atoms.bound(lit) else { break };
            let vertex =
                |end: Option<usize>| end.map_or(Some(0), |end| self.vertices.get(&end).copied());
            let [minus, plus] = ends(atoms, variable)?.map(vertex);
            let limit =
                limit.to_i64().filter(|limit| (-LONGEST_EDGE..LONGEST_EDGE).contains(limit))?
                    as i32;
            let (from, to, length) =
                if side == Side::Upper { (minus?, plus?, limit) } else { (plus?, minus?, -limit) };
            self.edges[lit.index()] = Some(Edge { from: from as u16, to: to as u16, length });
            let place = &mut self.ladder_of[from * self.size + to];
            if *place == 0 {
                *place = self.ladders.len() as u32;
                self.ladders.push(Vec::new());
            }
            let ladder = &mut self.ladders[*place as usize];
            ladder.insert(ladder.partition_point(|&(rung, _)| rung < length), (length, lit));
        }
        Some(())
    }

    /// Adds the edges that are new on the trail, and implies all that follows.
    pub(super) fn propagate(
        &mut self,
        trail: &mut Trail,
        implications: &mut Implications,
    ) -> Result<(), Farkas<Lit>> {
        while let Some(&lit) = trail.literals().get(self.head) {
            self.head += 1;
            let Some(&Some(edge)) = self.edges.get(lit.index()) else { continue };
            let (from, to) = (Vertex::from(edge.from), Vertex::from(edge.to));
            if self.lengths[from * self.size + to] <= edge.length {
                continue;
            } else if self.lengths[to * self.size + from] < -edge.length {
                self.trace(to, from);
                return Err(self.path.iter().chain([&lit]).map(|&lit| (lit, Int::ONE)).collect());
            }
            let changes = self.changes.len();
            self.shorten(edge);
            self.added.push(Added { edge, lit, position: self.head - 1, changes });
            self.imply(changes..self.changes.len(), trail, implications);
        }
        Ok(())
    }

    /// Updates the table. A path gets shorter only if its two parts that include the new edge do.
    fn shorten(&mut self, edge: Edge) {
        let (from, to, size) = (Vertex::from(edge.from), Vertex::from(edge.to), self.size);
        let [direct, onward] = [from, to].map(|row| &self.lengths[row * size..][..size]);
        self.targets.clear();
        for (target, (&direct, &onward)) in direct.iter().zip(onward).enumerate() {
            if onward != NO_PATH && edge.length + onward < direct {
                self.targets.push((target, edge.length + onward));
            }
        }
        for (row, lengths) in (0..).step_by(size).zip(self.lengths.chunks_exact_mut(size)) {
            let before = lengths[from];
            if before == NO_PATH || before + edge.length >= lengths[to] {
                continue;
            }
            for &(target, after) in &self.targets {
                if before + after < lengths[target] {
                    let length = std::mem::replace(&mut lengths[target], before + after);
                    let newest =
                        std::mem::replace(&mut self.newest[row + target], self.added.len() as u32);
                    self.changes.push(Change { cell: (row + target) as u32, length, newest });
                }
            }
        }
    }

    fn imply(&mut self, changes: Range<usize>, trail: &mut Trail, implications: &mut Implications) {
        for change in changes {
            let (cell, old) = (self.changes[change].cell as usize, self.changes[change].length);
            let ladder = self.ladder_of[cell] as usize;
            if ladder == 0 {
                continue;
            }
            self.path.clear();
            let first =
                self.ladders[ladder].partition_point(|&(rung, _)| rung < self.lengths[cell]);
            for place in first..self.ladders[ladder].len() {
                let (rung, lit) = self.ladders[ladder][place];
                if rung >= old {
                    break;
                } else if trail.value(lit).is_none() {
                    if self.path.is_empty() {
                        self.trace(cell / self.size, cell % self.size);
                    }
                    implications.imply(
                        trail,
                        (lit, Int::ONE),
                        self.path.iter().map(|&lit| (lit, Int::ONE)),
                    );
                }
            }
        }
    }

    /// Leaves the literals of a shortest path in `path`. On both sides of its newest edge are older ones.
    fn trace(&mut self, from: Vertex, to: Vertex) {
        self.path.clear();
        self.pending.push([from, to]);
        while let Some([from, to]) = self.pending.pop() {
            if from != to {
                let Added { edge, lit, .. } =
                    self.added[self.newest[from * self.size + to] as usize];
                self.path.push(lit);
                self.pending.extend([[from, edge.from.into()], [edge.to.into(), to]]);
            }
        }
    }

    /// Keeps only the edges of the trail's first `head` literals.
    pub fn backtrack(&mut self, head: usize) {
        self.head = self.head.min(head);
        while let Some(Added { changes, .. }) = self.added.pop_if(|added| added.position >= head) {
            for Change { cell, length, newest } in self.changes.drain(changes..) {
                (self.lengths[cell as usize], self.newest[cell as usize]) = (length, newest);
            }
        }
    }
}

/// The variables of the unknowns `y` and `x` of a variable that stands for `x - y`, or for `x`.
fn ends(atoms: &Atoms, variable: Variable) -> Option<[Option<usize>; 2]> {
    match atoms.definition(variable).entries() {
        [(x, _)] => Some([None, Some(*x)]),
        [(x, a), (y, b)] | [(y, b), (x, a)] if a.is_one() && (-b).is_one() => {
            Some([Some(*y), Some(*x)])
        }
        _ => None,
    }
}
