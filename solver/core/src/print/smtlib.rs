//! Prints SMT-LIB. In a whole problem, each term that is used twice gets a definition.

use std::collections::BTreeSet;

use hashbrown::{HashMap, HashSet};
use num_traits::Signed;

use eufn_syntax::smtlib::{BUILT_IN, BY_ZERO};
use eufn_syntax::{Op, Problem, Sort, Term, Terms};

use super::Precedence::{Atom, Bracket};
use super::{Names, Piece, join, render, symbols, text};

/// How to print what the standard has no operator for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// With `(_ iter f)`, `eufn.mod` and `eufn.divisible`.
    Eufn,
    /// With definitions, so that any solver can read it. eufn can too, unless there is a `gcd`.
    /// Distances, iterated arrays and functions as arrays have none, and keep eufn's spellings.
    Standard,
}

const RESERVED: [&str; 9] = ["!", "_", "as", "let", "exists", "forall", "match", "par", "lambda"];

/// The other words that the standard reserves: its kinds of literal, and its commands.
const KEYWORDS: &str = "BINARY DECIMAL HEXADECIMAL NUMERAL STRING assert check-sat \
    check-sat-assuming declare-const declare-datatype declare-datatypes declare-fun declare-sort \
    define-const define-fun define-fun-rec define-funs-rec define-sort echo exit get-assertions \
    get-assignment get-info get-model get-option get-proof get-unsat-assumptions get-unsat-core \
    get-value pop push reset reset-assertions set-info set-logic set-option";

const STANDARD_MOD: &str =
    "(define-fun eufn.mod ((t Int) (d Int)) Int (ite (= d 0) t (mod t d)))\n";
const STANDARD_GCD: &str = "(define-fun-rec eufn.gcd ((a Int) (b Int)) Int \
    (ite (= b 0) a (eufn.gcd b (mod a b))))\n";

/// A name as an SMT-LIB symbol: in bars if it needs them.
pub fn quote(name: &str) -> String {
    let is_simple = |c: char| c.is_ascii_alphanumeric() || "~!@$%^&*_-+=<>.?/".contains(c);
    // Some solvers read `-1` as a number.
    let unsigned = name.strip_prefix('-').filter(|rest| !rest.is_empty()).unwrap_or(name);
    let starts_well = unsigned.starts_with(|c: char| !c.is_ascii_digit());
    let is_keyword = || KEYWORDS.contains(name) && KEYWORDS.split(' ').any(|word| word == name);
    let is_reserved = RESERVED.contains(&name) || is_keyword();
    let bare = starts_well && name.chars().all(is_simple) && !is_reserved;
    if bare { name.into() } else { format!("|{name}|") }
}

/// The problem as a script with one `check-sat`.
///
/// In [`Dialect::Eufn`] it reads back as the same assertions, except that names which clash are
/// changed, arithmetic on numerals is folded, a quantifier's body that only denies its range becomes
/// `false`, and the proviso is lost.
pub fn to_smtlib(problem: &Problem, dialect: Dialect) -> String {
    let (terms, subterms) = (&problem.terms, problem.terms.subterms(&problem.assertions));
    let (names, sorts, defined, iterators) = Default::default();
    let mut printer = Printer { terms, dialect, names, sorts, defined, iterators };
    let mut out = printer.declarations(&subterms);
    let (mut used, mut shared) = (HashSet::new(), BTreeSet::new());
    for &term in subterms.iter().flat_map(|&term| terms.args(term)).chain(&problem.assertions) {
        shared.extend((!used.insert(term) && !terms.args(term).is_empty()).then_some(term));
    }
    for term in shared.into_iter().filter(|&term| term != Term::FALSE) {
        let name = printer.names.fresh(&format!("t!{}", printer.defined.len()));
        let params = terms.free_variables(term).iter().map(|&v| printer.binding(v));
        let (params, sort) = (params.collect::<Vec<_>>().join(" "), printer.sort(terms.sort(term)));
        printer.write(&mut out, &format!("(define-fun {name} ({params}) {sort} "), term, ")\n");
        printer.defined.insert(term, name);
    }
    for &assertion in &problem.assertions {
        printer.write(&mut out, "(assert ", assertion, ")\n");
    }
    out + "(check-sat)\n"
}

struct Printer<'a> {
    terms: &'a Terms,
    dialect: Dialect,
    names: Names,
    /// The declared sorts.
    sorts: HashMap<Sort, String>,
    /// The terms that have a definition, whose parameters are their free variables.
    defined: HashMap<Term, String>,
    /// The function that stands for each `Op::Iter`.
    iterators: HashMap<Op, String>,
}

impl Printer<'_> {
    fn sort(&self, sort: Sort) -> String {
        if let Some(array) = self.terms.array(sort) {
            return format!("(Array {} {})", self.sort(array.index), self.sort(array.element));
        }
        self.sorts.get(&sort).cloned().unwrap_or_else(|| self.terms.sort_name(sort).into())
    }

    fn binding(&self, variable: Term) -> String {
        let mut out = String::new();
        self.write(&mut out, "(", variable, &format!(" {})", self.sort(self.terms.sort(variable))));
        out
    }

    fn write(&self, out: &mut String, open: &str, term: Term, close: &str) {
        render(out, join(open, &[term], "", close, Bracket), usize::MAX, |t| {
            (Atom, self.layout(t))
        });
    }

    /// Names and declares everything that the terms use.
    fn declarations(&mut self, subterms: &[Term]) -> String {
        let (terms, standard) = (self.terms, self.dialect == Dialect::Standard);
        let own = ["Bool", "Int", "eufn.mod", "eufn.div", "eufn.gcd", "eufn.divisible", "k!", "x!"];
        let has_arrays = subterms.iter().any(|&term| terms.array(terms.sort(term)).is_some());
        let arrays = ["Array", "select", "store", "const", "eufn.dist", "eufn.iter"];
        let taken = BUILT_IN
            .iter()
            .chain(&RESERVED)
            .chain(&own)
            .chain(arrays.iter().filter(|_| has_arrays));
        self.names.taken.extend(taken.map(|&name| name.into()));
        let (symbols, mut out) = (symbols(terms, subterms), String::from("(set-logic ALL)\n"));
        let declarations = symbols.keys().map(|&symbol| terms.declaration(symbol));
        let sorts = declarations.flat_map(|d| d.domain.iter().copied().chain([d.range]));
        let mut pending: Vec<Sort> =
            sorts.chain(subterms.iter().map(|&term| terms.sort(term))).collect();
        let mut declared = BTreeSet::new();
        while let Some(sort) = pending.pop() {
            pending.extend(
                terms.array(sort).into_iter().flat_map(|array| [array.index, array.element]),
            );
            declared.extend(sort.is_uninterpreted().then_some(sort));
        }
        for sort in declared {
            let name = quote(&self.names.fresh(&legal(terms.sort_name(sort))));
            out += &format!("(declare-sort {name} 0)\n");
            self.sorts.insert(sort, name);
        }
        for (symbol, is_variable) in symbols {
            let declaration = terms.declaration(symbol);
            let name = quote(&self.names.fresh(&legal(&declaration.name)));
            if !is_variable && !BY_ZERO.contains(&&*declaration.name) {
                let domain: Vec<String> =
                    declaration.domain.iter().map(|&s| self.sort(s)).collect();
                let range = self.sort(declaration.range);
                out += &format!("(declare-fun {name} ({}) {range})\n", domain.join(" "));
            }
            self.names.given.insert(symbol, name);
        }
        for &term in subterms {
            let op = terms.op(term);
            let (Op::Iter(word), None) = (op, self.iterators.get(&op)) else { continue };
            let letters = terms.letters(word).iter().rev().map(|f| self.names.given[f].clone());
            let (letters, sort) = (letters.collect::<Vec<_>>(), self.sort(terms.sort(term)));
            let mut name = format!("(_ iter {})", letters.join(" "));
            if standard {
                name = quote(
                    &self.names.fresh(&format!("iter_{}", letters.join("_").replace('|', ""))),
                );
                let (open, close) = (letters.join(" ("), ")".repeat(letters.len()));
                out += &format!(
                    "(define-fun-rec {name} ((k! Int) (x! {sort})) {sort} \
                     (ite (<= k! 0) x! ({open} ({name} (- k! 1) x!){close}))\n"
                );
            }
            self.iterators.insert(op, name);
        }
        let uses = |op, arity| {
            standard && subterms.iter().any(|&t| terms.op(t) == op && terms.args(t).len() >= arity)
        };
        out += if uses(Op::Divides, 0) || uses(Op::Mod, 0) { STANDARD_MOD } else { "" };
        out += if uses(Op::Divides, 3) || uses(Op::Gcd, 2) { STANDARD_GCD } else { "" };
        out
    }

    fn layout(&self, term: Term) -> Vec<Piece> {
        let (terms, op, args) = (self.terms, self.terms.op(term), self.terms.args(term));
        let call = |name: &str, args: &[Term]| match args {
            [] => vec![text(name)],
            _ => join(&format!("({name} "), args, " ", ")", Bracket),
        };
        let name = match (op, args) {
            _ if let Some(name) = self.defined.get(&term) => {
                return call(name, terms.free_variables(term));
            }
            _ if let Some(n) = terms.as_int(term) => {
                return vec![if n.is_negative() { text(format!("(- {})", -n)) } else { text(n) }];
            }
            (Op::App(f), _) if BY_ZERO.contains(&&*terms.declaration(f).name) => {
                return join(
                    &format!("({:.3} ", terms.declaration(f).name),
                    args,
                    "",
                    " 0)",
                    Bracket,
                );
            }
            (Op::Forall, &[variable, low, high, body]) => {
                let open = format!("(forall ({}) (=> (and (<= ", self.binding(variable));
                let pieces = [
                    join(&open, &[low, variable], " ", ") (< ", Bracket),
                    join("", &[variable, high], " ", ")) ", Bracket),
                    join("", &[body], "", "))", Bracket),
                ];
                return pieces.into_iter().flatten().collect();
            }
            (Op::All, &[variable, body]) => {
                let open = format!("(forall ({}) ", self.binding(variable));
                return join(&open, &[body], "", ")", Bracket);
            }
            (Op::Divides, &[m, ref generators @ ..]) if self.dialect == Dialect::Standard => {
                let pieces =
                    [join("(= (eufn.mod ", &[m], "", "", Bracket), pairwise_gcd(generators)];
                return pieces.into_iter().flatten().chain([text(") 0)")]).collect();
            }
            (Op::Gcd, _) if self.dialect == Dialect::Standard => {
                return [text("(abs")]
                    .into_iter()
                    .chain(pairwise_gcd(args))
                    .chain([text(")")])
                    .collect();
            }
            // The standard's `div` has any value at zero.
            (Op::Quotient, &[t, d]) if self.dialect == Dialect::Standard => {
                let pieces = [
                    join("(ite (= ", &[d], "", " 0) 0 ", Bracket),
                    join("(div ", &[t, d], " ", "))", Bracket),
                ];
                return pieces.into_iter().flatten().collect();
            }
            (Op::Not, [Term::TRUE]) | (Op::Or, []) => return call("false", &[]),
            (Op::True | Op::And, []) => "true",
            (Op::Add, []) => "0",
            (Op::App(symbol) | Op::Var(symbol), _) => &self.names.get(terms, symbol),
            (Op::Iter(_), _) => &self.iterators[&op],
            // The standard's `mod` differs at zero, and is folded between numerals.
            (Op::Mod, &[t, d])
                if terms.as_int(t).is_some() || terms.as_int(d).is_none_or(|d| d.bits() == 0) =>
            {
                "eufn.mod"
            }
            (Op::Divides, _) => "eufn.divisible",
            (Op::Constant(sort), _) => &format!("(as const {})", self.sort(sort)),
            (Op::Function(f), _) => &format!("(_ as-array {})", self.names.get(terms, f)),
            (Op::Dist, _) => "eufn.dist",
            (Op::IterArray, _) => "eufn.iter",
            (Op::Eq, _) => "=",
            (Op::Le, _) => "<=",
            (Op::Add, _) => "+",
            (Op::Mul | Op::Product, _) => "*",
            (Op::Quotient, _) => "eufn.div",
            (Op::Gcd, _) => "eufn.gcd",
            // The other operators have the standard's names.
            _ => &format!("{op:?}").to_lowercase(),
        };
        call(name, args)
    }
}

/// A space, and the gcd of some terms up to its sign, by the definition that takes two.
fn pairwise_gcd(args: &[Term]) -> Vec<Piece> {
    let Some((&first, rest)) = args.split_first() else { return vec![text(" 0")] };
    let open = join(&format!("{} ", " (eufn.gcd".repeat(rest.len())), &[first], "", "", Bracket);
    open.into_iter()
        .chain(rest.iter().flat_map(|&arg| join(" ", &[arg], "", ")", Bracket)))
        .collect()
}

/// A name without the characters that even bars cannot quote.
fn legal(name: &str) -> String {
    name.replace(['|', '\\'], "_")
}
