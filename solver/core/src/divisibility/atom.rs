//! The statement `gcd(generators) | multiple` over linear forms, and that statement at one prime.

use eufn_syntax::{Term, Terms};

use super::primes::{power, small_primes, valuation};
use crate::num::{Int, Linear, Point};
use crate::proof::Literal;

/// `gcd(generators) | multiple`. Zero divides only zero, and the gcd of nothing is zero.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Atom {
    pub generators: Vec<Linear>,
    pub multiple: Linear,
}

impl Atom {
    pub fn new(generators: impl Into<Vec<Linear>>, multiple: Linear) -> Atom {
        Atom { generators: generators.into(), multiple }
    }

    /// The meaning of a `Divides` term.
    pub fn of(terms: &Terms, term: Term) -> Atom {
        Atom::from_forms(terms.args(term).iter().map(|&arg| Linear::of(terms, arg)))
    }

    /// The inverse of [`Atom::forms`].
    pub fn from_forms(forms: impl IntoIterator<Item = Linear>) -> Atom {
        let mut forms = forms.into_iter();
        let multiple = forms.next().unwrap_or_default();
        Atom { generators: forms.collect(), multiple }
    }

    /// The multiple, then the generators: the order of a `Divides` term's arguments.
    pub fn forms(&self) -> impl Iterator<Item = &Linear> + Clone {
        std::iter::once(&self.multiple).chain(&self.generators)
    }

    pub fn literal(&self, terms: &mut Terms) -> Literal {
        self.multiple.divisible_by(&self.generators, terms)
    }

    /// The checker's normal form: constant generators merged, signs dropped, no repeats.
    pub fn normalised(&self) -> Atom {
        let symbolic = self.generators.iter().filter(|form| form.as_constant().is_none());
        let mut generators: Vec<Linear> = symbolic.map(Linear::up_to_sign).collect();
        let constant = self.gcd_of_constants();
        generators.extend((!constant.is_zero()).then(|| Linear::constant(constant)));
        generators.sort();
        generators.dedup();
        Atom { generators, multiple: self.multiple.up_to_sign() }
    }

    /// The truth value, if the checker sees one in the normal form.
    pub fn evident(&self) -> Option<bool> {
        let (constant, multiple) = (self.gcd_of_constants(), self.multiple.as_constant());
        if constant.is_one() || multiple.is_some_and(|multiple| constant.divides(multiple)) {
            Some(true)
        } else {
            multiple.and(self.constant_divisor()).map(|_| false)
        }
    }

    fn gcd_of_constants(&self) -> Int {
        Int::gcd_all(self.generators.iter().filter_map(Linear::as_constant))
    }

    /// The gcd of the generators, if all are constant.
    pub fn constant_divisor(&self) -> Option<Int> {
        self.generators.iter().try_fold(Int::ZERO, |gcd, form| Some(gcd.gcd(form.as_constant()?)))
    }

    /// The gcd of the generators at a point.
    pub fn divisor_at(&self, point: &Point) -> Int {
        Int::gcd_all(self.generators.iter().map(|form| point.value(form)))
    }

    pub fn holds(&self, point: &Point) -> bool {
        self.divisor_at(point).divides(&point.value(&self.multiple))
    }

    /// For an atom that is false at the point, a positive number that divides the generators there
    /// and not the multiple: the least such power of a small prime, or else their gcd.
    pub fn witness(&self, point: &Point) -> Int {
        let (divisor, multiple) = (self.divisor_at(point), point.value(&self.multiple));
        let excess = divisor.div_floor(&divisor.gcd(&multiple));
        let primes = small_primes().filter(|prime| prime.divides(&excess));
        primes.map(|prime| power(&prime, valuation(&prime, &multiple) + 1)).min().unwrap_or(divisor)
    }

    /// The gcd of all its forms at a point, the multiple included.
    pub fn gcd_at(&self, point: &Point) -> Int {
        self.divisor_at(point).gcd(&point.value(&self.multiple))
    }

    /// Whether the prime divides all its forms at a point.
    pub fn vanishes_modulo(&self, prime: &Int, point: &Point) -> bool {
        self.forms().all(|form| prime.divides(&point.value(form)))
    }

    /// `gcd(G, factor * M) | M`, which says that `G | M` holds at every prime of `factor`.
    pub fn localised(&self, factor: &Int) -> Atom {
        let mut local = self.clone();
        local.generators.push(self.multiple.times(factor));
        local
    }
}

/// An atom as seen at the primes of one factor.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Local {
    pub atom: Atom,
    /// A prime, unless it resisted factoring.
    pub factor: Int,
}

impl Local {
    /// `gcd(G, factor * M) | M`.
    pub fn statement(&self) -> Atom {
        self.atom.localised(&self.factor)
    }
}
