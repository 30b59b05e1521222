//! All theories at once, in random sessions: several sorts, predicates, `ite`, functions to and from
//! integers and of formulas, iteration, remainders and quantifiers. The checker is the judge of every
//! answer.

use eufn::syntax::{Op, Sort, Symbol, Term, Terms};
use eufn::{Answer, Limits, Solver};
use quickcheck::Gen;

/// Terms of each sort, from which larger ones are built.
struct Pool {
    random: Gen,
    terms: Vec<Term>,
    functions: Vec<Symbol>,
    words: Vec<Vec<Symbol>>,
    sorts: [Sort; 4],
}

impl Pool {
    fn new(store: &mut Terms, seed: u64) -> Pool {
        let (u, v, int, bool) =
            (store.declare_sort("U"), store.declare_sort("V"), Sort::INT, Sort::BOOL);
        let signatures: [(&[Sort], Sort); 9] = [
            (&[u], u),
            (&[u], v),
            (&[v], u),
            (&[u], int),
            (&[int], int),
            (&[u], bool),
            (&[int, u], u),
            (&[bool, u, v], u),
            (&[int, bool], bool),
        ];
        let functions =
            signatures.map(|(domain, range)| store.declare("f", domain, range)).to_vec();
        let [f, there, back] = [0, 1, 2].map(|i| functions[i]);
        let mut terms = [u, u, v, int, int, bool].map(|sort| store.constant("c", sort)).to_vec();
        terms.extend([1, 2].map(|n| store.int(n)));
        let words = vec![vec![f], vec![f, f], vec![there, back], vec![f, there, back]];
        Pool {
            random: Gen::from_size_and_seed(0, seed),
            terms,
            functions,
            words,
            sorts: [u, v, int, bool],
        }
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        self.random.choose(choices).unwrap().clone()
    }

    fn of(&mut self, store: &Terms, sort: Sort) -> Term {
        let fitting: Vec<Term> =
            self.terms.iter().copied().filter(|&t| store.sort(t) == sort).collect();
        self.pick(&fitting)
    }

    fn grow(&mut self, store: &mut Terms) {
        let ([u, _, int, bool], any) = (self.sorts, self.pick(&self.sorts.clone()));
        let (op, domain) = match self.pick(&[0, 0, 0, 1, 1, 1, 2, 2, 3, 4, 5, 6, 7]) {
            0 => {
                let function = self.pick(&self.functions.clone());
                (Op::App(function), store.declaration(function).domain.clone())
            }
            1 => (Op::Iter(store.word(&self.pick(&self.words.clone())).unwrap()), vec![int, u]),
            2 => (Op::Eq, vec![any, any]),
            3 => (Op::Ite, vec![bool, any, any]),
            4 => (Op::Add, vec![int, int]),
            5 => (Op::Le, vec![int, int]),
            6 => (Op::Not, vec![bool]),
            _ => (self.pick(&[Op::And, Op::Or]), vec![bool, bool]),
        };
        let args: Vec<Term> = domain.into_iter().map(|sort| self.of(store, sort)).collect();
        self.terms.push(store.make(op, &args).unwrap());
    }

    /// Adds an integer that is defined by cases or by division, and a quantifier that may use it.
    fn grow_quantifier(&mut self, store: &mut Terms) {
        let [u, _, int, bool] = self.sorts;
        let [p, q] = [(); 2].map(|()| self.of(store, bool));
        let [a, b, c] = [(); 3].map(|()| self.of(store, int));
        let inner = store.make(Op::Ite, &[q, a, b]).unwrap();
        let (op, args) = self.pick(&[(Op::Ite, vec![p, inner, c]), (Op::Mod, vec![a, b])]);
        self.terms.push(store.make(op, &args).unwrap());

        let (index, word) = (store.variable("i", int), self.pick(&self.words.clone()));
        let word = store.word(&word).unwrap();
        let walk = store.make(Op::Iter(word), &[index, self.of(store, u)]).unwrap();
        let meets = store.equal(walk, self.of(store, u)).unwrap();
        let (body, high) = (store.not(meets).unwrap(), self.of(store, int));
        self.terms.push(store.make(Op::Forall, &[index, c, high, body]).unwrap());
    }

    fn literal(&mut self, store: &mut Terms) -> Term {
        let [u, v, int, bool] = self.sorts;
        let sort = self.pick(&[u, u, u, v, int, bool]);
        let equation = store.equal(self.of(store, sort), self.of(store, sort)).unwrap();
        if self.pick(&[true, true, false]) { equation } else { store.not(equation).unwrap() }
    }
}

#[test]
fn every_answer_of_a_random_session_is_certified() {
    let [sat, unsat, with_edges] = sessions(300, 0);
    assert!(sat > 1000 && unsat > 1000 && with_edges > 100, "{sat} {unsat} {with_edges}");
}

#[test]
fn so_is_every_answer_with_quantifiers() {
    let [sat, unsat, with_edges] = sessions(150, 4);
    assert!(sat > 500 && unsat > 300 && with_edges > 30, "{sat} {unsat} {with_edges}");
}

/// Counts the two answers, and the sessions that learned an edge.
fn sessions(count: u64, quantifiers: usize) -> [u32; 3] {
    let (mut sat, mut unsat, mut with_edges) = (0, 0, 0);
    for seed in 0..count {
        let mut solver = Solver::certifying();
        let mut pool = Pool::new(solver.terms_mut(), seed);
        solver.set_limits(Limits::default().with_effort(10_000_000));
        (0..20).for_each(|_| pool.grow(solver.terms_mut()));
        (0..quantifiers).for_each(|_| pool.grow_quantifier(solver.terms_mut()));
        for _ in 0..20 {
            pool.grow(solver.terms_mut());
            let literal = pool.literal(solver.terms_mut());
            if pool.pick(&[true, true, true, false]) {
                solver.push();
            }
            solver.assert(literal).unwrap();
            let answer = solver.solve();
            let checked = solver.checked_certificate();
            assert!(checked.is_ok(), "seed {seed}: {answer:?}, {checked:?}");
            if answer == Answer::Sat {
                sat += 1;
            } else {
                unsat += 1;
                solver.pop();
            }
        }
        with_edges += u32::from(solver.statistics().conditional_edges > 0);
    }
    [sat, unsat, with_edges]
}
