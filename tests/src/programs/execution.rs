//! Bounded execution: every path, one at a time, with a naive congruence closure to prune it.

use std::collections::HashMap;

use super::syntax::{Condition, Statement, VARIABLES, Value};

/// The search stops following new paths after this many tests of a condition.
const MOST_TESTS: usize = 1500;

/// Which runs to follow.
#[derive(Clone, Copy, Debug)]
pub enum Runs<'a> {
    /// Those in which no loop repeats more often than this.
    Bounded(usize),
    /// The one whose conditions, assumptions and assertions come out like this, in order.
    Along(&'a [bool]),
}

/// Whether one of these runs was found to fail an assertion.
pub fn fails(program: &[Statement], runs: Runs) -> bool {
    let start = Path {
        values: (0..VARIABLES.len()).collect(),
        terms: vec![None; VARIABLES.len()],
        ..Path::default()
    };
    let mut search = Search { runs, tests: 0, failed: false };
    search.block(program, vec![start]);
    search.failed
}

#[derive(Clone, Debug, Default)]
struct Path {
    /// Positions in `terms`.
    values: Vec<usize>,
    /// Applications, and unknown values.
    terms: Vec<Option<(usize, Vec<usize>)>>,
    /// Two terms, and whether they are equal.
    literals: Vec<(usize, usize, bool)>,
    tests: usize,
}

impl Path {
    fn term(&mut self, value: &Value) -> usize {
        match value {
            Value::Variable(x) => self.values[*x],
            Value::Call(function, args) => {
                let args = args.iter().map(|arg| self.term(arg)).collect();
                self.terms.push(Some((*function, args)));
                self.terms.len() - 1
            }
        }
    }

    fn is_feasible(&self) -> bool {
        let mut classes: Vec<usize> = (0..self.terms.len()).collect();
        let mut merges: Vec<_> = self.literals.iter().filter(|l| l.2).map(|l| (l.0, l.1)).collect();
        loop {
            for (s, t) in merges.drain(..) {
                let (from, to) = (classes[s], classes[t]);
                classes.iter_mut().filter(|class| **class == from).for_each(|class| *class = to);
            }
            let mut signatures = HashMap::new();
            for (term, application) in self.terms.iter().enumerate() {
                let Some((function, args)) = application else { continue };
                let signature =
                    (function, args.iter().map(|&arg| classes[arg]).collect::<Vec<_>>());
                let first = *signatures.entry(signature).or_insert(term);
                merges.extend((classes[first] != classes[term]).then_some((first, term)));
            }
            if merges.is_empty() {
                return self
                    .literals
                    .iter()
                    .all(|&(s, t, equal)| (classes[s] == classes[t]) == equal);
            }
        }
    }

    /// The ways of going on with the condition coming out as wanted.
    fn given(mut self, condition: &Condition, wanted: bool) -> Vec<Path> {
        match (condition, wanted) {
            (Condition::Choice, _) => vec![self],
            (Condition::Equal(s, t), _) => {
                let literal = (self.term(s), self.term(t), wanted);
                self.literals.push(literal);
                if self.is_feasible() { vec![self] } else { Vec::new() }
            }
            (Condition::Not(p), _) => self.given(p, !wanted),
            (Condition::And(parts), true) | (Condition::Or(parts), false) => {
                let first = self.given(&parts[0], wanted).into_iter();
                first.flat_map(|path| path.given(&parts[1], wanted)).collect()
            }
            (Condition::And(parts) | Condition::Or(parts), _) => {
                parts.iter().flat_map(|part| self.clone().given(part, wanted)).collect()
            }
        }
    }
}

struct Search<'a> {
    runs: Runs<'a>,
    tests: usize,
    failed: bool,
}

impl Search<'_> {
    fn test(&mut self, paths: &[Path], condition: &Condition, wanted: bool) -> Vec<Path> {
        let mut onward = Vec::new();
        for path in paths {
            let is_followed = match self.runs {
                Runs::Bounded(_) => self.tests < MOST_TESTS && !self.failed,
                Runs::Along(outcomes) => outcomes.get(path.tests) == Some(&wanted),
            };
            if is_followed {
                self.tests += 1;
                onward.extend(
                    Path { tests: path.tests + 1, ..path.clone() }.given(condition, wanted),
                );
            }
        }
        onward
    }

    fn block(&mut self, block: &[Statement], paths: Vec<Path>) -> Vec<Path> {
        block.iter().fold(paths, |paths, statement| self.statement(statement, paths))
    }

    fn statement(&mut self, statement: &Statement, mut paths: Vec<Path>) -> Vec<Path> {
        match statement {
            Statement::Assign(pairs) => {
                for path in &mut paths {
                    let new: Vec<_> =
                        pairs.iter().map(|(x, value)| (*x, path.term(value))).collect();
                    new.into_iter().for_each(|(x, value)| path.values[x] = value);
                }
                paths
            }
            Statement::Havoc(x) => {
                for path in &mut paths {
                    path.values[*x] = path.terms.len();
                    path.terms.push(None);
                }
                paths
            }
            Statement::Assume(condition) => self.test(&paths, condition, true),
            Statement::Assert(condition) => {
                self.failed |= !self.test(&paths, condition, false).is_empty();
                self.test(&paths, condition, true)
            }
            Statement::If(test, then, otherwise) => {
                let [yes, no] = [true, false].map(|wanted| self.test(&paths, test, wanted));
                [self.block(then, yes), self.block(otherwise, no)].concat()
            }
            Statement::While(guard, body) => {
                let (mut exits, mut rounds) = (self.test(&paths, guard, false), 0);
                while !paths.is_empty()
                    && !matches!(self.runs, Runs::Bounded(most) if rounds == most)
                {
                    paths = self.test(&paths, guard, true);
                    paths = self.block(body, paths);
                    exits.extend(self.test(&paths, guard, false));
                    rounds += 1;
                }
                exits
            }
        }
    }
}
