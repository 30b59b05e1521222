//! A short normal form for `gcd(periods) | distance`.
//!
//! The statement depends only on the lattice of integer combinations of the periods, and on the
//! distance up to its sign and that lattice. Walks that differ then often give one and the same atom.

use eufn_syntax::Term;

use super::constraint::{divided, length, zero};
use crate::arith::Sparse;
use crate::arith::lattice::Lattice;
use crate::num::{Int, Linear};
use crate::orbits::Guard;

/// An equivalent guard, or the truth value if that is plain.
pub(super) fn normalised(periods: &[Linear], distance: &Linear) -> Result<Guard, bool> {
    let (mut periods, modulus) = basis(periods);
    let [plus, minus] = [distance.clone(), -distance].map(|form| reduced(form, &periods, &modulus));
    let distance = std::cmp::min_by_key(plus, minus, |form| (length(form), form.up_to_sign()));
    if distance.is_zero() {
        return Err(true);
    } else if periods.is_empty() {
        return if modulus.is_zero() { zero(&distance) } else { congruence(&modulus, &distance) };
    }
    for index in 0..periods.len() {
        let period = periods.remove(index);
        periods.insert(index, shortened(period, &periods, &modulus).up_to_sign());
    }
    periods.splice(..0, (!modulus.is_zero()).then(|| Linear::constant(modulus)));
    let numbers = periods.iter().chain([&distance]).map(|form| form.content().gcd(&form.constant));
    let factor = Int::gcd_all(numbers);
    Ok(Guard::Divides {
        periods: periods.iter().map(|period| divided(period, &factor)).collect(),
        distance: divided(&distance, &factor).up_to_sign(),
    })
}

/// `modulus | distance`, with a first coefficient of one where that is no longer.
fn congruence(modulus: &Int, distance: &Linear) -> Result<Guard, bool> {
    let factor = modulus.gcd(&distance.content());
    if !factor.divides(&distance.constant) {
        return Err(false);
    }
    let (modulus, distance) = (modulus.div_floor(&factor), divided(distance, &factor));
    let inverse = distance.monomials()[0].1.to_big().modinv(&modulus.to_big());
    let scaled = inverse.map(|inverse| distance.times(&inverse.into()));
    let forms = scaled.into_iter().chain([distance.up_to_sign()]);
    let distance = forms.map(|form| residues(&form, &modulus)).min_by_key(length);
    Ok(Guard::Divides {
        periods: vec![Linear::constant(modulus)],
        distance: distance.unwrap_or_default(),
    })
}

/// Forms with names, and one constant that may be zero, which have the gcd of the periods.
fn basis(periods: &[Linear]) -> (Vec<Linear>, Int) {
    let mut rows = hermite_basis(periods);
    loop {
        let constant = rows.pop_if(|last| last.as_constant().is_some()).unwrap_or_default();
        let modulus = &constant.constant;
        // A row that is a constant modulo the modulus brings the modulus down, or drops out.
        if !rows.iter().any(|row| modulus.divides(&row.content())) {
            return (rows, constant.constant);
        }
        let settle = |row: &Linear| match modulus.divides(&row.content()) {
            true => Linear::constant(row.constant.clone()),
            false => row.clone(),
        };
        rows =
            hermite_basis(&rows.iter().map(settle).chain([constant.clone()]).collect::<Vec<_>>());
    }
}

/// The basis in Hermite normal form. If it has a constant, that comes last.
fn hermite_basis(periods: &[Linear]) -> Vec<Linear> {
    let mut names: Vec<Term> = periods.iter().flat_map(Linear::monomials).map(|m| m.0).collect();
    names.sort_unstable();
    names.dedup();
    let vector = |form: &Linear| {
        let coefficients = names.iter().map(|&name| form.coefficient(name));
        Sparse::from_dense(coefficients.chain([form.constant.clone()]))
    };
    let form = |row: &Sparse| {
        let monomials = names.iter().copied().zip(row.to_dense(names.len()));
        Linear::new(monomials.collect(), row.get(names.len()))
    };
    Lattice::new(periods.iter().map(vector)).basis().iter().map(form).collect()
}

/// Each number of a form as its residue nearest zero. A modulus of zero changes nothing.
fn residues(form: &Linear, modulus: &Int) -> Linear {
    if modulus.is_zero() {
        return form.clone();
    }
    let nearest = |number: &Int| match number.modulo(modulus) {
        residue if &residue + &residue > *modulus => residue - modulus,
        residue => residue,
    };
    // Half the modulus is added the first time and then subtracted, as in `divides(2, m - n)`.
    let mut signed = form.monomials().iter().filter(|(_, c)| !modulus.divides(c));
    let first = signed.next().map(|(name, c)| (*name, nearest(c)));
    let monomials = first.into_iter().chain(signed.map(|(name, c)| (*name, -nearest(&-c))));
    Linear::new(monomials.collect(), nearest(&form.constant))
}

/// A short form that differs from this one by a member of the lattice, and depends on no more.
fn reduced(mut form: Linear, basis: &[Linear], modulus: &Int) -> Linear {
    for row in basis {
        let (name, pivot) = &row.monomials()[0];
        form = form.plus_multiple(&-form.coefficient(*name).div_floor(pivot), row);
    }
    shortened(form, basis, modulus)
}

/// Cancels a name with a multiple of some row, for as long as that makes the form shorter.
fn shortened(form: Linear, rows: &[Linear], modulus: &Int) -> Linear {
    let mut form = residues(&form, modulus);
    loop {
        let steps = rows.iter().flat_map(|row| {
            let cancel = |(name, c): &(Term, Int)| {
                residues(&form.plus_multiple(&-form.coefficient(*name).div_floor(c), row), modulus)
            };
            row.monomials().iter().map(cancel).collect::<Vec<_>>()
        });
        match steps.min_by_key(length).filter(|step| length(step) < length(&form)) {
            Some(shorter) => form = shorter,
            None => return form,
        }
    }
}
