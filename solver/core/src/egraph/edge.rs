//! The conditional edge: an equality that holds wherever its premises and its guard do.

use eufn_certs::Rule;
use eufn_syntax::{Term, Terms};

use crate::num::{Int, Linear, Point};
use crate::proof::{Build, Literal};

/// `premises and guard => left = right`: a conditional equivalence edge of the paper's conditional
/// congruence graph. It is found at one point, but is valid at all.
#[derive(Clone, Debug)]
pub struct ConditionalEdge {
    pub left: Term,
    pub right: Term,
    /// Pairs of terms that must be equal. Each was, before this edge was found.
    pub premises: Vec<(Term, Term)>,
    /// A conjunction of conditions on the depths.
    pub guard: Vec<Guard>,
    /// Its provenance: the walks that show it, as the checker's rule for [`ConditionalEdge::clause`].
    pub rule: Rule,
}

/// A condition on the symbolic depths.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Guard {
    NonNegative(Linear),
    Zero(Linear),
    /// The gcd of the periods divides the distance.
    Divides {
        periods: Vec<Linear>,
        distance: Linear,
    },
}

impl Guard {
    pub fn holds(&self, point: &Point) -> bool {
        match self {
            Guard::NonNegative(form) => !point.value(form).is_negative(),
            Guard::Zero(form) => point.value(form).is_zero(),
            Guard::Divides { periods, distance } => {
                let period = Int::gcd_all(periods.iter().map(|period| point.value(period)));
                period.divides(&point.value(distance))
            }
        }
    }

    /// Whether a guard plainly holds everywhere.
    pub fn is_trivial(&self) -> bool {
        match self {
            Guard::NonNegative(form) => form.as_constant().is_some_and(|c| !c.is_negative()),
            Guard::Zero(form) => form.is_zero(),
            Guard::Divides { distance, .. } => distance.is_zero(),
        }
    }

    /// The guard as a conjunction of literals.
    pub fn literals(&self, terms: &mut Terms) -> Vec<Literal> {
        match self {
            Guard::NonNegative(form) => vec![form.at_least_zero(terms)],
            Guard::Zero(form) => vec![form.at_least_zero(terms), form.at_most_zero(terms)],
            Guard::Divides { periods, distance } => vec![distance.divisible_by(periods, terms)],
        }
    }
}

impl ConditionalEdge {
    /// The edge as a clause, with its conclusion first.
    pub fn clause(&self, terms: &mut Terms) -> Vec<Literal> {
        let mut clause = vec![terms.equation(self.left, self.right)];
        clause.extend(self.premises.iter().map(|&(s, t)| !terms.equation(s, t)));
        clause.extend(
            self.guard.iter().flat_map(|guard| guard.literals(terms)).map(|literal| !literal),
        );
        clause
    }
}
