//! Symbolic states: narrowing them, claiming things of them, splitting them and joining them.
//!
//! Invariant: where a state's `reached` is true, some run gets there with the state's values; and
//! for every run that gets there, the new constants can be chosen so that it is true.

use eufn_core::Unknown;
use eufn_syntax::Term;
use rustc_hash::FxHashMap;

use super::Encoder;
use super::aliases::Aliases;
use crate::expression::Node;

#[derive(Clone, Debug)]
pub(super) struct State {
    pub reached: Term,
    /// One for each variable.
    pub values: Vec<Term>,
    pub aliases: Aliases,
}

/// A split of a state in two, which is to be joined again.
#[derive(Clone, Debug)]
pub(super) struct Fork {
    before: State,
    taken: Term,
    /// `reached` at the start of each side. If neither has changed, no run was lost on the way.
    starts: [Term; 2],
}

impl Encoder<'_> {
    /// Keeps only the runs in which this holds.
    pub(super) fn assume(&mut self, formula: Term) {
        let reached = self.formula.and(&[self.state.reached, formula]);
        self.state.reached = self.formula.shorten_goal("reached", reached);
        self.state.aliases.learn(&mut self.formula, formula);
    }

    /// The formula for a run that gets to a point and finds the claim false.
    pub(super) fn violation(&mut self, reached: Term, claim: Term) -> Term {
        let denial = self.formula.not(claim);
        self.formula.and(&[reached, denial])
    }

    /// Splits the state at the condition of the present statement. The encoder goes on with the
    /// side where it is true, and the other side is returned.
    pub(super) fn fork(&mut self, condition: &[Node]) -> Result<(Fork, State), Unknown> {
        let condition = self.formula.evaluate(condition, &self.state.values)?;
        let mut taken = condition.must;
        if condition.may != condition.must {
            let choice = self.formula.flag("choice");
            self.legend.choices.insert(self.now.clone(), choice);
            let chosen = self.formula.and(&[condition.may, choice]);
            taken = self.formula.or(&[taken, chosen]);
        }
        if self.is_open() {
            self.legend.taken.insert(self.now.label, taken);
        }
        let (before, not_taken) = (self.state.clone(), self.formula.not(taken));
        self.assume(not_taken);
        let other = std::mem::replace(&mut self.state, before.clone());
        self.assume(taken);
        Ok((Fork { before, taken, starts: [self.state.reached, other.reached] }, other))
    }

    /// Joins the end of the side where the condition was true with the end of the other side.
    /// Each value that differs gets a name, so the formula does not grow with the number of paths.
    pub(super) fn join(&mut self, fork: Fork, mut sides: [State; 2]) {
        self.share(&mut sides);
        self.state = fork.before;
        let ends = sides.each_ref().map(|side| side.reached);
        if ends != fork.starts {
            let either = self.formula.or(&ends);
            self.assume(either);
        }
        let formula = &mut self.formula;
        let mut names = FxHashMap::default();
        for (index, hint) in formula.program.variables.iter().enumerate() {
            let options = sides.each_ref().map(|side| side.values[index]);
            if options[0] == options[1] {
                self.state.values[index] = options[0];
                continue;
            }
            self.state.values[index] = *names.entry(options).or_insert_with(|| {
                let name = formula.constant(hint, formula.terms.sort(options[0]));
                let taken = formula.shorten("taken", fork.taken);
                for (case, option) in [taken, formula.not(taken)].into_iter().zip(options) {
                    let is = formula.equal(name, option);
                    let definition = formula.implies(case, is);
                    formula.assert(definition);
                }
                name
            });
        }
    }

    /// Gives one term to variables that seem equal in all these states, and claims that they are.
    /// Otherwise the solver would have to find out anew, on each of exponentially many paths.
    pub(super) fn share(&mut self, states: &mut [State]) {
        if states.iter().all(|state| state.aliases.is_empty()) {
            return;
        }
        let normal_forms =
            |state: &State| state.aliases.normal_forms(&mut self.formula, &state.values);
        let forms: Vec<Vec<Term>> = states.iter().map(normal_forms).collect();
        // A variable with one value in all the states needs no new name, so it leads its group.
        let mut order: Vec<usize> = (0..forms[0].len()).collect();
        order.sort_by_key(|&x| states.iter().any(|state| state.values[x] != states[0].values[x]));
        let mut leaders: FxHashMap<Vec<Term>, usize> = FxHashMap::default();
        for x in order {
            let leader = *leaders.entry(forms.iter().map(|form| form[x]).collect()).or_insert(x);
            for state in states.iter_mut().filter(|state| state.values[x] != state.values[leader]) {
                let claim = self.formula.equal(state.values[x], state.values[leader]);
                let failure = self.violation(state.reached, claim);
                self.failures.push(failure);
                state.values[x] = state.values[leader];
            }
        }
    }
}
