//! Writes a problem and a certificate for the verified checker, in the layout of certificates.
//! `formal/ocaml/problem.ml` reads them.
//!
//! The verified checker trusts [`encode`] to list the assertions as they are. So it has its own table
//! of operators: a mistake in one that it shared with the solver would go unnoticed.

mod record;

use eufn_certs::{Integer, Operator, SymbolRef, TermRecord, TermRef};
use eufn_syntax::{Op, Sort, Symbol, Term, Terms};
use serde::Serialize;

pub use record::record;

#[derive(Serialize)]
enum SortRecord {
    Bool,
    Int,
    Declared(usize),
    Array(Box<SortRecord>, Box<SortRecord>),
}

#[derive(Serialize)]
struct Case<'a> {
    /// The name, domain and range of every symbol, oldest first.
    symbols: Vec<(&'a str, Vec<SortRecord>, SortRecord)>,
    terms: Vec<TermRecord>,
    assertions: Vec<TermRef>,
    has_goal: bool,
    certificate: &'a [u8],
}

/// The problem with these assertions, and then the bytes of a certificate.
pub fn encode(
    terms: &Terms,
    assertions: &[Term],
    has_goal: bool,
    certificate: &[u8],
) -> Result<Vec<u8>, String> {
    let declare = |symbol| {
        let declaration = terms.declaration(symbol);
        let domain = declaration.domain.iter().map(|&sort| sort_record(terms, sort)).collect();
        (declaration.name.as_str(), domain, sort_record(terms, declaration.range))
    };
    let (mut places, mut records) = (vec![TermRef(0); terms.count()], Vec::new());
    for (place, term) in (0..).zip(terms.subterms(assertions)) {
        places[term.index()] = TermRef(place);
        let args = terms.args(term).iter().map(|arg| places[arg.index()]).collect();
        records.push(TermRecord { op: operator(terms, term)?, args });
    }
    Ok(to_bytes(&Case {
        symbols: terms.symbols().map(declare).collect(),
        terms: records,
        assertions: assertions.iter().map(|assertion| places[assertion.index()]).collect(),
        has_goal,
        certificate,
    }))
}

fn to_bytes(data: &impl Serialize) -> Vec<u8> {
    bincode::serde::encode_to_vec(data, bincode::config::standard())
        .expect("plain data can be written to memory")
}

/// The recursion is shallow, since the readers limit the size of a sort.
fn sort_record(terms: &Terms, sort: Sort) -> SortRecord {
    let part = |sort| Box::new(sort_record(terms, sort));
    match (sort, terms.array(sort)) {
        (Sort::BOOL, _) => SortRecord::Bool,
        (Sort::INT, _) => SortRecord::Int,
        (_, Some(array)) => SortRecord::Array(part(array.index), part(array.element)),
        (_, None) => SortRecord::Declared(sort.index()),
    }
}

#[warn(clippy::wildcard_enum_match_arm)]
fn operator(terms: &Terms, term: Term) -> Result<Operator, String> {
    let name = |symbol: Symbol| SymbolRef(symbol.index() as u32);
    Ok(match terms.op(term) {
        Op::True => Operator::True,
        Op::Not => Operator::Not,
        Op::And => Operator::And,
        Op::Or => Operator::Or,
        Op::Eq => Operator::Eq,
        Op::Ite => Operator::Ite,
        Op::App(symbol) => Operator::App(name(symbol)),
        Op::Iter(word) => Operator::Iter(terms.letters(word).iter().copied().map(name).collect()),
        Op::Num(_) => Operator::Num(Integer(terms.as_int(term).expect("it is a numeral").clone())),
        Op::Add => Operator::Add,
        Op::Mul => Operator::Mul,
        Op::Div => Operator::Div,
        Op::Mod => Operator::Mod,
        Op::Le => Operator::Le,
        Op::Divides => Operator::Divides,
        Op::Var(symbol) => Operator::Var(name(symbol)),
        Op::Forall => Operator::Forall,
        Op::Witness => Operator::Witness,
        Op::Prim(coordinate) => Operator::Prim(coordinate),
        Op::Distinct => Operator::Distinct,
        Op::Select => Operator::Select,
        Op::Store => Operator::Store,
        Op::Constant(sort) => {
            Operator::Constant(name(terms.array(sort).expect("it is an array").default))
        }
        Op::Function(symbol) => Operator::Function(name(symbol)),
        Op::Diff => Operator::Diff,
        Op::Dist => Operator::Dist,
        Op::IterArray => Operator::IterArray,
        Op::All => Operator::All,
        Op::Product => Operator::Product,
        Op::Quotient => Operator::Quotient,
        Op::Gcd => Operator::Gcd,
        other => return Err(format!("the verified checker has no operator {other:?}")),
    })
}
