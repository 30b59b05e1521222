//! The linear forms that a gcd is known to divide, given the divisibilities that are asserted.
//!
//! If the gcd divides `a * H` and `H | N` is asserted, then it divides `a * N`. Closing under this
//! ends, since an ascending chain of lattices does. With `x | y` and `y | 2x + 12`, the closure of `x`
//! is spanned by `x`, `y` and `2x + 12`, so it has the number 12.

use super::Atom;
use super::flat::{Chart, Flat};
use crate::arith::Sparse;
use crate::arith::lattice::Lattice;
use crate::num::{Int, Linear};
use crate::{Limits, Unknown};

/// One use of a premise `H | N`, which adds `scale * N` to a list of members.
#[derive(Clone)]
pub struct Link {
    pub atom: Atom,
    pub scale: Int,
    /// For each generator in `H`, the weights that sum the earlier members to `scale` times it.
    pub matrix: Vec<Vec<Int>>,
}

impl Link {
    /// The use of an atom whose generators are the last of `count` members.
    pub fn direct(atom: Atom, count: usize) -> Link {
        let matrix = (count - atom.generators.len()..count).map(|at| unit(at, count)).collect();
        Link { atom, scale: Int::ONE, matrix }
    }

    pub fn member(&self) -> Linear {
        self.atom.multiple.times(&self.scale)
    }
}

/// The weights that pick one of `count` members.
pub fn unit(place: usize, count: usize) -> Vec<Int> {
    (0..count).map(|at| usize::from(at == place).into()).collect()
}

/// Why `goal` holds: its multiple is a sum of its generators and the links' members.
#[derive(Clone)]
pub struct Derivation {
    pub goal: Atom,
    pub links: Vec<Link>,
    pub weights: Vec<Int>,
}

impl Derivation {
    /// After the links, `last` has the last members as its generators, and the goal's multiple.
    pub fn ending_in(goal: Atom, mut links: Vec<Link>, last: Atom) -> Derivation {
        let count = goal.generators.len() + links.len();
        links.push(Link::direct(last, count));
        Derivation { goal, links, weights: unit(count, count + 1) }
    }

    /// Drops the links whose members take no part, and so their premises.
    fn trimmed(mut self) -> Derivation {
        for place in (0..self.links.len()).rev() {
            let column = self.goal.generators.len() + place;
            let later = self.links[place + 1..].iter_mut().flat_map(|link| &mut link.matrix);
            let rows: Vec<&mut Vec<Int>> = later.chain([&mut self.weights]).collect();
            if rows.iter().all(|row| row[column].is_zero()) {
                for row in rows {
                    row.remove(column);
                }
                self.links.remove(place);
            }
        }
        self
    }
}

/// Forms that span all that some generators are seen to divide on a flat.
pub struct Closure {
    /// The generators, and then one for each link.
    pub members: Vec<Linear>,
    pub links: Vec<Link>,
}

/// The asserted atoms on one flat, by which generators are closed.
pub struct Facts<'a> {
    pub chart: Chart<'a>,
    /// Each with the vectors of its forms, the multiple first.
    atoms: Vec<(&'a Atom, Vec<Sparse>)>,
}

impl<'a> Facts<'a> {
    pub fn new(atoms: &'a [Atom], flat: &Flat<'a>) -> Self {
        let chart = flat.chart();
        let vectors = |atom: &Atom| atom.forms().map(|form| chart.vector(form)).collect();
        Facts { atoms: atoms.iter().map(|atom| (atom, vectors(atom))).collect(), chart }
    }

    pub fn close(&self, generators: &[Linear], limits: &Limits) -> Result<Closure, Unknown> {
        let mut closure = Closure { members: generators.to_vec(), links: Vec::new() };
        if self.atoms.is_empty() {
            return Ok(closure);
        }
        let mut span = Lattice::new(generators.iter().map(|form| self.chart.vector(form)));
        let mut next = 0;
        loop {
            limits.check()?;
            // Of the links that enlarge the span, one with the least scale.
            let mut best: Option<(usize, Link)> = None;
            for place in (next..self.atoms.len()).chain(0..next) {
                let Some(link) = self.link(place, &span, closure.members.len()) else { continue };
                let is_least = link.scale.is_one();
                if best.as_ref().is_none_or(|(_, other)| link.scale < other.scale) {
                    best = Some((place, link));
                }
                if is_least {
                    break;
                }
            }
            let Some((place, link)) = best else { return Ok(closure) };
            span.add(closure.members.len(), self.chart.vector(&link.member()));
            closure.members.push(link.member());
            closure.links.push(link);
            next = place + 1;
        }
    }

    /// The use of an atom, if it enlarges the span of so many members.
    fn link(&self, place: usize, span: &Lattice, members: usize) -> Option<Link> {
        let (atom, vectors) = &self.atoms[place];
        let (multiple, generators) = vectors.split_first()?;
        let mut scale = Int::ONE;
        for generator in generators {
            scale = scale.lcm(&span.least_multiple(generator)?.0);
        }
        let weights = |vector: &Sparse| span.multipliers(&vector.times(&scale));
        if weights(multiple).is_some() {
            return None;
        }
        let rows = generators.iter().map(|vector| Some(weights(vector)?.to_dense(members)));
        Some(Link { atom: (*atom).clone(), matrix: rows.collect::<Option<_>>()?, scale })
    }
}

impl Closure {
    /// Derives that the generators divide `multiple`, the sum of the members with these weights.
    pub fn derive(&self, multiple: Linear, weights: Vec<Int>) -> Derivation {
        let generators = &self.members[..self.members.len() - self.links.len()];
        let goal = Atom::new(generators, multiple);
        Derivation { goal, links: self.links.clone(), weights }.trimmed()
    }
}
