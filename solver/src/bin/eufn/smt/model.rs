//! Models and values in SMT-LIB.
//!
//! The elements of a declared sort `U` are printed as constants `U!val!0`, `U!val!1` and so on,
//! which are all different. A model declares those that it uses, so it is a script of its own.

use std::collections::BTreeSet;

use eufn::certs::Certificate;
use eufn::print::quote;
use eufn::syntax::smtlib::BY_ZERO;
use eufn::syntax::{Sort, Symbol, Term, Terms};
use eufn::{Element, Limits, Model};
use num_traits::Signed;

use crate::listing::{self, Listing};

/// The most steps along cycles and tails that a printed model lists one by one.
const MOST_STEPS: usize = 10_000;

/// The model of the last answer.
pub struct Witness {
    certificate: Certificate,
    model: Model,
    /// What stands between a sort and the number of an element. No declared name contains it.
    marker: String,
}

impl Witness {
    pub fn new(terms: &Terms, certificate: Certificate) -> Result<Witness, String> {
        let model = Model::new(terms, &certificate).map_err(|error| error.to_string())?;
        let mut marker = String::from("!val!");
        while terms.symbols().any(|symbol| terms.declaration(symbol).name.contains(&marker)) {
            marker.push('!');
        }
        Ok(Witness { certificate, model, marker })
    }

    fn spell(&self, terms: &Terms, sort: Sort, element: &Element) -> String {
        let named =
            |suffix: String| quote(&[terms.sort_name(sort), &self.marker, &suffix].concat());
        match element {
            Element::Int(value) if value.is_negative() => format!("(- {})", -value),
            Element::Int(_) | Element::Bool(_) => element.to_string(),
            Element::Point(point) => named(point.0.to_string()),
            _ => named(element.to_string()),
        }
    }

    pub fn value(&mut self, terms: &Terms, term: Term, limits: &Limits) -> Result<String, String> {
        let value = self.model.evaluate_until(terms, term, &|| limits.check().is_err());
        Ok(self.spell(terms, terms.sort(term), &value.map_err(|error| error.to_string())?))
    }

    /// The response to `get-model`.
    pub fn definitions(&self, terms: &Terms, symbols: &[Symbol]) -> Result<String, String> {
        let mut listing = Listing::new(terms, &self.certificate).ok_or("there is no model")?;
        listing.unroll(MOST_STEPS).map_err(|steps| {
            format!(
                "the model is too long to list: its cycles and tails have {steps} steps, and the \
                 limit is {MOST_STEPS}; `get-value` still answers"
            )
        })?;
        let name = |symbol: &Symbol| terms.declaration(*symbol).name.as_str();
        let by_zero = listing.tables.keys().filter(|&symbol| BY_ZERO.contains(&name(symbol)));
        let (mut elements, mut definitions) = (BTreeSet::new(), String::new());
        let mut spell = |sort: Sort, element: &Element| {
            elements.extend(sort.is_uninterpreted().then(|| (sort, element.clone())));
            self.spell(terms, sort, element)
        };
        for symbol in symbols.iter().chain(by_zero) {
            let declaration = terms.declaration(*symbol);
            let (mut domain, range) = (declaration.domain.clone(), declaration.range);
            if BY_ZERO.contains(&name(symbol)) {
                // z3 calls these `div0` and `mod0`, and gives them the divisor too.
                domain.push(Sort::INT);
            }
            let rows = listing.tables.get(symbol).map_or(&[][..], Vec::as_slice);
            let (mut body, mut otherwise, mut open) = (String::new(), listing::default(range), 0);
            for (args, result) in rows {
                let tests = args.iter().zip(&domain).enumerate();
                let tests =
                    tests.map(|(i, (arg, &sort))| format!("(= x!{i} {})", spell(sort, arg)));
                let test = match &tests.collect::<Vec<_>>()[..] {
                    [] => {
                        otherwise = result.clone();
                        break;
                    }
                    [test] => test.clone(),
                    tests => format!("(and {})", tests.join(" ")),
                };
                body += &format!("\n    (ite {test} {}", spell(range, result));
                open += 1;
            }
            let sort = |sort| quote(terms.sort_name(sort));
            let params = domain.iter().enumerate().map(|(i, &s)| format!("(x!{i} {})", sort(s)));
            definitions += &format!(
                "  (define-fun {} ({}) {}{body} {}{})\n",
                quote(&name(symbol).replace('|', "")),
                params.collect::<Vec<_>>().join(" "),
                sort(range),
                spell(range, &otherwise),
                ")".repeat(open),
            );
        }
        let declarations = elements.iter().map(|(sort, element)| {
            let (element, sort) =
                (self.spell(terms, *sort, element), quote(terms.sort_name(*sort)));
            format!("  (declare-fun {element} () {sort})\n")
        });
        Ok(format!("(\n{}{definitions})", declarations.collect::<String>()))
    }
}
