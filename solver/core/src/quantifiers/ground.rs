//! What a trial asks of its private search.

use eufn_certs::Model;
use eufn_syntax::{Term, Terms};

use super::Instance;
use crate::num::Point;
use crate::orbits::Closure;
use crate::side_search::SideSearch;
use crate::{Limits, Unknown};

/// A search that logs its proof, and knows of a true quantifier only the instances it is given.
pub trait GroundSearch: SideSearch {
    /// Another such search, with no assertions.
    fn blank(&self) -> Box<dyn GroundSearch>;

    /// Learns an instance, and says whether it is new.
    fn instantiate(&mut self, terms: &mut Terms, instance: Instance) -> Result<bool, Unknown>;

    fn instance_count(&self) -> usize;

    /// The true quantifiers, and the applications, that the assignment just accepted relies on.
    fn reliance(&self, terms: &Terms) -> (Vec<Term>, Vec<Term>);

    /// The closure of the assignment just accepted, and the applications in it.
    fn closure(
        &self,
        terms: &mut Terms,
        point: &Point,
        limits: &Limits,
    ) -> Result<(Closure, Vec<Term>), Unknown>;

    /// The model of the assignment just accepted.
    fn ground_model(&mut self, terms: &mut Terms, limits: &Limits) -> Result<Model, Unknown>;

    /// Whether a theory doubts that model, so that it may not satisfy what was asserted.
    fn needs_evaluation(&self) -> bool;
}
