//! Finds invariants that are disjunctions, by IC3 over equalities.
//!
//! This is Bradley's IC3 (property-directed reachability), with cubes taken from the program's own
//! terms as in Goel and Sakallah's syntax-guided abstraction. The states are those at the guards of
//! loops, and a step is a path from one guard to the next. Frame `k` is the lemmas of level `k` and
//! above, and holds of every state that is reached in at most `k` steps; frame 0 is empty.
//!
//! A cube speaks only of terms up to some depth, so there are finitely many and the search ends.
//! If a chain of cubes leads back to the start of the program, the depth is raised. Depth 1 has the
//! atoms `x = y` and `x = f(y, ..)`, which make up the states of Mathur, Madhusudan and
//! Viswanathan's automaton for coherent programs.
//!
//! Nothing here is trusted: the final formula claims every lemma again.

mod cube;
mod system;

use eufn_core::{Limits, Unknown};

use crate::encode::{Fact, Facts};
use crate::expression::{Expression, Node, connect, negation};
use crate::liveness::Liveness;
use crate::program::{Label, Program};
use system::{Origin, System};

/// Terms are nested at most this deep.
const DEEPEST: usize = 6;

/// The states at the guard of a loop in which all these literals hold, simplest first.
#[derive(Clone, Debug)]
struct Cube {
    head: Label,
    literals: Vec<Expression>,
}

/// No state of the cube is reached in so many steps or fewer.
#[derive(Debug)]
struct Lemma {
    cube: Cube,
    level: usize,
}

/// Invariant: the solver of `system` has each lemma, behind the switch of its level.
struct Frames<'a> {
    system: System<'a>,
    lemmas: Vec<Lemma>,
    /// The frame that is being cleared of failing states.
    top: usize,
}

/// These inductive facts and more, which together imply the assertions, if such are found.
pub(super) fn strengthen(
    program: &Program,
    liveness: &Liveness,
    known: &Facts,
    limits: &Limits,
) -> Result<Option<Facts>, Unknown> {
    let system = System::new(program, liveness, known, limits)?;
    let mut frames = Frames { system, lemmas: Vec::new(), top: 1 };
    let settled = loop {
        while !frames.clear_top()? {
            if frames.system.depth == DEEPEST {
                return Ok(None);
            }
            frames.system.depth += 1;
        }
        match frames.propagate()? {
            Some(level) => break level,
            None => frames.top += 1,
        }
    };
    let mut facts = known.clone();
    for Lemma { cube, .. } in frames.lemmas.iter().filter(|lemma| lemma.level > settled) {
        let clause = connect(Node::Or, cube.literals.iter().map(|literal| negation(literal)));
        facts.entry(cube.head).or_default().push(Fact { tentative: false, ..Fact::guess(clause) });
    }
    Ok(Some(facts))
}

impl Frames<'_> {
    /// Adds lemmas until no assertion fails from the top frame. False if that cannot be done.
    fn clear_top(&mut self) -> Result<bool, Unknown> {
        // Each cube leads to the one before it, and is to be excluded from the frame below its.
        let mut chain: Vec<Cube> = Vec::new();
        loop {
            let frame = self.top - chain.len();
            let origin = match chain.last() {
                None => self.system.origin_of_failure(frame)?,
                Some(cube) => self.system.origin_of(cube, frame)?,
            };
            match origin {
                Some(Origin::Start) => return Ok(false),
                Some(Origin::Loop(cube)) => chain.push(cube),
                None => match chain.pop() {
                    Some(cube) => self.learn(cube, frame)?,
                    None => return Ok(true),
                },
            }
        }
    }

    /// Makes a lemma of a cube that no step from this frame leads into.
    fn learn(&mut self, cube: Cube, mut frame: usize) -> Result<(), Unknown> {
        let cube = self.generalise(cube, frame)?;
        while frame + 1 < self.top && self.system.blocked(&cube, frame + 1)?.is_some() {
            frame += 1;
        }
        self.add(Lemma { cube, level: frame + 1 })
    }

    /// Leaves out as many literals as possible, and the largest by preference: a lemma about
    /// `f(x)` and `f(y)` tends to last for one more step, and one about `x` and `y` for all.
    fn generalise(&mut self, mut cube: Cube, frame: usize) -> Result<Cube, Unknown> {
        let size = |literal: &Expression| cube::size(literal);
        for simple in cube.literals.clone().chunk_by(|p, q| size(p) == size(q)) {
            let count = cube.literals.partition_point(|literal| size(literal) <= size(&simple[0]));
            let part = Cube { head: cube.head, literals: cube.literals[..count].to_vec() };
            if let Some(smaller) = self.system.blocked(&part, frame)? {
                cube = smaller;
                break;
            }
        }
        for literal in cube.literals.clone().iter().rev() {
            let mut rest = cube.clone();
            rest.literals.retain(|other| other != literal);
            if rest.literals.len() < cube.literals.len() {
                cube = self.system.blocked(&rest, frame)?.unwrap_or(cube);
            }
        }
        Ok(cube)
    }

    fn add(&mut self, lemma: Lemma) -> Result<(), Unknown> {
        let Lemma { cube, level } = &lemma;
        self.lemmas.retain(|old| {
            let covers = cube.literals.iter().all(|literal| old.cube.literals.contains(literal));
            !(old.cube.head == cube.head && old.level <= *level && covers)
        });
        self.system.exclude(cube, *level)?;
        self.lemmas.push(lemma);
        Ok(())
    }

    /// Raises the lemmas that last for one more step. A level that is left without any is a frame
    /// that equals the next, and so is inductive.
    fn propagate(&mut self) -> Result<Option<usize>, Unknown> {
        for level in 1..=self.top {
            let at_level = self.lemmas.iter().filter(|lemma| lemma.level == level);
            for cube in at_level.map(|lemma| lemma.cube.clone()).collect::<Vec<_>>() {
                if let Some(cube) = self.system.blocked(&cube, level)? {
                    self.add(Lemma { cube, level: level + 1 })?;
                }
            }
            if self.lemmas.iter().all(|lemma| lemma.level != level) {
                return Ok(Some(level));
            }
        }
        Ok(None)
    }
}
