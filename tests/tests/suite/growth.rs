//! Problems with iteration on which a plain search takes exponential time. Every answer is checked, and
//! must come within an effort that such a search would far exceed.

use eufn::Answer;

use crate::divisibility::{answer, sat, unsat};

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect::<Vec<_>>().join("\n") + "\n"
}

fn distinct(count: usize, term: impl Fn(usize) -> String) -> String {
    format!("distinct({})\n", (0..count).map(term).collect::<Vec<_>>().join(", "))
}

fn iterates(word: &str, count: usize) -> String {
    distinct(count, |i| format!("{word}^a{i}(x)"))
}

#[test]
fn steps_either_way_keep_their_residue_on_a_cycle() {
    let walk = |word: &str, count: usize| {
        let step = |i| {
            let next = i + 1;
            format!("x{next} = {word}^(3*a{i} + 1)(x{i}) | x{i} = {word}^(3*b{i} + 2)(x{next})")
        };
        let cycle = format!("{word}^3(x0) = x0; {word}^3(x{count}) = x{count}");
        format!("{}{cycle}\nprove x0 = x{count}", lines(count, step))
    };
    unsat(&walk("f", 30));
    unsat(&walk("(f.g)", 24));
    sat(&walk("f", 31));
}

#[test]
fn hops_of_two_lengths_add_up_to_a_mixture() {
    let hops = lines(24, |i| format!("x{} = ite(p(x{i}), f^a(x{i}), f^b(x{i}))", i + 1));
    let ends: Vec<String> =
        (0..=24).map(|k| format!("x24 = f^({k}*a + {}*b)(x0)", 24 - k)).collect();
    unsat(&format!("bool p\n{hops}prove {}", ends.join(" | ")));
    sat(&format!("bool p\n{hops}prove {}", [&ends[..9], &ends[10..]].concat().join(" | ")));
}

#[test]
fn distinct_iterates_need_as_many_seats() {
    for seats in [12, 36] {
        for (count, expected) in [(seats + 1, Answer::Unsat), (seats, Answer::Sat)] {
            let rooms = [
                format!("f^{seats}(x) = x\n"),
                format!("0 < p <= {seats}; f^p(x) = x\n"),
                lines(count, |i| format!("a{i} < {seats}")),
                lines(count, |i| format!("k <= a{i} < k + {seats}")),
            ];
            for room in rooms {
                assert_eq!(answer(&(room.clone() + &iterates("f", count))), expected, "{room}");
            }
        }
    }
}

#[test]
fn iterates_are_counted_however_they_are_spelled() {
    unsat(&format!("0 < p <= 11; (f.g)^p(x) = x\n{}", iterates("(f.g)", 12)));
    unsat(&format!("f^p(f(x)) = x; p < 11\n{}", iterates("f", 12)));
    let names = lines(12, |i| format!("y{i} = f^a{i}(f(x))"));
    unsat(&format!("f^11(x) = x\n{names}{}", distinct(12, |i| format!("y{i}"))));
    let mixed =
        distinct(12, |i| if i < 3 { format!("f^{i}(x)") } else { format!("f^(2*a{i})(x)") });
    unsat(&format!("f^11(x) = x\n{mixed}"));
    let named = distinct(12, |i| {
        ["x", "f(x)", "f^2(x)"].get(i).map_or(format!("f^a{i}(x)"), |&t| t.into())
    });
    unsat(&(lines(12, |i| format!("a{i} < 11")) + &named));
    unsat(&format!("0 < p <= 20; f^p(x) = x\n{}", distinct(21, |i| format!("f^(a + {i})(x)"))));
}

#[test]
fn two_short_periods_have_a_shorter_gcd() {
    let periods = "0 < p <= 80; 0 < q <= 80; p != q; f^p(x) = x; f^q(x) = x";
    let short = |most| (1..=most).map(|k| format!("f^{k}(x) = x")).collect::<Vec<_>>().join(" | ");
    unsat(&format!("{periods}\nprove {}", short(40)));
    sat(&format!("{periods}\nprove {}", short(39)));
}

#[test]
fn elements_that_reach_each_other_fit_on_a_line_or_a_long_cycle() {
    let pairs = (0..12).flat_map(|j| (0..j).map(move |i| (i, j)));
    let either = pairs.map(|(i, j)| format!("f^d{i}_{j}(x{i}) = x{j} | f^d{i}_{j}(x{j}) = x{i}\n"));
    let apart = either.collect::<String>() + &distinct(12, |i| format!("x{i}"));
    sat(&format!("{apart}f(z) = z\n{}", lines(12, |i| format!("f^e{i}(x{i}) = z; x{i} != z"))));
    sat(&format!("{apart}{}", lines(12, |i| format!("f^(e{i} + 1)(x{i}) = x{i}"))));
}

#[test]
fn random_clauses_are_decided() {
    let mut state = 1_u64;
    let mut below = |limit: u64| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) % limit
    };
    let mut literal = || {
        let [depth, offset, from, sign, to] = [4, 4, 5, 3, 5].map(&mut below);
        format!("f^(d{depth} + {offset})(x{from}) {} x{to}", if sign == 0 { "!=" } else { "=" })
    };
    let answers = [10, 14, 18, 22, 26, 30].map(|count| {
        let clauses: String =
            (0..count).map(|_| format!("{} | {}\n", literal(), literal())).collect();
        answer(&(clauses + &distinct(5, |i| format!("x{i}"))))
    });
    assert!(answers.iter().all(|answer| matches!(answer, Answer::Sat | Answer::Unsat)));
    assert!(answers.contains(&Answer::Sat) && answers.contains(&Answer::Unsat));
}

#[test]
fn an_exact_period_divides_however_it_is_spelled() {
    for back in ["f^m(f(c))", "f^(m + 1)(c)", "f(f^m(c))"] {
        let exact = format!("{back} = c; forall i < m: f^i(f(c)) != c");
        unsat(&format!("k > 0; c = f^k(h); c = f^(2*k)(h); {exact}\nprove divides(m + 1, k)"));
    }
}

#[test]
fn many_periods_that_may_be_zero_add_up_to_a_period() {
    let sum = (0..100).map(|i| format!("p{i}")).collect::<Vec<_>>().join(" + ");
    let periods = |count| lines(count, |i| format!("f^p{i}(x) = x"));
    unsat(&format!("{}prove f^({sum})(x) = x", periods(100)));
    unsat(&format!("{}prove f^({sum} + a)(x) = f^a(x)", periods(100)));
    sat(&format!("{}prove f^({sum})(x) = x", periods(99)));
    // No walk goes round so often, so this needs the gcd of the periods.
    let sum = (0..60).map(|i| format!("1000*p{i}")).collect::<Vec<_>>().join(" + ");
    unsat(&format!("{}prove f^({sum})(x) = x", periods(60)));
}

#[test]
fn branches_that_take_two_hops_in_either_order_join_again() {
    let branch = |i| format!("x{0} = f^a(f^b(x{i})) | x{0} = f^b(f^a(x{i}))", i + 1);
    unsat(&format!("{}prove x300 = f^(300*a + 300*b)(x0)", lines(300, branch)));
}
