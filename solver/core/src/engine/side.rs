//! The engines that a theory starts for searches of its own. It knows them only by their traits.

use eufn_certs::{Model, Refutation, StepRef};
use eufn_syntax::{Term, Terms};

use super::Engine;
use crate::divisibility::{Cases, Divisibility};
use crate::num::Point;
use crate::orbits::Closure;
use crate::quantifiers::{GroundSearch, Instance, Quantifiers};
use crate::side_search::{Decision, SideSearch};
use crate::{Limits, Unknown};

impl Engine {
    /// An engine for one case of a system of divisibilities.
    pub(super) fn for_case(logging: bool, cases: Cases) -> Box<dyn SideSearch> {
        let mut engine = Engine::without_side_searches(logging);
        engine.search.theory.divisibility = Divisibility::with_cases(cases);
        engine.is_for_trial = true;
        Box::new(engine)
    }

    /// An engine that leaves true quantifiers to its caller.
    pub(super) fn for_trial() -> Engine {
        let mut engine = Engine::new(true);
        engine.search.theory.quantifiers = Quantifiers::default();
        engine.is_for_trial = true;
        engine
    }
}

impl SideSearch for Engine {
    fn assert_all(&mut self, terms: &mut Terms, formulas: &[Term]) {
        self.prepare(terms, formulas, &[]);
    }

    fn decide(
        &mut self,
        terms: &mut Terms,
        assumed: &[Term],
        limits: &Limits,
    ) -> Result<Decision, Unknown> {
        self.solve(terms, assumed, limits)
    }

    fn refutation(&self, last: StepRef) -> Refutation {
        self.search.proof.trimmed(last).unpacked()
    }
}

impl GroundSearch for Engine {
    fn blank(&self) -> Box<dyn GroundSearch> {
        Box::new(Engine::for_trial())
    }

    fn instantiate(&mut self, terms: &mut Terms, instance: Instance) -> Result<bool, Unknown> {
        self.consult(terms, |theories, lemmas| theories.quantifiers.instantiate(instance, lemmas))
    }

    fn instance_count(&self) -> usize {
        self.search.theory.quantifiers.instance_count()
    }

    fn reliance(&self, terms: &Terms) -> (Vec<Term>, Vec<Term>) {
        let relevant = self.assignment().relevant(terms);
        (relevant.true_quantifiers().collect(), relevant.applications)
    }

    fn closure(
        &self,
        terms: &mut Terms,
        point: &Point,
        limits: &Limits,
    ) -> Result<(Closure, Vec<Term>), Unknown> {
        let relevant = self.assignment().relevant(terms);
        let mut closure = Closure::of(terms, &relevant, point);
        closure.saturate(terms, limits)?;
        Ok((closure, relevant.applications))
    }

    fn needs_evaluation(&self) -> bool {
        self.solution.needs_evaluation
    }

    fn ground_model(&mut self, terms: &mut Terms, limits: &Limits) -> Result<Model, Unknown> {
        self.model(terms, limits)
    }
}
