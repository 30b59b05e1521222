//! Models and values in SMT-LIB.
//!
//! The elements of a declared sort `U` are printed as constants `U!val!0`, `U!val!1` and so on,
//! which are all different. A model declares those that it uses, so it is a script of its own. If a
//! quantifier ranges over the sort, it has no other elements.

use std::collections::{BTreeMap, BTreeSet};

use num_bigint::BigInt;
use num_traits::Signed;

use crate::certs::{Certificate, Evidence, Point, SymbolName, SymbolRef, Table, Value};
use crate::model::listing::Listing;
use crate::print::quote;
use crate::syntax::smtlib::{BY_ZERO, Script};
use crate::syntax::{Op, Sort, Symbol, Term, Terms};
use crate::{Base, Element, Limits, Model};

/// The most steps along cycles and tails that a printed model lists one by one.
const MOST_STEPS: usize = 10_000;

/// The model of the last answer.
pub(super) struct Witness {
    certificate: Certificate,
    model: Model,
    /// What stands between a sort and the number of an element. No declared name contains it.
    marker: String,
    /// The elements of enumerations, which go by their own names.
    constructors: BTreeMap<(Sort, Element), Symbol>,
}

impl Witness {
    pub fn new(
        terms: &Terms,
        script: &Script,
        certificate: Certificate,
    ) -> Result<Witness, String> {
        let model = Model::new(terms, &certificate).map_err(|error| error.to_string())?;
        let mut marker = String::from("!val!");
        // A name that starts with a bar is not the script's own.
        let names = terms.symbols().map(|symbol| &terms.declaration(symbol).name);
        let names: Vec<_> = names.filter(|name| !name.starts_with('|')).collect();
        while names.iter().any(|name| name.contains(&marker)) {
            marker.push('!');
        }
        let constructors = script.constructors().filter_map(|constant| {
            let Op::App(symbol) = terms.op(constant) else { return None };
            Some(((terms.sort(constant), model.apply(terms, symbol, &[])), symbol))
        });
        Ok(Witness { constructors: constructors.collect(), certificate, model, marker })
    }

    /// A value as a term. The `listing` is unrolled, and `elements` collects those that it names.
    fn spell(
        &self,
        (terms, listing): (&Terms, Option<&Listing>),
        sort: Sort,
        element: &Element,
        elements: &mut BTreeSet<(Sort, Element)>,
    ) -> String {
        if let Some(&constructor) = self.constructors.get(&(sort, element.clone())) {
            return quote(&terms.declaration(constructor).name);
        }
        elements.extend(sort.is_uninterpreted().then(|| (sort, element.clone())));
        let named =
            |suffix: String| quote(&[terms.sort_name(sort), &self.marker, &suffix].concat());
        match element {
            Element::Int(value) if value.is_negative() => format!("(- {})", -value),
            Element::Int(_) | Element::Bool(_) => element.to_string(),
            Element::Point(point) => named(point.0.to_string()),
            Element::Spare if self.model.elements(sort).is_some() => named("0".into()),
            Element::Array(array) if let Some(parts) = terms.array(sort) => {
                let (default, rows) = match &array.base {
                    Base::Constant(value) => (value, None),
                    Base::Function(f) => {
                        (&Element::Spare, listing.and_then(|all| all.tables.get(f)))
                    }
                    _ => (&Element::Spare, None),
                };
                let rows = rows.into_iter().flatten().map(|(args, result)| (&args[0], result));
                let mut spell =
                    |sort, element| self.spell((terms, listing), sort, element, elements);
                let (default, sort) = (spell(parts.element, default), sort_text(terms, sort));
                let stores = rows.chain(&array.entries).map(|(index, value)| {
                    format!(" {} {})", spell(parts.index, index), spell(parts.element, value))
                });
                let stores: Vec<String> = stores.collect();
                format!(
                    "{}((as const {sort}) {default}){}",
                    "(store ".repeat(stores.len()),
                    stores.concat()
                )
            }
            _ => named(element.to_string()),
        }
    }

    /// The model with a row for each step of its cycles and tails.
    fn unrolled(&self, terms: &Terms) -> Result<Listing, String> {
        let mut listing = Listing::new(terms, &self.certificate).ok_or("there is no model")?;
        listing.unroll(MOST_STEPS).map_err(|steps| {
            format!(
                "the model is too long to list: its cycles and tails have {steps} steps, and the \
                 limit is {MOST_STEPS}"
            )
        })?;
        Ok(listing)
    }

    /// A term of `get-value`, with a closed term in place of each element that it names.
    pub fn resolve_elements(&mut self, terms: &mut Terms, term: Term) -> Result<Term, String> {
        let mut values = Vec::new();
        for variable in terms.free_variables(term).to_vec() {
            let Op::Var(symbol) = terms.op(variable) else { continue };
            let (name, sort) =
                (terms.declaration(symbol).name[1..].to_string(), terms.sort(variable));
            let suffix = name.strip_prefix(&[terms.sort_name(sort), &self.marker].concat());
            let value = suffix.and_then(|suffix| self.element_term(terms, sort, suffix));
            let value = value.filter(|&value| terms.sort(value) == sort);
            values.push((variable, value.ok_or(format!("the model has no element `{name}`"))?));
        }
        if values.is_empty() {
            return Ok(term);
        }
        self.model = Model::new(terms, &self.certificate).map_err(|error| error.to_string())?;
        terms.substitute(term, &values).map_err(|error| error.to_string())
    }

    /// A term for the element that [`Witness::spell`] gives this suffix.
    fn element_term(&mut self, terms: &mut Terms, sort: Sort, suffix: &str) -> Option<Term> {
        if suffix == Element::Spare.to_string() {
            // A constant that the model does not list has the spare value.
            return Some(terms.constant("|spare", sort));
        }
        let Some((segment, offset)) =
            suffix.strip_prefix('s').and_then(|rest| rest.split_once('+'))
        else {
            return self.point_term(terms, sort, Point(suffix.parse().ok()?));
        };
        let (listing, offset) =
            (Listing::new(terms, &self.certificate)?, offset.parse::<BigInt>().ok()?);
        let path = listing.paths.get(segment.parse::<usize>().ok()?)?;
        let is_inside = offset.is_positive() && offset < path.length;
        let (&Element::Point(from), true) = (&path.from, is_inside) else { return None };
        let start = self.point_term(terms, terms.declaration(path.letters[0]).domain[0], from)?;
        let (turns, rest) = path.split(&offset);
        let turns = terms.int(turns);
        let turned = terms.iterate(&path.letters, turns, start).ok()?;
        rest.iter().try_fold(turned, |inner, &letter| terms.apply(letter, &[inner]).ok())
    }

    /// A new constant, which the certificate gives this value.
    fn point_term(&mut self, terms: &mut Terms, sort: Sort, point: Point) -> Option<Term> {
        let Certificate { symbols, evidence: Evidence::Sat(model) } = &mut self.certificate else {
            return None;
        };
        if self.model.elements(sort).is_some_and(|all| point.0 as usize >= all.len()) {
            return None;
        }
        let (name, symbol) =
            (format!("|{}", terms.symbols().len()), SymbolRef(symbols.len().try_into().ok()?));
        let constant = terms.constant(&name, sort);
        symbols.push(SymbolName { name, shadows: 0 });
        model.tables.push(Table { symbol, rows: vec![(Vec::new(), Value::Point(point))] });
        Some(constant)
    }

    pub fn value(&mut self, terms: &Terms, term: Term, limits: &Limits) -> Result<String, String> {
        let value = self.model.evaluate_until(terms, term, &|| limits.check().is_err());
        let (sort, value) = (terms.sort(term), value.map_err(|error| error.to_string())?);
        let listing = reads_function(&value).then(|| self.unrolled(terms)).transpose()?;
        Ok(self.spell((terms, listing.as_ref()), sort, &value, &mut BTreeSet::new()))
    }

    /// A function as z3 prints its value: an array with an index for each argument.
    pub fn array(&self, terms: &Terms, function: Symbol) -> Result<String, String> {
        let (listing, declaration) = (self.unrolled(terms)?, terms.declaration(function));
        let sorts = || declaration.domain.iter().copied().chain([declaration.range]);
        let spell = |(sort, element): (Sort, &Element)| {
            self.spell((terms, Some(&listing)), sort, element, &mut BTreeSet::new())
        };
        let rows = listing.tables.get(&function).into_iter().flatten();
        let stores = rows.map(|(args, result)| {
            let row = sorts().zip(args.iter().chain([result])).map(spell);
            format!(" {})", Vec::from_iter(row).join(" "))
        });
        let stores: Vec<String> = stores.collect();
        Ok(format!(
            "{}((as const (Array {})) {}){}",
            "(store ".repeat(stores.len()),
            Vec::from_iter(sorts().map(|sort| sort_text(terms, sort))).join(" "),
            spell((declaration.range, &Element::unlisted(terms, declaration.range))),
            stores.concat()
        ))
    }

    /// The response to `get-model`. The `gap` goes before the last value of each definition.
    pub fn definitions(&self, terms: &Terms, script: &Script, gap: &str) -> Result<String, String> {
        let listing = self.unrolled(terms).map_err(|why| why + "; `get-value` still answers")?;
        let name = |symbol: &Symbol| terms.declaration(*symbol).name.as_str();
        let by_zero = listing.tables.keys().filter(|&symbol| BY_ZERO.contains(&name(symbol)));
        let (mut elements, mut definitions) = (BTreeSet::new(), String::new());
        let mut spell = |sort: Sort, element: &Element| {
            self.spell((terms, Some(&listing)), sort, element, &mut elements)
        };
        for (&sort, all) in &listing.finite {
            all.iter().for_each(|element| _ = spell(sort, element));
        }
        for symbol in script.symbols().iter().chain(by_zero) {
            let mut printed = name(symbol).replace('|', "");
            let declaration = terms.declaration(*symbol);
            let (mut domain, range) = (declaration.domain.clone(), declaration.range);
            if BY_ZERO.contains(&name(symbol)) {
                // z3 calls these `div0` and `mod0`, and gives them the divisor too.
                domain.push(Sort::INT);
                while script.has_name(&printed) {
                    printed.push('!');
                }
            }
            // A parameter must not hide a constant of an enumeration.
            let mut x = String::from("x!");
            while (0..domain.len()).any(|i| script.has_name(&format!("{x}{i}"))) {
                x.push('!');
            }
            let rows = listing.tables.get(symbol).map_or(&[][..], Vec::as_slice);
            let (mut body, mut otherwise, mut open) =
                (String::new(), Element::unlisted(terms, range), 0);
            for (args, result) in rows {
                let tests = args.iter().zip(&domain).enumerate();
                let tests =
                    tests.map(|(i, (arg, &sort))| format!("(= {x}{i} {})", spell(sort, arg)));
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
            let sort = |sort| sort_text(terms, sort);
            let params = domain.iter().enumerate().map(|(i, &s)| format!("({x}{i} {})", sort(s)));
            definitions += &format!(
                "  (define-fun {} ({}) {}{body}{gap}{}{})\n",
                quote(&printed),
                params.collect::<Vec<_>>().join(" "),
                sort(range),
                spell(range, &otherwise),
                ")".repeat(open),
            );
        }
        let declarations = elements.iter().map(|(sort, element)| {
            let (element, sort) = (
                self.spell((terms, None), *sort, element, &mut BTreeSet::new()),
                sort_text(terms, *sort),
            );
            format!("  (declare-fun {element} () {sort})\n")
        });
        Ok(format!("(\n{}{definitions})", declarations.collect::<String>()))
    }
}

/// Whether a value has an array that takes its values from a function. It recurses no deeper than
/// the limit on the size of a sort.
fn reads_function(value: &Element) -> bool {
    let Element::Array(array) = value else { return false };
    let Base::Constant(default) = &array.base else { return true };
    let entries = array.entries.iter().flat_map(|(index, value)| [index, value]);
    entries.chain([default]).any(reads_function)
}

fn sort_text(terms: &Terms, sort: Sort) -> String {
    match terms.array(sort) {
        Some(array) => {
            format!("(Array {} {})", sort_text(terms, array.index), sort_text(terms, array.element))
        }
        None if let Some((name, parameters)) = terms.sort_parameters(sort) => {
            let parameters = parameters.iter().map(|&parameter| sort_text(terms, parameter));
            format!("({} {})", quote(name), parameters.collect::<Vec<_>>().join(" "))
        }
        None => quote(terms.sort_name(sort)),
    }
}
