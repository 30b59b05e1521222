//! The state after any number of rounds of a loop whose body has no branches.
//!
//! One round maps each variable to a term over the old values. Suppose that every variable that
//! feeds back into itself does so through unary functions alone. Then it lies on a cycle of `p`
//! variables, and `p` rounds apply one word to it. Any other variable is a term over the values of
//! such variables at most `k` rounds before. This is the periodic summary theorem of the paper,
//! with `k` the pre-period and `p` the period, extended to functions of any arity off the cycles.
//!
//! So for `t >= k`, the value after `p * q + t` rounds is found by applying each word `q` times,
//! and then running the body `t` times. Adding a constant, and following a field that the loop does
//! not assign, are letters too.

use std::fmt;

use eufn_core::Unknown;
use eufn_syntax::{Op, Symbol, Term};
use num_bigint::BigInt;
use num_integer::Integer;
use rustc_hash::FxHashMap;

use super::formula::Formula;
use crate::program::{Action, Loop, Sort, Variable, modified};

/// A longer period is not spelled out.
const LONGEST_PERIOD: usize = 1024;

/// Why a loop has no summary.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Obstacle {
    InnerLoop {
        line: usize,
    },
    Branch {
        line: usize,
    },
    Havoc {
        line: usize,
    },
    Write {
        line: usize,
    },
    Feedback,
    /// A number or a condition feeds back into itself, other than by adding a constant.
    Arithmetic,
    MixedFields,
    LongPeriod,
}

impl fmt::Display for Obstacle {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Obstacle::InnerLoop { line } => write!(out, "it has a nested loop on line {line}"),
            Obstacle::Branch { line } => write!(out, "it has a branch on line {line}"),
            Obstacle::Havoc { line } => write!(out, "it picks an arbitrary value on line {line}"),
            Obstacle::Write { line } => write!(out, "it assigns a field on line {line}"),
            Obstacle::Arithmetic => {
                write!(out, "it changes a number or a condition, other than by a constant step")
            }
            Obstacle::MixedFields => {
                write!(out, "it follows an assigned field and another in turn")
            }
            Obstacle::Feedback => {
                write!(out, "it feeds a function of several arguments with its own result")
            }
            Obstacle::LongPeriod => write!(out, "its period is over {LONGEST_PERIOD} rounds"),
        }
    }
}

/// After `preperiod` rounds, every `period` rounds do the same to a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Rhythm {
    pub preperiod: usize,
    pub period: usize,
}

impl Rhythm {
    pub const STEADY: Rhythm = Rhythm { preperiod: 0, period: 1 };

    /// Whether what keeps the other rhythm also keeps this one.
    fn covers(self, other: Rhythm) -> bool {
        self.preperiod >= other.preperiod && self.period.is_multiple_of(other.period)
    }
}

/// One step of what a cycle applies to its variables.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Letter {
    Call(Symbol),
    /// A field that is assigned, though not in this loop.
    Follow(Term),
    Add(BigInt),
}

/// What a loop does to one of the variables that it changes.
#[derive(Clone, Debug)]
pub(super) struct Update {
    pub variable: Variable,
    pub rhythm: Rhythm,
    /// Its value after one round.
    next: Term,
    /// What one period applies to it, first to last. Empty if it is not on a cycle. The letters
    /// are all calls, or all additions, or all one field.
    word: Vec<Letter>,
}

/// Its terms speak of the values at the start of a round, through one placeholder per variable.
#[derive(Clone, Debug)]
pub(super) struct Summary {
    pub updates: Vec<Update>,
    /// What must hold for a round to be finished: the guard and the assumptions.
    pub guards: Vec<(Term, Rhythm)>,
    placeholders: FxHashMap<Term, Variable>,
}

impl Summary {
    /// `placeholders` has a variable of the logic for each variable of the program.
    pub fn new(
        formula: &mut Formula,
        placeholders: &[Term],
        looping: Loop,
    ) -> Result<Result<Self, Obstacle>, Unknown> {
        let mut values = placeholders.to_vec();
        let mut guards = vec![formula.evaluate(looping.condition, &values)?.may];
        for statement in looping.body {
            let line = statement.line;
            match &statement.action {
                Action::Assign(pairs) => {
                    for (variable, value) in formula.assignment(pairs, &values)? {
                        if let Sort::Field(_) = formula.program.sorts[variable.0] {
                            return Ok(Err(Obstacle::Write { line }));
                        }
                        values[variable.0] = value;
                    }
                }
                Action::Assume(condition) => guards.push(formula.evaluate(condition, &values)?.may),
                Action::Assert(_) => {}
                Action::Havoc(_) => return Ok(Err(Obstacle::Havoc { line })),
                Action::If { .. } | Action::Else { .. } | Action::EndIf => {
                    return Ok(Err(Obstacle::Branch { line }));
                }
                Action::While { .. } | Action::EndWhile { .. } => {
                    return Ok(Err(Obstacle::InnerLoop { line }));
                }
            }
        }
        Ok(Self::of_round(formula, placeholders, looping, &values, &guards))
    }

    /// From the values after one round, and what must hold for that round to be finished.
    fn of_round(
        formula: &Formula,
        placeholders: &[Term],
        looping: Loop,
        values: &[Term],
        guards: &[Term],
    ) -> Result<Self, Obstacle> {
        let modified = modified(looping.body);
        let next = modified.iter().map(|x| (placeholders[x.0], values[x.0])).collect();
        let mut flow = Flow { formula, next, solved: FxHashMap::default() };
        modified.iter().try_for_each(|x| flow.solve(placeholders[x.0]))?;

        // One pre-period for all, so that few different quotients of the count are needed.
        let longest = flow.solved.values().map(|(rhythm, _)| rhythm.preperiod).max().unwrap_or(0);
        let shared =
            |r: Rhythm| if r.preperiod > 0 { Rhythm { preperiod: longest, ..r } } else { r };
        let guards = guards.iter().flat_map(|&guard| formula.conjuncts(guard));
        let guards = guards.map(|guard| Ok((guard, shared(flow.rhythm_of(guard)?))));
        let updates = modified.iter().map(|&variable| {
            let (rhythm, word) = flow.solved[&placeholders[variable.0]].clone();
            Update { variable, rhythm: shared(rhythm), next: values[variable.0], word }
        });
        Ok(Summary {
            guards: guards.collect::<Result<_, _>>()?,
            updates: updates.collect(),
            placeholders: placeholders.iter().copied().zip((0..).map(Variable)).collect(),
        })
    }

    /// A term of the summary, at these values of the variables.
    pub fn instance(&self, formula: &mut Formula, term: Term, values: &[Term]) -> Term {
        let free = formula.terms.free_variables(term).iter();
        let pairs: Vec<_> = free.map(|&x| (x, values[self.placeholders[&x].0])).collect();
        formula.terms.substitute(term, &pairs).expect("a summary has no quantifiers")
    }

    /// Applies to the variables on cycles what this many periods of the rhythm do. Other variables
    /// that keep the rhythm are then stale, until [`Summary::run_round`] has passed its pre-period.
    pub fn skip_periods(
        &self,
        formula: &mut Formula,
        rhythm: Rhythm,
        periods: Term,
        values: &mut [Term],
    ) {
        for update in self.keeping(rhythm).filter(|update| !update.word.is_empty()) {
            let depth = formula.affine(rhythm.period / update.rhythm.period, periods, 0);
            let (start, mut calls, mut step) =
                (values[update.variable.0], Vec::new(), BigInt::ZERO);
            for letter in &update.word {
                match letter {
                    Letter::Call(function) => calls.push(*function),
                    Letter::Add(constant) => step += constant,
                    Letter::Follow(_) => step += 1,
                }
            }
            let terms = &mut formula.terms;
            let value = match update.word[0] {
                Letter::Call(_) => terms.iterate(&calls, depth, start),
                Letter::Add(_) => terms.scale(step, depth).and_then(|all| terms.sum(&[start, all])),
                Letter::Follow(field) => {
                    let field = values[self.placeholders[&field].0];
                    let depth = if step == 1.into() { Ok(depth) } else { terms.scale(step, depth) };
                    depth.and_then(|depth| terms.iterate_array(field, depth, start))
                }
            };
            values[update.variable.0] = value.expect("letters keep the sort");
        }
    }

    /// Runs the body once, for the variables that keep this rhythm. They depend on no others.
    pub fn run_round(&self, formula: &mut Formula, rhythm: Rhythm, values: &mut [Term]) {
        let next = |update: &Update| (update.variable, self.instance(formula, update.next, values));
        for (variable, value) in self.keeping(rhythm).map(next).collect::<Vec<_>>() {
            values[variable.0] = formula.shorten(&formula.program.variables[variable.0], value);
        }
    }

    fn keeping(&self, rhythm: Rhythm) -> impl Iterator<Item = &Update> {
        self.updates.iter().filter(move |update| rhythm.covers(update.rhythm))
    }
}

/// How values flow between the variables that a loop changes, each known by its placeholder.
struct Flow<'a> {
    formula: &'a Formula<'a>,
    next: FxHashMap<Term, Term>,
    solved: FxHashMap<Term, (Rhythm, Vec<Letter>)>,
}

impl Flow<'_> {
    /// Finds the rhythm of a variable and of all that it depends on, depth first.
    fn solve(&mut self, start: Term) -> Result<(), Obstacle> {
        // Each variable on the path reads the next. `places` says where each stands or stood.
        let (mut path, mut places) = (vec![start], FxHashMap::from_iter([(start, 0)]));
        while let Some(&variable) = path.last() {
            let next = self.next[&variable];
            let mut sources = self.formula.terms.free_variables(next).iter().copied();
            let is_open = |x: &Term| self.next.contains_key(x) && !self.solved.contains_key(x);
            if self.solved.contains_key(&variable) {
                path.pop();
            } else if let Some(source) = sources.find(is_open) {
                match places.insert(source, path.len()) {
                    Some(place) => self.solve_cycle(&path[place..])?,
                    None => path.push(source),
                }
            } else {
                let Rhythm { preperiod, period } = self.rhythm_of(next)?;
                self.solved
                    .insert(variable, (Rhythm { preperiod: preperiod + 1, period }, Vec::new()));
            }
        }
        Ok(())
    }

    /// Each variable of the cycle reads the next one, and the last reads the first.
    fn solve_cycle(&mut self, cycle: &[Term]) -> Result<(), Obstacle> {
        if cycle.len() > LONGEST_PERIOD {
            return Err(Obstacle::LongPeriod);
        }
        let chains = cycle.iter().map(|variable| self.chain(self.next[variable]));
        let chains = chains.collect::<Result<Vec<_>, _>>()?;
        let letters = || chains.iter().flatten();
        if let Some(field) = letters().find(|letter| matches!(letter, Letter::Follow(_)))
            && letters().any(|letter| letter != field)
        {
            return Err(Obstacle::MixedFields);
        }
        for (place, &variable) in cycle.iter().enumerate() {
            let outermost_first = chains[place..].iter().chain(&chains[..place]).flatten();
            let rhythm = Rhythm { preperiod: 0, period: cycle.len() };
            self.solved.insert(variable, (rhythm, outermost_first.rev().cloned().collect()));
        }
        Ok(())
    }

    /// The letters that a term applies to a variable, outermost first.
    fn chain(&self, mut term: Term) -> Result<Vec<Letter>, Obstacle> {
        let (terms, mut letters) = (&self.formula.terms, Vec::new());
        loop {
            let is_element = terms.sort(term) == self.formula.sort;
            let (letter, argument) = match (terms.op(term), terms.args(term)) {
                (Op::Var(_), _) => return Ok(letters),
                (Op::App(function), &[argument]) if is_element => {
                    (Letter::Call(function), argument)
                }
                (Op::Select, &[field, argument]) if is_element => (Letter::Follow(field), argument),
                (Op::Add, &[argument, constant] | &[constant, argument])
                    if let Some(constant) = terms.as_int(constant) =>
                {
                    (Letter::Add(constant.clone()), argument)
                }
                _ if is_element => return Err(Obstacle::Feedback),
                _ => return Err(Obstacle::Arithmetic),
            };
            if terms.sort(argument) != terms.sort(term) {
                return Err(Obstacle::Arithmetic);
            }
            letters.push(letter);
            term = argument;
        }
    }

    /// The rhythm of a term whose variables are all solved or never changed.
    fn rhythm_of(&self, term: Term) -> Result<Rhythm, Obstacle> {
        let mut rhythm = Rhythm::STEADY;
        for (source, _) in
            self.formula.terms.free_variables(term).iter().filter_map(|x| self.solved.get(x))
        {
            rhythm.preperiod = rhythm.preperiod.max(source.preperiod);
            rhythm.period = rhythm.period.lcm(&source.period);
            if rhythm.period > LONGEST_PERIOD {
                return Err(Obstacle::LongPeriod);
            }
        }
        Ok(rhythm)
    }
}
