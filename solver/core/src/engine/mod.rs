//! The way of a query: preprocessing, clauses, the search, and the final checks of the theories.
//!
//! [`model`] reads an accepted assignment, and [`side`] lends engines to the theories.

mod model;
mod side;

use eufn_syntax::{Term, Terms};
use rustc_hash::FxHashSet;

use crate::axioms::{Aim, Axioms, Instantiation};
use crate::clauses::{Assignment, Encoder, Encoding};
use crate::distances::learn_arrival;
use crate::divisibility::{Cases, Divisibility};
use crate::preprocess::{Fact, inputs, preprocess};
use crate::proof::Proof;
use crate::quantifiers::Quantifiers;
use crate::sat::{Lit, Outcome, Search};
use crate::side_search::Decision;
use crate::theory::{Candidate, Lemmas, Solution, Theories, Theory};
use crate::{Limits, Unknown};

/// Counts of a solver's work.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// Propositional variables, without those of popped scopes.
    pub variables: u64,
    /// Decisions of the search.
    pub decisions: u64,
    /// Clauses learned from conflicts.
    pub conflicts: u64,
    /// Full assignments that had a final check.
    pub candidates: u64,
    /// Conditional edges learned.
    pub conditional_edges: u64,
}

/// Decides formulas of one store, which every method is given again.
pub struct Engine {
    encoding: Encoding,
    search: Search<Theories>,
    /// The formulas that hold for good, as preprocessing left them, and the atoms of its clauses.
    facts: Vec<Term>,
    /// What the present or last query assumes, and then what the theories do.
    assumed: Vec<Term>,
    /// Their literals, and how many of them are the query's.
    lits: Vec<Lit>,
    given: usize,
    /// That of the last candidate.
    solution: Solution,
    candidates: u64,
    side_conflicts: u64,
    /// Whether its models need not satisfy the true quantifiers.
    is_for_trial: bool,
}

impl Engine {
    pub fn new(logging: bool) -> Engine {
        let mut engine = Engine::without_side_searches(logging);
        let theories = &mut engine.search.theory;
        theories.divisibility = Divisibility::with_cases(Cases::new(Engine::for_case));
        theories.quantifiers = Quantifiers::with_trials(|| Box::new(Engine::for_trial()));
        engine
    }

    /// An engine that takes all quantifiers as axioms, and pursues one aim with them.
    pub fn with_aim(logging: bool, aim: Aim) -> Engine {
        let mut engine = Engine::new(logging);
        engine.search.theory.axioms = Axioms::with_aim(aim);
        engine
    }

    fn without_side_searches(logging: bool) -> Engine {
        Engine {
            encoding: Encoding::default(),
            search: Search::new(Theories::default(), Proof::new(logging)),
            facts: Vec::new(),
            assumed: Vec::new(),
            lits: Vec::new(),
            given: 0,
            solution: Solution::default(),
            candidates: 0,
            side_conflicts: 0,
            is_for_trial: false,
        }
    }

    pub fn is_logging(&self) -> bool {
        self.search.proof.is_logging()
    }

    /// Whether it has met a quantifier.
    pub fn has_quantifiers(&self) -> bool {
        self.search.theory.axioms.has_quantifiers()
    }

    /// Whether it has met one that the procedure for bounded quantifiers cannot take.
    pub fn has_axioms(&self) -> bool {
        self.search.theory.axioms.has_axioms()
    }

    pub fn statistics(&self) -> Statistics {
        Statistics {
            variables: self.search.variable_count() as u64,
            decisions: self.search.decisions,
            conflicts: self.search.conflicts() + self.side_conflicts,
            candidates: self.candidates,
            conditional_edges: self.encoding.edges,
        }
    }

    /// Asserts closed formulas for good, which only an engine with no open scope can, and returns
    /// the literals of others, which may be assumed.
    pub fn prepare(&mut self, terms: &mut Terms, asserted: &[Term], assumed: &[Term]) -> Vec<Lit> {
        let facts = inputs(terms, &mut self.search.proof, asserted);
        self.prepare_facts(terms, facts, assumed)
    }

    /// As [`Engine::prepare`], for facts that the proof has steps for.
    pub fn prepare_facts(
        &mut self,
        terms: &mut Terms,
        facts: Vec<Fact>,
        assumed: &[Term],
    ) -> Vec<Lit> {
        self.search.backtrack(0);
        let mut derived = Lemmas::new(terms, &mut self.search.proof);
        let (facts, batch) = (preprocess(facts, &mut derived), derived.batch);
        self.facts.extend(facts.iter().map(|(fact, _)| fact.term));
        let (atoms, mut seen) =
            (batch.clauses.iter().flat_map(|(clause, _)| clause), FxHashSet::default());
        self.facts.extend(atoms.map(|literal| literal.term).filter(|&atom| seen.insert(atom)));
        let mut encoder = Encoder::new(&mut self.encoding, &mut self.search, terms);
        let lits = encoder.add(&facts, assumed);
        encoder.learn(batch);
        lits
    }

    /// Learns an instance, and takes its quantifier to matter whatever its truth value.
    pub fn consider(&mut self, terms: &mut Terms, instance: &Instantiation) -> Result<(), Unknown> {
        self.facts.push(instance.forall);
        self.consult(terms, |_, lemmas| instance.learn(lemmas).map(drop))
    }

    /// Learns that a distance is a depth that leads from its start to its end.
    pub fn learn_arrival(&mut self, terms: &mut Terms, distance: Term) {
        self.consult(terms, |_, lemmas| learn_arrival(distance, lemmas));
    }

    /// Begins a scope. The terms that are encoded from now on end with it.
    pub fn enter_scope(&mut self, terms: &mut Terms, limits: &Limits) {
        self.consult(terms, |theories, lemmas| theories.start_query(limits, lemmas));
        self.search.enter_scope();
        self.encoding.enter_scope();
    }

    pub fn leave_scope(&mut self) {
        self.search.leave_scope();
        self.encoding.leave_scope();
    }

    /// Lets the theories add lemmas.
    fn consult<R>(
        &mut self,
        terms: &mut Terms,
        ask: impl FnOnce(&mut Theories, &mut Lemmas) -> R,
    ) -> R {
        let mut lemmas = Lemmas::new(terms, &mut self.search.proof);
        let (result, batch) = (ask(&mut self.search.theory, &mut lemmas), lemmas.batch);
        Encoder::new(&mut self.encoding, &mut self.search, terms).learn(batch);
        result
    }

    /// Decides the assertions together with some assumptions.
    pub fn solve(
        &mut self,
        terms: &mut Terms,
        assumed: &[Term],
        limits: &Limits,
    ) -> Result<Decision, Unknown> {
        self.start(terms, assumed, limits);
        self.finish(terms, limits)
    }

    /// Searches on to the end of the query.
    pub fn finish(&mut self, terms: &mut Terms, limits: &Limits) -> Result<Decision, Unknown> {
        loop {
            if let Some(decision) = self.advance(terms, limits)? {
                return Ok(decision);
            }
        }
    }

    /// Begins a query.
    pub fn start(&mut self, terms: &mut Terms, assumed: &[Term], limits: &Limits) {
        self.search.start_query();
        self.lits = self.prepare(terms, &[], assumed);
        self.consult(terms, |theories, lemmas| theories.start_query(limits, lemmas));
        (self.assumed, self.given) = (assumed.to_vec(), assumed.len());
    }

    /// Searches on, to the end of the query or to the next restart.
    pub fn advance(
        &mut self,
        terms: &mut Terms,
        limits: &Limits,
    ) -> Result<Option<Decision>, Unknown> {
        loop {
            let wanted = self.search.theory.assumptions();
            if wanted != self.assumed[self.given..] {
                let lits = self.prepare(terms, &[], &wanted);
                self.lits.splice(self.given.., lits);
                self.assumed.splice(self.given.., wanted);
            }
            match self.search.run(&self.lits, limits)? {
                Outcome::Assigned => {
                    if self.final_check(terms, limits)? && self.evaluate(terms, limits)? {
                        return Ok(Some(Decision::Sat(self.solution.point.clone())));
                    }
                }
                Outcome::Restarted => {
                    self.consult(terms, Theories::restart);
                    return Ok(None);
                }
                Outcome::Refuted { core, step } => {
                    let mut unnamed: FxHashSet<Lit> = core.into_iter().collect();
                    let named =
                        self.assumed.iter().zip(&self.lits).filter(|(_, lit)| unnamed.remove(lit));
                    let core: Vec<Term> = named.map(|(&formula, _)| formula).collect();
                    if !self.search.theory.withdraw(&core)? {
                        let proof = &mut self.search.proof;
                        let hints = core.iter().map(|&formula| proof.input(formula)).chain([step]);
                        let hints = Vec::from_iter(hints);
                        let step = proof.resolve([], &hints);
                        return Ok(Some(Decision::Unsat { core, step }));
                    }
                }
            }
        }
    }

    /// Says whether every theory accepts the full assignment. If not, the search has new lemmas.
    fn final_check(&mut self, terms: &mut Terms, limits: &Limits) -> Result<bool, Unknown> {
        self.candidates += 1;
        self.solution = Solution::default();
        self.check(terms, |theories, assignment, solution, lemmas| {
            theories.first_check(&mut Candidate::new(assignment, solution, limits), lemmas)?;
            if !lemmas.is_empty() {
                return Ok(());
            }
            theories.final_check(&mut Candidate::new(assignment, solution, limits), lemmas)
        })
    }

    /// Shows the theories the full assignment, learns their lemmas, and says whether there were none.
    fn check(
        &mut self,
        terms: &mut Terms,
        ask: impl FnOnce(&mut Theories, Assignment, &mut Solution, &mut Lemmas) -> Result<(), Unknown>,
    ) -> Result<bool, Unknown> {
        let Search { theory, trail, proof, .. } = &mut self.search;
        let roots = [&self.facts[..], &self.assumed];
        let assignment = Assignment { encoding: &self.encoding, trail, roots };
        let mut lemmas = Lemmas::new(terms, proof);
        let outcome = ask(theory, assignment, &mut self.solution, &mut lemmas);
        // A theory never gives a lemma twice, so those from before a limit are learned too.
        let (is_accepted, batch) = (lemmas.is_empty(), lemmas.batch);
        Encoder::new(&mut self.encoding, &mut self.search, terms).learn(batch);
        outcome.map(|()| is_accepted)
    }

    fn assignment(&self) -> Assignment<'_> {
        let roots = [&self.facts[..], &self.assumed];
        Assignment { encoding: &self.encoding, trail: &self.search.trail, roots }
    }

    /// How much an atom has had to do with recent conflicts.
    pub fn activity(&self, formula: Term) -> f64 {
        self.encoding.lit_of(formula).map_or(0.0, |lit| self.search.activity(lit.var()))
    }

    pub fn proof(&mut self) -> &mut Proof {
        &mut self.search.proof
    }

    /// Ends an engine that worked on the side, counts its work as this one's, and gives its proof.
    pub fn absorb(&mut self, side: Engine) -> Proof {
        self.search.decisions += side.search.decisions;
        self.side_conflicts += side.search.conflicts();
        self.candidates += side.candidates;
        side.search.proof
    }
}
