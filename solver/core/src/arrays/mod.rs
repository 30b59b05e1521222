//! Extensional arrays, by lemmas on demand (Brummayer and Biere, 2009).
//!
//! The e-graph takes `select` and `store` for functions like any other. At a final check each read
//! spreads through the [`Updates`] that leave its index alone. Where it meets another value, the
//! axiom "read over write" is instantiated along the way there. If none does, the reads are a model.

mod model;
mod updates;

use eufn_certs::Model;
use eufn_syntax::{Op, Sort, SortKind, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

pub use model::{listed_arrays, table_of};
pub use updates::Updates;

use crate::Unknown;
use crate::clauses::{Encoding, Relevant};
use crate::num::Int;
use crate::orbits::Closure;
use crate::proof::{Build, Literal};
use crate::theory::{Candidate, Lemmas, Scoped, Theory};
use crate::tuning::arrays::MOST_COMPARISONS;

/// The theory of arrays.
#[derive(Default)]
pub struct Arrays {
    given: Scoped<Given>,
}

/// What the search has been told.
#[derive(Clone, Default)]
struct Given {
    has_arrays: bool,
    /// The equations that have a witness, and the reads of a `store` that have their second clause.
    defined: FxHashSet<Term>,
}

fn is_array(terms: &Terms, term: Term) -> bool {
    terms.sort(term).kind() == SortKind::Array
}

impl Theory for Arrays {
    fn register(&mut self, term: Term, _: &Encoding, lemmas: &mut Lemmas) {
        let terms = &mut *lemmas.terms;
        let known = match (terms.op(term), terms.args(term)) {
            (Op::Store, &[_, index, value]) => {
                Some((terms.build(Op::Select, &[term, index]), value))
            }
            (Op::Select, &[array, index]) => match terms.op(array) {
                Op::Constant(_) => Some((term, terms.args(array)[0])),
                Op::Function(function) => Some((term, terms.build(Op::App(function), &[index]))),
                _ => None,
            },
            _ => None,
        };
        if let Some((read, value)) = known {
            let clause = vec![terms.equation(read, value)];
            lemmas.define_about(term, read, 0, [clause]);
        }
        let Some(sort) = lemmas.terms.array(lemmas.terms.sort(term)) else { return };
        self.given.has_arrays = true;
        if sort.index == Sort::BOOL {
            // With no index left over, a default would say nothing.
            for index in [Term::TRUE, Term::FALSE] {
                let read = lemmas.terms.build(Op::Select, &[term, index]);
                lemmas.need(term, read);
            }
        }
    }

    fn final_check<'a>(
        &'a mut self,
        candidate: &mut Candidate<'a>,
        lemmas: &mut Lemmas,
    ) -> Result<(), Unknown> {
        if !self.given.has_arrays {
            return Ok(());
        }
        let (limits, encoding) = (candidate.limits, candidate.assignment.encoding);
        let (closure, relevant) = candidate.closure(lemmas.terms)?;
        self.add_witnesses(relevant, lemmas);
        let updates = Updates::new(lemmas.terms, closure, relevant);
        for reads in updates.reads.values() {
            limits.check()?;
            self.reconcile(&updates, reads, (closure, relevant), lemmas);
        }
        if lemmas.is_empty() {
            compare_defaults(&updates, (closure, relevant), lemmas)?;
            compare_arguments((closure, relevant), encoding, lemmas);
        }
        // A model has no way to list an array that is a declared function, or that has a finite
        // sort of arrays for indices.
        let terms = &*lemmas.terms;
        let is_unusual = |&term: &Term| match terms.array(terms.sort(term)) {
            Some(sort) => {
                sort.index.kind() == SortKind::Array || matches!(terms.op(term), Op::Function(_))
            }
            None => false,
        };
        candidate.solution.needs_evaluation |= relevant.applications.iter().any(is_unusual);
        Ok(())
    }

    fn extend_model(
        &self,
        candidate: &mut Candidate,
        terms: &mut Terms,
        model: &mut Model,
    ) -> Result<(), Unknown> {
        if self.given.has_arrays {
            let (closure, relevant) = candidate.closure(terms)?;
            model::extend(terms, closure, relevant, model);
        }
        Ok(())
    }

    fn enter_scope(&mut self) {
        self.given.enter();
    }

    fn leave_scope(&mut self, _: usize) {
        self.given.leave();
    }
}

impl Arrays {
    /// Extensionality: arrays that must differ do so at some index.
    fn add_witnesses(&mut self, relevant: &Relevant, lemmas: &mut Lemmas) {
        for &Literal { term, negated } in &relevant.equations {
            let terms = &mut *lemmas.terms;
            let sides = [0, 1].map(|side| terms.args(term)[side]);
            if negated && is_array(terms, sides[0]) && self.given.defined.insert(term) {
                let index = terms.build(Op::Diff, &sides);
                let [s, t] = sides.map(|array| terms.build(Op::Select, &[array, index]));
                let clause = vec![term.into(), !terms.equation(s, t)];
                lemmas.define_about(term, term, 0, [clause]);
            }
        }
    }

    /// Learns why the reads of one index must agree, with each other and with the arrays whose
    /// values are fixed, wherever they do not.
    fn reconcile(
        &mut self,
        updates: &Updates,
        reads: &[Term],
        (closure, relevant): (&Closure, &Relevant),
        lemmas: &mut Lemmas,
    ) {
        let cells = updates.spread(lemmas.terms, closure, reads);
        let cell_of = |array| closure.class(array).and_then(|class| cells.get(&class));
        let mut disputed = Vec::new();
        for &read in reads {
            let cell = cell_of(lemmas.terms.args(read)[0]);
            disputed.extend(cell.filter(|cell| !closure.are_equal(cell.read, read)));
        }
        for &fixed in &updates.fixed {
            let Some(cell) = cell_of(fixed) else { continue };
            let terms = &mut *lemmas.terms;
            let own = terms.build(Op::Select, &[fixed, terms.args(cell.read)[1]]);
            let agrees =
                terms.args(fixed).first().is_some_and(|&v| closure.are_equal(v, cell.read));
            if !agrees && !relevant.needs(own) {
                lemmas.need(fixed, own);
                disputed.push(cell);
            }
        }
        for cell in disputed {
            let index = lemmas.terms.args(cell.read)[1];
            let way = std::iter::successors(cell.came_by, |(_, from)| cells[from].came_by);
            way.for_each(|(store, _)| self.read_over_write(store, index, lemmas));
        }
    }

    /// Learns that a `store` leaves an index alone unless it is its own.
    fn read_over_write(&mut self, store: Term, index: Term, lemmas: &mut Lemmas) {
        let terms = &mut *lemmas.terms;
        let (base, written) = (terms.args(store)[0], terms.args(store)[1]);
        let [after, before] = [store, base].map(|array| terms.build(Op::Select, &[array, index]));
        if self.given.defined.insert(after) {
            let clause = vec![terms.equation(written, index), terms.equation(after, before)];
            lemmas.define_about(store, after, 1, [clause]);
        }
    }
}

/// Two constant arrays that a chain of updates joins have one value, unless the updates cover every
/// index. So their values are first tried equal, and then they are read where no update may be.
fn compare_defaults(
    updates: &Updates,
    (closure, relevant): (&Closure, &Relevant),
    lemmas: &mut Lemmas,
) -> Result<(), Unknown> {
    let terms = &mut *lemmas.terms;
    let mut firsts = FxHashMap::default();
    for &constant in &updates.fixed {
        let (&[value], Some(sort)) = (terms.args(constant), terms.array(terms.sort(constant)))
        else {
            continue;
        };
        let first = *firsts.entry(updates.root_of(closure, constant)).or_insert(constant);
        if sort.index == Sort::BOOL || closure.are_equal(terms.args(first)[0], value) {
            continue;
        }
        let agree = terms.equation(terms.args(first)[0], value);
        if !relevant.needs(agree.term) {
            lemmas.need(constant, agree.term);
            lemmas.split(agree);
            return Ok(());
        }
        let index = if sort.index == Sort::INT {
            let indices = updates.stores.iter().map(|&store| terms.args(store)[1]);
            let indices = indices.filter(|&index| terms.sort(index) == Sort::INT);
            let written: FxHashSet<Int> =
                indices.map(|i| closure.point().value_of(terms, i)).collect();
            terms
                .int((0..).find(|&number| !written.contains(&Int::new(number))).unwrap_or_default())
        } else {
            terms.build(Op::Diff, &[first, constant])
        };
        let read = terms.build(Op::Select, &[constant, index]);
        if relevant.needs(read) {
            let reason = "two constant arrays of different values are joined by updates, which can \
                          hold only if their sort of indices is finite";
            return Err(Unknown::Incomplete(reason.into()));
        }
        lemmas.need(constant, read);
        return Ok(());
    }
    Ok(())
}

/// Arrays in different classes may come out equal in the model. That matters only where one is used
/// as a whole, as an argument or an index, so there the search decides whether they are.
fn compare_arguments(
    (closure, relevant): (&Closure, &Relevant),
    encoding: &Encoding,
    lemmas: &mut Lemmas,
) {
    let terms = &mut *lemmas.terms;
    let users =
        relevant.applications.iter().copied().chain(relevant.distinct.iter().map(|all| all.term));
    let arguments = users.flat_map(|user| match terms.op(user) {
        Op::App(_) | Op::Distinct => terms.args(user),
        Op::Select | Op::Store => &terms.args(user)[1..2],
        _ => &[],
    });
    let mut classes = FxHashSet::default();
    let mut whole: Vec<Term> = arguments.copied().filter(|&term| is_array(terms, term)).collect();
    whole.retain(|&term| classes.insert(closure.class(term)));
    for (place, &s) in whole.iter().enumerate() {
        if lemmas.batch.shared.len() >= MOST_COMPARISONS {
            break;
        }
        for &t in &whole[..place] {
            if terms.sort(s) == terms.sort(t) {
                let equation = terms.equation(s, t).term;
                lemmas.batch.shared.extend((!encoding.is_shared(equation)).then_some(equation));
            }
        }
    }
}
