//! The steps between the guards of loops, as queries to one incremental solver.
//!
//! The formula is that of the whole program, with an open leap at each loop. So a step is taken
//! knowing all that the path before it says of the variables that the loop does not change.

use std::collections::BTreeMap;

use eufn_core::{Answer, Limits, Solver, Unknown};
use eufn_syntax::{Sort, Term};

use super::Cube;
use super::cube::{Goal, Walk};
use crate::encode::{Facts, Legend, Plan, encode};
use crate::expression::Node;
use crate::liveness::Liveness;
use crate::program::{Label, Program};
use crate::query::{Valuation, internal};

/// Where the last step of a run began.
#[derive(Debug)]
pub(super) enum Origin {
    Start,
    Loop(Cube),
}

/// The state in which a step comes to the guard of a loop, on entry or after a round.
#[derive(Debug)]
struct Target {
    /// It implies that some step does.
    switch: Term,
    values: Vec<Term>,
}

pub(super) struct System<'a> {
    program: &'a Program,
    liveness: &'a Liveness,
    limits: &'a Limits,
    solver: Solver,
    legend: Legend,
    targets: BTreeMap<Label, Target>,
    failure: Term,
    /// Each switches on the lemmas of its level, and the next switch.
    frames: Vec<Term>,
    /// How deep the terms of new cubes may be.
    pub depth: usize,
}

impl<'a> System<'a> {
    pub fn new(
        program: &'a Program,
        liveness: &'a Liveness,
        facts: &Facts,
        limits: &'a Limits,
    ) -> Result<Self, Unknown> {
        let mut encoding = encode(program, Plan::open(facts), program.end(), limits)?;
        let (mut solver, legend) = (encoding.take_solver(limits), encoding.legend);
        let violations: Vec<Term> = legend.violations.iter().map(|pair| pair.1).collect();
        let failure = solver.terms_mut().or(&violations).map_err(internal)?;
        let (targets, frames) = Default::default();
        let mut system = System {
            program,
            liveness,
            limits,
            solver,
            legend,
            targets,
            failure,
            frames,
            depth: 1,
        };
        for looping in program.loops() {
            limits.check()?;
            system.add_target(looping.head)?;
            system.exclude(&Cube { head: looping.head, literals: Vec::new() }, 0)?;
        }
        Ok(system)
    }

    fn add_target(&mut self, head: Label) -> Result<(), Unknown> {
        let (terms, arrivals) = (self.solver.terms_mut(), &self.legend.cuts[&head].arrivals);
        let mut values = arrivals[0].values.clone();
        let mut ways: Vec<Vec<Term>> = arrivals.iter().map(|way| vec![way.reached]).collect();
        for x in self.liveness[&head].iter().map(|variable| variable.0) {
            if arrivals.iter().any(|arrival| arrival.values[x] != values[x]) {
                values[x] = terms.constant(&format!("next {x} {}", head.0), terms.sort(values[x]));
                for (way, arrival) in ways.iter_mut().zip(arrivals) {
                    way.push(terms.equal(values[x], arrival.values[x]).map_err(internal)?);
                }
            }
        }
        let switch = terms.constant(&format!("target {}", head.0), Sort::BOOL);
        let ways: Result<Vec<Term>, _> = ways.iter().map(|way| terms.and(way)).collect();
        let some_way = ways.and_then(|ways| terms.or(&ways)).map_err(internal)?;
        self.targets.insert(head, Target { switch, values });
        self.assert_implication(switch, some_way)
    }

    fn assert_implication(&mut self, p: Term, q: Term) -> Result<(), Unknown> {
        let implication = self.solver.terms_mut().implies(p, q).map_err(internal)?;
        self.solver.assert(implication).map_err(internal)
    }

    fn frame(&mut self, level: usize) -> Result<Term, Unknown> {
        while self.frames.len() <= level {
            let name = format!("frame {}", self.frames.len());
            let switch = self.solver.terms_mut().constant(&name, Sort::BOOL);
            if let Some(&lower) = self.frames.last() {
                self.assert_implication(lower, switch)?;
            }
            self.frames.push(switch);
        }
        Ok(self.frames[level])
    }

    /// The formula for "no run is in the cube after the leap of its loop".
    fn outside(&mut self, cube: &Cube) -> Result<Term, Unknown> {
        let (terms, cut) = (self.solver.terms_mut(), &self.legend.cuts[&cube.head]);
        let mut inside = vec![cut.switch];
        for literal in &cube.literals {
            inside.push(self.legend.term(terms, self.program, literal, &cut.values));
        }
        terms.and(&inside).and_then(|inside| terms.not(inside)).map_err(internal)
    }

    /// Takes the cube out of the frames up to this one.
    pub fn exclude(&mut self, cube: &Cube, level: usize) -> Result<(), Unknown> {
        let (frame, outside) = (self.frame(level)?, self.outside(cube)?);
        self.assert_implication(frame, outside)
    }

    fn is_satisfiable(&mut self, assumptions: &[Term]) -> Result<bool, Unknown> {
        self.limits.check()?;
        match self.solver.solve_assuming(assumptions) {
            Answer::Unknown(reason) => Err(reason),
            answer => Ok(answer == Answer::Sat),
        }
    }

    /// If no step leads into the cube from the rest of this frame, the literals that show it.
    pub fn blocked(&mut self, cube: &Cube, frame: usize) -> Result<Option<Cube>, Unknown> {
        let mut assumptions = vec![self.frame(frame)?, self.outside(cube)?];
        let (terms, target) = (self.solver.terms_mut(), &self.targets[&cube.head]);
        let at_target =
            |literal: &Vec<Node>| self.legend.term(terms, self.program, literal, &target.values);
        let literals: Vec<Term> = cube.literals.iter().map(at_target).collect();
        assumptions.push(target.switch);
        assumptions.extend(&literals);
        if self.is_satisfiable(&assumptions)? {
            return Ok(None);
        }
        let core = self.solver.unsat_core();
        let needed = cube.literals.iter().zip(literals).filter(|(_, term)| core.contains(term));
        Ok(Some(Cube { head: cube.head, literals: needed.map(|pair| pair.0.clone()).collect() }))
    }

    /// Where a step from this frame into the cube begins, if there is one.
    pub fn origin_of(&mut self, cube: &Cube, frame: usize) -> Result<Option<Origin>, Unknown> {
        if self.blocked(cube, frame)?.is_some() {
            return Ok(None);
        }
        let mut model = self.model()?;
        let (terms, target) = (self.solver.terms(), &self.targets[&cube.head]);
        for arrival in &self.legend.cuts[&cube.head].arrivals {
            let mut is_taken = model.holds(terms, arrival.reached)?;
            for x in &self.liveness[&cube.head] {
                let (brought, wanted) = (arrival.values[x.0], target.values[x.0]);
                is_taken =
                    is_taken && model.value(terms, brought)? == model.value(terms, wanted)?;
            }
            if is_taken {
                let goal = Goal { label: arrival.label, conditions: &cube.literals };
                return self.origin(model, goal).map(Some);
            }
        }
        Err(internal("a model takes no way to its target"))
    }

    /// Where a step from this frame to a false assertion begins, if there is one.
    pub fn origin_of_failure(&mut self, frame: usize) -> Result<Option<Origin>, Unknown> {
        let assumptions = [self.frame(frame)?, self.failure];
        if !self.is_satisfiable(&assumptions)? {
            return Ok(None);
        }
        let mut model = self.model()?;
        let label = model.failed_assertion(self.solver.terms(), &self.legend)?;
        let label = label.ok_or_else(|| internal("a model of a failure fails no assertion"))?;
        let claims = self.program.statements[label.0].action.expressions();
        self.origin(model, Goal { label, conditions: &[claims[0].clone()] }).map(Some)
    }

    fn model(&mut self) -> Result<Valuation<'a>, Unknown> {
        let certificate = self.solver.certificate()?;
        Valuation::new(self.solver.terms(), &certificate, self.limits)
    }

    /// The last leap on the model's way to the goal.
    fn origin(&mut self, mut model: Valuation, goal: Goal) -> Result<Origin, Unknown> {
        let terms = self.solver.terms_mut();
        let Some(head) = model.last_leap(terms, &self.legend, goal.label)? else {
            return Ok(Origin::Start);
        };
        let walk = Walk::new(self.program, &self.legend, terms, model, head, self.depth);
        walk.cube(&self.liveness[&head], goal).map(Origin::Loop)
    }
}
