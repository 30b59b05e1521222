//! The atoms of arithmetic. Each is a bound on one variable of the tableau.
//!
//! A variable stands for a linear form without a constant, whose coefficients have no common factor
//! and whose first coefficient is positive. That is the checker's normal form, up to sign, so the
//! multiplier of a bound in a row is also the multiplier of its literal in a Farkas step.

use std::collections::BTreeMap;

use eufn_syntax::{Term, Terms};
use rustc_hash::FxHashMap;

use super::Sparse;
use super::bounds::Side;
use super::simplex::Simplex;
use super::tableau::Variable;
use crate::num::{Int, Linear};
use crate::proof::Literal;
use crate::sat::Lit;

/// `lit` means `variable <= limit`.
#[derive(Clone, Debug)]
struct Atom {
    variable: Variable,
    limit: Int,
    lit: Lit,
}

#[derive(Debug, Default)]
pub struct Atoms {
    /// By variable of the tableau.
    forms: Vec<Linear>,
    /// By variable of the tableau: its form again, over the variables that stand for unknowns.
    definitions: Vec<Sparse>,
    /// By variable of the tableau: the literal of `variable <= limit`, by limit.
    ladders: Vec<BTreeMap<Int, Lit>>,
    /// By variable of the tableau: the sums that it is a part of.
    sums: Vec<Vec<Variable>>,
    variables: FxHashMap<Linear, Variable>,
    /// By propositional variable.
    atoms: Vec<Option<Atom>>,
}

impl Atoms {
    /// The literal of `form <= 0`. If no atom has its normal form yet, that is `fresh`.
    pub fn lit(&mut self, form: &Linear, simplex: &mut Simplex<Lit>, fresh: Lit) -> Lit {
        let Some((_, first)) = form.monomials().first() else {
            return Lit::FALSE.signed(form.constant.is_positive());
        };
        let side = Side::Upper.through(first);
        let divisor = form.content() * side.outward();
        let monomials = form.monomials().iter().map(|(term, c)| (*term, c.div_floor(&divisor)));
        let variable = self.variable(Linear::new(monomials.collect(), Int::ZERO), simplex);
        let limit = side.round_inward(&-&form.constant, &divisor);
        let limit = if side == Side::Upper { limit } else { limit - Int::ONE };
        let at_most = self.ladders[variable.index()].entry(limit.clone()).or_insert_with(|| {
            let lit = fresh.signed(side == Side::Upper);
            self.atoms.resize(self.atoms.len().max(lit.var().index() + 1), None);
            self.atoms[lit.var().index()] = Some(Atom { variable, limit, lit });
            lit
        });
        at_most.signed(side == Side::Upper)
    }

    fn variable(&mut self, form: Linear, simplex: &mut Simplex<Lit>) -> Variable {
        if let Some(&variable) = self.variables.get(&form) {
            return variable;
        }
        let (variable, definition) = if form.monomials().len() == 1 {
            let variable = simplex.add_variable();
            (variable, Sparse::unit(variable.index()))
        } else {
            let parts = form.monomials().iter().map(|(unknown, coefficient)| {
                (self.variable(Linear::unknown(*unknown), simplex).index(), coefficient.clone())
            });
            let definition: Sparse = parts.collect();
            let sum = simplex.add_row(&definition);
            definition.positions().for_each(|part| self.sums[part].push(sum));
            (sum, definition)
        };
        self.sums.push(Vec::new());
        self.definitions.push(definition);
        self.forms.push(form.clone());
        self.ladders.push(BTreeMap::new());
        self.variables.insert(form, variable);
        variable
    }

    /// Keeps only the atoms of the oldest propositional variables, and the oldest of the tableau's.
    pub fn truncate(&mut self, propositional: usize, variables: usize) {
        for atom in self.atoms.drain(propositional.min(self.atoms.len())..).flatten() {
            self.ladders[atom.variable.index()].remove(&atom.limit);
        }
        for (form, definition) in
            self.forms.drain(variables..).zip(self.definitions.drain(variables..))
        {
            if form.monomials().len() > 1 {
                definition.positions().for_each(|part| _ = self.sums[part].pop());
            }
            self.variables.remove(&form);
        }
        self.ladders.truncate(variables);
        self.sums.truncate(variables);
    }

    /// No later propositional variable is an atom.
    pub fn count(&self) -> usize {
        self.atoms.len()
    }

    pub fn form(&self, variable: Variable) -> &Linear {
        &self.forms[variable.index()]
    }

    pub fn definition(&self, variable: Variable) -> &Sparse {
        &self.definitions[variable.index()]
    }

    /// The sums that a variable is a part of, or else the sum that it is.
    pub fn sums(&self, variable: Variable) -> impl Iterator<Item = Variable> {
        let itself = self.unknown(variable).is_none().then_some(variable);
        self.sums[variable.index()].iter().copied().chain(itself)
    }

    /// The unknown that a variable stands for, unless it stands for a sum.
    pub fn unknown(&self, variable: Variable) -> Option<Term> {
        if let [(unknown, _)] = self.form(variable).monomials() { Some(*unknown) } else { None }
    }

    /// The bound that a literal states, if it is one of ours.
    #[inline]
    pub fn bound(&self, lit: Lit) -> Option<(Variable, Side, Int)> {
        let atom = self.atoms.get(lit.var().index())?.as_ref()?;
        Some(if lit == atom.lit {
            (atom.variable, Side::Upper, atom.limit.clone())
        } else {
            (atom.variable, Side::Lower, &atom.limit + Int::ONE)
        })
    }

    /// The literals that a bound implies, strongest first.
    pub fn implied(
        &self,
        variable: Variable,
        side: Side,
        limit: &Int,
    ) -> impl Iterator<Item = Lit> {
        let ladder = &self.ladders[variable.index()];
        let mut rungs = match side {
            Side::Upper => ladder.range(limit..),
            Side::Lower => ladder.range(..limit),
        };
        std::iter::from_fn(move || match side {
            Side::Upper => rungs.next().map(|(_, &lit)| lit),
            Side::Lower => rungs.next_back().map(|(_, &lit)| !lit),
        })
    }

    /// The literal that `variable` does not pass `limit` on `side`.
    pub fn literal(
        &self,
        variable: Variable,
        side: Side,
        limit: &Int,
        terms: &mut Terms,
    ) -> Literal {
        let excess = self.form(variable).plus_constant(-limit);
        if side == Side::Upper { excess.at_most_zero(terms) } else { excess.at_least_zero(terms) }
    }
}
