//! The model of a table with no clash: a private stretch from each element to its nearest target.
//!
//! Under a declared function the stretch is a segment. Under any other array it is an entry that leads
//! to a new element, and from there a segment of the function that arrays of its sort fall back on.
//! Integers have no segments, so there every step is an entry.

use eufn_certs::{Integer, Model, Point, Segment, Value};
use eufn_syntax::{Op, Sort, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use super::table::{Gap, Table};
use crate::Unknown;
use crate::arrays::{Updates, listed_arrays, table_of};
use crate::clauses::Relevant;
use crate::num::Int;
use crate::orbits::Closure;
use crate::proof::symbol_ref;
use crate::tuning::distances::MOST_INTEGER_STEPS;

pub(super) fn extend(
    terms: &Terms,
    (closure, relevant, updates): (&Closure, &Relevant, &Updates),
    table: &Table,
    model: &mut Model,
) -> Result<(), Unknown> {
    let mut values = closure.values(terms);
    let measured = relevant.distances.iter();
    let roots: FxHashSet<Term> =
        measured.map(|&d| updates.root_of(closure, terms.args(d)[0])).collect();
    // The closure has laid out the iterations of these functions, without regard to their distances.
    let is_replaced = |letters: &[_]| {
        roots
            .iter()
            .any(|&root| matches!(terms.op(root), Op::Function(f) if letters == [symbol_ref(f)]))
    };
    model.segments.retain(|segment| !is_replaced(&segment.letters));
    // A word of several functions may leave an element that a distance does too. It keeps its way, so
    // that the model is one that can be evaluated.
    let by_segment = model.segments.iter().map(|it| (it.letters[0], Value::Point(it.from)));
    let by_row = model.tables.iter().flat_map(|table| {
        table.rows.iter().filter_map(|(args, _)| Some((table.symbol, args.first()?.clone())))
    });
    let departures: FxHashSet<_> =
        by_segment.chain(by_row).filter(|&(letter, _)| is_replaced(&[letter])).collect();

    // By root, the entries that its whole component gets.
    let mut entries = FxHashMap::<Term, Vec<(Value, Value)>>::default();
    let (sink, mut steps) = (values.fresh(Sort::INT), Int::ZERO);
    for Gap { array, from, length, to } in table.gaps() {
        let (root, sort) = (updates.root_of(closure, array), terms.sort(from));
        let (mut here, end, entries) =
            (values.of(from), values.of(to), entries.entry(root).or_default());
        let mut lay = |function, from: &Value, length: &Int| {
            let (letters, length) = (vec![symbol_ref(function)], Integer::from(length));
            model.segments.push(Segment { from: point(from), letters, length, to: point(&end) });
        };
        match (terms.op(root), terms.array(terms.sort(root))) {
            (Op::Function(f), _) if departures.contains(&(symbol_ref(f), here.clone())) => {}
            (Op::Function(function), _) => lay(function, &here, length),
            _ if length.is_one() => entries.push((here, end)),
            (_, Some(array)) if sort.is_uninterpreted() => {
                let first = values.fresh(sort);
                lay(array.rest, &first, &(length - Int::ONE));
                entries.push((here, first));
            }
            _ => {
                steps += length;
                if sort != Sort::INT || steps > Int::new(MOST_INTEGER_STEPS) {
                    let reason =
                        "a model would need a long path through a sort that is not declared";
                    return Err(Unknown::Incomplete(reason.into()));
                }
                for _ in 1..length.to_i64().unwrap_or_default() {
                    let next = values.fresh(sort);
                    entries.push((std::mem::replace(&mut here, next.clone()), next));
                }
                entries.push((here, end));
            }
        }
    }

    for array in listed_arrays(terms, closure, relevant) {
        let (root, name) = (updates.root_of(closure, array), values.of(array));
        let Some(sort) = terms.array(terms.sort(array)).filter(|_| roots.contains(&root)) else {
            continue;
        };
        if sort.element == Sort::INT && !matches!(terms.op(root), Op::Constant(_)) {
            // Zero may be a target, so a path that nothing is known of goes elsewhere.
            table_of(model, sort.default).push((vec![name.clone()], sink.clone()));
        }
        let rows = table_of(model, sort.entry);
        let own = rows.iter().filter(|(place, _)| place[0] == name);
        let written: FxHashSet<Value> = own.map(|(place, _)| place[1].clone()).collect();
        let new =
            entries.get(&root).into_iter().flatten().filter(|(index, _)| !written.contains(index));
        rows.extend(new.map(|(index, value)| (vec![name.clone(), index.clone()], value.clone())));
    }
    Ok(())
}

fn point(element: &Value) -> Point {
    let Value::Point(point) = element else { unreachable!("the sort is a declared one") };
    *point
}
