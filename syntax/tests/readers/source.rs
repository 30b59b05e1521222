//! Decoding, the choice of reader, and the places of errors.

use eufn_syntax::{Problem, Source};

use crate::{read, structures};

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

#[test]
fn every_encoding_gives_the_same_text() {
    let text = "# café\nx = y\n";
    let marked = format!("\u{feff}{text}");
    let encodings = [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
        b"# caf\xe9\r\nx = y\r\n".to_vec(),
        text.replace('\n', "\r").into_bytes(),
    ];
    for bytes in encodings {
        assert_eq!(Source::decode("a", bytes).unwrap().text(), text);
    }
}

#[test]
fn broken_utf16_and_utf32_are_refused() {
    for bytes in [&b"\xff\xfex\0y"[..], b"\xff\xfe\0\xd8", b"\xff\xfe\0\0x\0\0\0"] {
        assert!(Source::decode("a", bytes.into()).unwrap_err().message.contains("not text"));
    }
}

#[test]
fn pasted_formulas_read_like_typed_ones() {
    let pasted = "∀𝑖 < 𝑛:\u{a0}(𝑓∘𝑔)^(𝑛 − 𝑖)(𝑥) ≠ 𝑓²(𝑦) ∧ ¬(2·𝑛 ≤ 𝑚) → 𝑚 ≥ 1 ∨ 𝑥 = 𝑦 ↔ true";
    let typed = "forall i < n: (f.g)^(n - i)(x) != f^2(y) & !(2*n <= m) -> m >= 1 | x = y <-> true";
    assert_eq!(structures(&read("a", pasted).unwrap()), structures(&read("a", typed).unwrap()));
}

#[test]
fn quoted_names_keep_their_characters() {
    let script = "(declare-const |a−b| Int)(declare-const |a-b| Int)
        (assert\u{a0}(≤ |a−b| (− |a-b| 1)))(check-sat)";
    assert_eq!(structures(&read("a.smt2", script).unwrap()), ["Le[a−b Add[a-b -1]]"]);
}

#[test]
fn an_error_points_into_the_line_as_it_was_written() {
    let error = read("a.eufn", "x = y\r\n𝑛 ≤ é ∧ ?\r\n").unwrap_err();
    assert_eq!((error.line, error.column, &*error.excerpt), (2, 9, "𝑛 ≤ é ∧ ?"));
    assert_eq!(format!("{error:#}"), "a.eufn:2:9: unexpected character '?' (U+003F)\n  𝑛 ≤ é ∧ ?");
}

#[test]
fn the_extension_decides_the_notation_and_else_the_content() {
    let (script, formula) = ("; x = y\n ( assert true)(check-sat)", "(assertion = y)");
    let reads = |name, text| Problem::parse(Source::new(name, text)).is_ok();
    for name in ["a", "a.txt", "<stdin>", "a.eufn/b"] {
        assert!(reads(name, script) && reads(name, formula), "{name}");
    }
    assert!(reads("A.SMT2", script) && !reads("A.SMT2", formula));
    assert!(!reads("A.EUFN", script) && reads("A.EUFN", formula));
}
