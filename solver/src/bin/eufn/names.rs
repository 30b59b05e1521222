//! Finds the names that were probably meant as a depth or a number.
//!
//! The notation reads only a few superscripts as depths. It cannot learn others, because that would
//! change which problem a released certificate is about.

use eufn::syntax::Problem;

/// A note on the first name with a superscript, and on the first that is a numeral of another script.
pub fn notes(problem: &Problem) -> impl Iterator<Item = String> {
    let names = || problem.symbols.iter().map(|&symbol| &problem.terms.declaration(symbol).name);
    let raised = names().find(|name| name.contains(is_superscript));
    let numeral = names().find(|name| name.chars().all(|c| c.is_numeric() && !c.is_ascii()));
    let raised = raised.map(|name| format!("`{name}` is read as one name; write a depth with `^`"));
    let numeral = numeral.filter(|name| !name.is_empty() && !name.contains(is_superscript));
    let numeral =
        numeral.map(|name| format!("`{name}` is read as a name; write a number in ASCII"));
    raised.into_iter().chain(numeral)
}

fn is_superscript(c: char) -> bool {
    matches!(c, '¹' | '⁰' | 'ⁱ' | '⁴'..='⁹' | 'ʰ'..='ʸ' | 'ˠ'..='ˣ' | 'ᴬ'..='ᵡ' | 'ᶛ'..='ᶿ')
}
