//! Finds the text that was probably meant as a depth, a number or a division.
//!
//! The notation cannot learn to read it so, because that would change which problem a released
//! certificate is about.

use rustc_hash::FxHashSet;

use super::MOST_NOTES;
use crate::syntax::{Problem, Source};

/// A note on the first name with a superscript, and on the first that is a numeral of another script.
pub(super) fn names(problem: &Problem) -> impl Iterator<Item = String> {
    let names = || problem.symbols.iter().map(|&symbol| &problem.terms.declaration(symbol).name);
    let raised = names().find(|name| name.contains(is_superscript));
    let numeral = names().find(|name| name.chars().all(|c| c.is_numeric() && !c.is_ascii()));
    let raised = raised.map(|name| format!("`{name}` is read as one name; write a depth with `^`"));
    let numeral = numeral.filter(|name| !name.is_empty() && !name.contains(is_superscript));
    let numeral =
        numeral.map(|name| format!("`{name}` is read as a name; write a number in ASCII"));
    raised.into_iter().chain(numeral)
}

/// Notes on `0xff`, which is a product, on `n // 2`, which ends in a comment, and on two signs that
/// look like one.
pub(super) fn lookalikes(source: &Source, problem: &Problem) -> Vec<String> {
    if super::advice::is_smtlib(source) {
        return Vec::new();
    }
    let (terms, mut notes) = (&problem.terms, Vec::new());
    let names: FxHashSet<&str> = terms.symbols().map(|s| &*terms.declaration(s).name).collect();
    let words = |text| str::split(text, |c| !is_in_name(c)).filter(|word| !word.is_empty());
    let is_operand = |w: &str| names.contains(w) || w.len() == 1 || w.starts_with(char::is_numeric);
    for (line, text) in (1..).zip(source.text().lines()) {
        let text = text.split('#').next().unwrap_or_default();
        let (code, comment) = text.split_at(text.find("//").unwrap_or(text.len()));
        let factors = words(code).filter_map(|word| word.strip_prefix('0'));
        notes.extend(factors.filter(|name| names.contains(name)).map(|name| {
            format!(
                "`0{name}` is read as 0 times `{name}`; write a number in decimal (line {line})"
            )
        }));
        for (signs, meaning) in
            [("|-", "`or` and a minus; a goal is `prove formula`"), ("<-", "`<` and a minus")]
        {
            let is_spaced = code.contains(&format!("{signs} "));
            notes
                .extend(is_spaced.then(|| format!("`{signs}` is read as {meaning} (line {line})")));
        }
        let follows_term = code.trim_end().ends_with(|c| is_in_name(c) || c == ')');
        if follows_term && words(comment).next().is_some() && words(comment).all(is_operand) {
            let comment = comment.trim_end();
            notes.push(format!(
                "`{comment:.60}` is read as a comment; division is `/` (line {line})"
            ));
        }
    }
    notes.truncate(MOST_NOTES);
    notes
}

pub(super) fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '\'')
}

fn is_superscript(c: char) -> bool {
    matches!(c, '¹' | '⁰' | 'ⁱ' | '⁴'..='⁹' | 'ʰ'..='ʸ' | 'ˠ'..='ˣ' | 'ᴬ'..='ᵡ' | 'ᶛ'..='ᶿ')
}
