//! Flats: the integer points at which some forms keep the values they have at the present point.
//!
//! A flat is an affine lattice through that point, its origin. On it a form is a vector of integers: its
//! rate of change along each direction, and last its value at the origin.

use eufn_syntax::Term;
use rustc_hash::FxHashMap;

use crate::arith::lattice::Lattice;
use crate::arith::{Sparse, Survey};
use crate::num::{Int, Linear, Point};
use crate::{Limits, Unknown};

/// The origin plus all integer combinations of the directions.
#[derive(Clone)]
pub struct Flat<'a> {
    pub origin: &'a Point,
    /// Linearly independent. Each gives a step for each unknown, as its coefficient.
    pub directions: Vec<Linear>,
}

impl<'a> Flat<'a> {
    /// The flat on which these unknowns are free.
    pub fn whole(origin: &'a Point, unknowns: &[Term]) -> Flat<'a> {
        Flat { origin, directions: unknowns.iter().copied().map(Linear::unknown).collect() }
    }

    pub fn dimension(&self) -> usize {
        self.directions.len()
    }

    fn rates(&self, form: &Linear) -> impl Iterator<Item = Int> {
        self.directions.iter().map(move |direction| rate(form, direction))
    }

    pub fn chart(&self) -> Chart<'a> {
        let mut steps = FxHashMap::<Term, Sparse>::default();
        for (place, direction) in self.directions.iter().enumerate() {
            for (unknown, step) in direction.monomials() {
                steps.entry(*unknown).or_default().add_multiple(step, &Sparse::unit(place));
            }
        }
        Chart { origin: self.origin, dimension: self.dimension(), steps }
    }

    pub fn is_constant(&self, form: &Linear) -> bool {
        self.rates(form).all(|rate| rate.is_zero())
    }

    /// Keeps only the points where the form has its value at the origin. If any go, returns the
    /// direction that is lost, which is a basis of the old flat together with those that stay.
    ///
    /// Euclid's algorithm leaves one direction that changes the form. Ties go to the newest
    /// unknown, so that defined terms are eliminated and the problem's own variables stay.
    pub fn fix(&mut self, form: &Linear, limits: &Limits) -> Result<Option<Linear>, Unknown> {
        let rates = self.rates(form).enumerate();
        let mut moving: Vec<(usize, Int)> = rates.filter(|(_, rate)| !rate.is_zero()).collect();
        while let Some((pivot, least)) = moving.iter().rev().min_by_key(|m| m.1.abs()).cloned() {
            limits.check()?;
            if moving.len() == 1 {
                return Ok(Some(self.directions.remove(pivot)));
            }
            for (place, rate) in moving.iter_mut().filter(|(place, _)| *place != pivot) {
                let times = -rate.div_floor(&least);
                *rate += &times * &least;
                self.directions[*place] =
                    self.directions[*place].plus_multiple(&times, &self.directions[pivot]);
            }
            moving.retain(|(_, rate)| !rate.is_zero());
        }
        Ok(None)
    }

    /// As [`Flat::fix`], for each form.
    pub fn fix_all<'f>(
        &mut self,
        forms: impl IntoIterator<Item = &'f Linear>,
        limits: &Limits,
    ) -> Result<Vec<Linear>, Unknown> {
        forms.into_iter().filter_map(|form| self.fix(form, limits).transpose()).collect()
    }

    /// The integer combinations of the forms, as functions on this flat.
    pub fn span(&self, forms: &[Linear]) -> Span<'a> {
        let chart = self.chart();
        let lattice = Lattice::new(forms.iter().map(|form| chart.vector(form)));
        Span { chart, lattice, count: forms.len() }
    }

    /// Independent forms with the same span on this flat, whichever point is its origin.
    pub fn basis(&self, forms: &[Linear]) -> Vec<Linear> {
        let lattice = self.chart().span_of_rates(forms);
        let sum = |weights: &Sparse| weighted_sum(&weights.to_dense(forms.len()), forms);
        let rows = lattice.basis().into_iter().filter_map(|row| lattice.multipliers(&row));
        let constants = lattice.relations().iter().map(|weights| self.origin.value(&sum(weights)));
        let constant = Int::gcd_all(constants);
        let constant = (!constant.is_zero()).then(|| Linear::constant(constant));
        rows.map(|weights| sum(&weights)).chain(constant).collect()
    }

    /// The shape of the part of this flat where no slack is negative, in its coordinates.
    pub fn survey(&self, slacks: &[Linear], limits: &Limits) -> Result<Survey, Unknown> {
        let chart = self.chart();
        Survey::new(slacks.iter().map(|slack| chart.row(slack)), self.dimension(), limits)
    }

    /// The coordinates of its point that is reduced by the Hermite form of the directions.
    pub fn home(&self, unknowns: &[Term]) -> Sparse {
        let vector =
            |step: &Linear| Sparse::from_dense(unknowns.iter().map(|&x| step.coefficient(x)));
        let (lattice, mut way) =
            (Lattice::new(self.directions.iter().map(vector)), Sparse::default());
        for row in lattice.basis() {
            let (lead, length) = &row.entries()[0];
            let value = self.origin.get(unknowns[*lead]) + way.get(*lead);
            way.add_multiple(&-value.div_floor(length), &row);
        }
        lattice.multipliers(&way).unwrap_or_default()
    }

    /// The point with these coordinates.
    pub fn point(&self, coordinates: &[Int]) -> Point {
        let mut point = self.origin.clone();
        shift(&mut point, &weighted_sum(coordinates, &self.directions));
        point
    }
}

/// Turns forms into vectors on a flat, in time that does not grow with its dimension.
pub struct Chart<'a> {
    origin: &'a Point,
    dimension: usize,
    /// For each unknown, its rate along each direction.
    steps: FxHashMap<Term, Sparse>,
}

impl Chart<'_> {
    fn rates(&self, form: &Linear) -> Sparse {
        let mut rates = Sparse::default();
        for (unknown, coefficient) in form.monomials() {
            self.steps.get(unknown).iter().for_each(|steps| rates.add_multiple(coefficient, steps));
        }
        rates
    }

    pub fn vector(&self, form: &Linear) -> Sparse {
        let mut vector = self.rates(form);
        vector.add_multiple(&self.origin.value(form), &Sparse::unit(self.dimension));
        vector
    }

    pub fn row(&self, form: &Linear) -> Vec<Int> {
        self.vector(form).to_dense(self.dimension + 1)
    }

    /// Its relations are the weights under which the forms add up to a constant on the flat.
    pub fn span_of_rates(&self, forms: &[Linear]) -> Lattice {
        Lattice::new(forms.iter().map(|form| self.rates(form)))
    }
}

/// How much one step in a direction changes a form.
pub fn rate(form: &Linear, direction: &Linear) -> Int {
    let products = form.monomials().iter().map(|(x, c)| c * direction.coefficient(*x));
    products.fold(Int::ZERO, |sum, product| sum + product)
}

/// Moves a point by one step in a direction.
pub fn shift(point: &mut Point, direction: &Linear) {
    for (unknown, step) in direction.monomials() {
        point.set(*unknown, point.get(*unknown) + step);
    }
}

/// The sum of the forms with these weights.
pub fn weighted_sum(weights: &[Int], forms: &[Linear]) -> Linear {
    let used = weights.iter().zip(forms).filter(|(weight, _)| !weight.is_zero());
    used.fold(Linear::default(), |sum, (weight, form)| sum.plus_multiple(weight, form))
}

/// The integer combinations of a list of forms on a flat.
pub struct Span<'a> {
    chart: Chart<'a>,
    lattice: Lattice,
    count: usize,
}

/// A sum of generators is `factor` times a form, or if `constant`, just `factor`.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Dependence {
    pub factor: Int,
    pub constant: bool,
    pub weights: Vec<Int>,
}

impl Span<'_> {
    /// The dependence with the least factor. If there is none, the atom that these generators divide
    /// the form is *generic* on the flat: it can fail there at almost every prime.
    pub fn dependence(&self, form: &Linear) -> Option<Dependence> {
        let targets = [(form, false), (&Linear::constant(Int::ONE), true)];
        let found = targets.into_iter().filter_map(|(target, constant)| {
            let (factor, weights) = self.least_multiple(target)?;
            Some(Dependence { factor, constant, weights })
        });
        found.min()
    }

    /// The least `d >= 1` for which `d * form` is in the span, and the weights that give it.
    pub fn least_multiple(&self, form: &Linear) -> Option<(Int, Vec<Int>)> {
        let vector = self.chart.vector(form);
        let (factor, weights) = self.lattice.least_multiple(&vector)?;
        Some((factor, weights.to_dense(self.count)))
    }

    /// The weights that give the form, if it is in the span.
    pub fn weights(&self, form: &Linear) -> Option<Vec<Int>> {
        self.least_multiple(form).filter(|(factor, _)| factor.is_one()).map(|(_, weights)| weights)
    }
}
