//! The part of a loop that has a summary, where the whole has none.
//!
//! A variable is kept if it, and all that flows into it in the loop, is assigned only outside the
//! body's branches and inner loops, and in ways that have a summary. Those assignments happen once
//! in every round, whatever the rest does. So do the tests of the guard and of the assumptions
//! beside them, of which the parts that speak of kept variables alone are kept.

use std::collections::{BTreeMap, BTreeSet};

use eufn_core::Unknown;

use super::Encoder;
use super::summary::Summary;
use crate::expression::{Node, connect};
use crate::program::{Action, Loop, Statement, Variable, modified};

type Variables = BTreeSet<Variable>;

impl Encoder<'_> {
    /// A summary of as many of the loop's variables as have one, unless none does.
    pub(super) fn partial_summary(&mut self, looping: Loop) -> Result<Option<Summary>, Unknown> {
        let (straight, opaque) = straight_line(looping);
        let mut sources: BTreeMap<Variable, Variables> = BTreeMap::new();
        for statement in &straight {
            let Action::Assign(pairs) = &statement.action else { continue };
            for (x, value) in pairs {
                sources.entry(*x).or_default().extend(self.program.reads(value));
            }
        }
        let mut kept = Variables::new();
        for &x in sources.keys() {
            self.limits.check()?;
            let (mut cone, mut open) = (Variables::from([x]), vec![x]);
            while let Some(y) = open.pop() {
                open.extend(sources.get(&y).into_iter().flatten().filter(|z| cone.insert(**z)));
            }
            if cone.is_disjoint(&opaque) && self.summary_of(looping, &straight, &cone)?.is_some() {
                kept.insert(x);
            }
        }
        Ok(self.summary_of(looping, &straight, &kept)?.filter(|_| !kept.is_empty()))
    }

    /// Nothing that the loop changes may flow into these variables from any other.
    fn summary_of(
        &mut self,
        looping: Loop,
        straight: &[&Statement],
        kept: &Variables,
    ) -> Result<Option<Summary>, Unknown> {
        let (program, lost) = (self.program, &modified(looping.body) - kept);
        let weakened = |condition: &[Node]| {
            let parts = program.conjuncts(condition).into_iter();
            let parts = parts.filter(|part| program.reads(part).all(|x| !lost.contains(&x)));
            connect(Node::And, parts.map(<[Node]>::to_vec))
        };
        let sliced = straight.iter().map(|&statement| {
            let mut statement = statement.clone();
            match &mut statement.action {
                Action::Assign(pairs) => pairs.retain(|pair| kept.contains(&pair.0)),
                Action::Assume(condition) => *condition = weakened(condition),
                _ => {}
            }
            statement
        });
        let (condition, body) = (&weakened(looping.condition), &sliced.collect::<Vec<_>>());
        Summary::new(&mut self.formula, &self.placeholders, Loop { condition, body, ..looping })
            .map(Result::ok)
    }
}

/// The assignments and assumptions of every round, and the variables that anything else changes.
fn straight_line(looping: Loop<'_>) -> (Vec<&Statement>, Variables) {
    let (mut straight, mut opaque, mut depth) = (Vec::new(), Variables::new(), 0_usize);
    for statement in looping.body {
        match statement.action {
            Action::If { .. } | Action::While { .. } => depth += 1,
            Action::EndIf | Action::EndWhile { .. } => depth -= 1,
            Action::Assign(_) | Action::Assume(_) if depth == 0 => straight.push(statement),
            _ => opaque.extend(modified(std::slice::from_ref(statement))),
        }
    }
    (straight, opaque)
}
