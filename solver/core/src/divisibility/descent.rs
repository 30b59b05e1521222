//! Infinite descent, against the runs in which STEP would ask for ever higher powers of a prime.
//!
//! An atom keeps its truth value if all its forms are divided by one number. So the atoms whose forms
//! all vanish modulo `p` are copied (SCALE) onto a primitive vector, which does not (PRIM). With
//! `gcd(n, 2m) ∤ m` and `gcd(m, 2n) ∤ n`, STEP shows that 2, 4, 8, .. divide both `n` and `m`. Of the
//! copies, one STEP each is a contradiction.

use super::closure::{Derivation, Link, unit};
use super::flat::Flat;
use super::{Atom, Local, Round};
use crate::Unknown;
use crate::num::{Int, Linear};
use crate::tuning::divisibility::GROWING_VALUATION;

impl Round<'_, '_> {
    /// Descends with all that vanishes modulo a prime. The denied atoms that are not yet split are split
    /// first, even those that fail as they should, since the contradiction may lie with them.
    pub(super) fn descend(
        &mut self,
        flat: &Flat,
        prime: &Int,
        chosen: &[Local],
        unsplit: &[Atom],
    ) -> Result<(), Unknown> {
        let point = self.point;
        for atom in unsplit.iter().filter(|atom| atom.vanishes_modulo(prime, point)) {
            self.split(atom, [flat])?;
        }
        let mut vanishing = self.localise_facts(prime);
        vanishing.extend(chosen.iter().filter(|local| local.factor == *prime).cloned());
        // An atom whose forms span a constant has a bounded valuation, which STEP alone deals with.
        vanishing.retain(|Local { atom, .. }| {
            let forms: Vec<Linear> = atom.forms().cloned().collect();
            atom.vanishes_modulo(prime, point)
                && flat.span(&forms).least_multiple(&Linear::constant(Int::ONE)).is_none()
        });
        self.scale_down(vanishing, prime, flat)
    }

    /// Divides the common factor out of local atoms that all vanish modulo a prime. Their copies must
    /// fail too, and cannot all vanish. If the search has these lemmas already, goes on to the copies,
    /// and then to those among them that vanish, which are fewer.
    fn scale_down(
        &mut self,
        mut vanishing: Vec<Local>,
        prime: &Int,
        flat: &Flat,
    ) -> Result<(), Unknown> {
        let mut flat = Flat { origin: self.point, directions: flat.directions.clone() };
        loop {
            self.limits.check()?;
            let forms: Vec<Linear> =
                vanishing.iter().flat_map(|l| l.atom.forms()).cloned().collect();
            let basis = flat.basis(&forms);
            if basis.is_empty() {
                return Ok(());
            }
            let (before, span) = (self.progress(), flat.span(&basis));
            let mut copies = Vec::new();
            for statement in vanishing.iter().map(Local::statement) {
                let matrix: Vec<_> = statement.forms().filter_map(|f| span.weights(f)).collect();
                let mut atom = self.add_scale(&statement, &basis, &matrix);
                atom.generators.pop();
                copies.push(Local { atom, factor: prime.clone() });
            }
            let vector = self.primitive_vector(&basis);
            self.add_primitive(&vector, prime);
            let is_low = |&valuation: &u32| valuation < GROWING_VALUATION;
            if self.progress() > before || self.step(&copies)?.get(prime).is_none_or(is_low) {
                return Ok(());
            }
            copies.retain(|copy| copy.atom.vanishes_modulo(prime, self.point));
            debug_assert!(copies.len() < vanishing.len());
            (vanishing, flat) = (copies, Flat::whole(self.point, &vector));
        }
    }

    /// The asserted `G | M` as atoms that fail at a prime, so that they can take part in a descent: some
    /// generator has fewer factors `p` than `p * M` has. Returns those that the search has made false.
    fn localise_facts(&mut self, prime: &Int) -> Vec<Local> {
        let (mut chosen, point) = (Vec::new(), self.point);
        let divided = self.facts.iter().filter(|fact| prime.divides(&fact.divisor_at(point)));
        for fact in divided.cloned().collect::<Vec<_>>() {
            let local = |generator: &Linear| Local {
                atom: Atom::new([fact.multiple.times(prime)], generator.clone()),
                factor: prime.clone(),
            };
            let mut locals: Vec<Local> = fact.generators.iter().map(local).collect();
            self.deny_all(&fact, &locals, prime);
            locals.retain(|local| self.value(&local.statement()) == Some(false));
            chosen.extend(locals.into_iter().min_by_key(|local| local.statement().holds(point)));
        }
        chosen
    }

    /// If an atom and all those local atoms hold, then `p` times its divisor divides that divisor, which
    /// by two gaps means that the divisor is zero.
    fn deny_all(&mut self, fact: &Atom, locals: &[Local], prime: &Int) {
        let (generators, count) = (&fact.generators[..], fact.generators.len());
        let divisor = if count == 1 { generators[0].clone() } else { self.gcd_of(generators) };
        let larger = divisor.times(prime);
        self.add_gap(&larger, &divisor, &Int::ZERO);
        self.add_gap(&-&larger, &divisor, &-Int::ONE);
        // The members are `p` times the divisor, each generator and the multiple; then each generator.
        let mut links = Vec::new();
        for generator in generators.iter().filter(|_| count > 1) {
            let atom = Atom::new([divisor.clone()], generator.clone());
            self.add_congruence(&atom, &Int::ZERO);
            links.push(Link { atom, scale: prime.clone(), matrix: vec![unit(0, links.len() + 1)] });
        }
        let (first, last) = (links.len() + 1 - count, links.len() + 1);
        let matrix = (first..last).map(|place| unit(place, last)).collect();
        links.push(Link { atom: fact.clone(), scale: prime.clone(), matrix });
        for (place, local) in (first..).zip(locals) {
            let matrix = [last, place].map(|member| unit(member, links.len() + 1)).into();
            links.push(Link { atom: local.statement(), scale: Int::ONE, matrix });
        }
        if count > 1 {
            links.push(Link::direct(Atom::new(generators, divisor.clone()), links.len() + 1));
        }
        let weights = unit(links.len(), links.len() + 1);
        self.add_combination(&Derivation { goal: Atom::new([larger], divisor), links, weights });
    }
}
