//! Small programs as trees, a generator of them, and their text in both languages.

use std::fmt::Write;

use crate::Dice;

/// The variables come in twins: each has its twin at the index with the lowest bit flipped.
pub const VARIABLES: [&str; 6] = ["a", "b", "x", "y", "u", "v"];

/// The names of the functions, with their arities.
const FUNCTIONS: [(&str, usize); 3] = [("f", 1), ("g", 1), ("h", 2)];

#[derive(Clone, Debug)]
pub enum Value {
    Variable(usize),
    Call(usize, Vec<Value>),
}

#[derive(Clone, Debug)]
pub enum Condition {
    Choice,
    Equal(Value, Value),
    Not(Box<Condition>),
    And(Box<[Condition; 2]>),
    Or(Box<[Condition; 2]>),
}

#[derive(Clone, Debug)]
pub enum Statement {
    Assign(Vec<(usize, Value)>),
    Havoc(usize),
    Assume(Condition),
    Assert(Condition),
    If(Condition, Vec<Statement>, Vec<Statement>),
    While(Condition, Vec<Statement>),
}

/// Makes programs out of a stream of choices.
pub struct Generator<'a> {
    pub dice: Dice<'a>,
    /// Whether loops keep to what the exact tier can summarise.
    pub in_class: bool,
}

impl Generator<'_> {
    fn below(&mut self, bound: usize) -> usize {
        self.dice.below(bound)
    }

    fn variable(&mut self) -> usize {
        self.below(VARIABLES.len())
    }

    /// Some twins start equal, so that there is something to prove.
    pub fn program(&mut self) -> Vec<Statement> {
        if self.below(8) == 7 {
            return self.delay_line();
        }
        let mut statements = Vec::new();
        for x in (0..VARIABLES.len()).step_by(2) {
            let (value, twin) = (Value::Variable(x), Value::Variable(x ^ 1));
            match self.below(5) {
                0 | 1 => statements.push(Statement::Assign(vec![(x, twin)])),
                2 => statements.push(Statement::Assume(Condition::Equal(value, twin))),
                3 => statements.push(Statement::Assign(vec![(x, Value::Call(0, vec![twin]))])),
                _ => {}
            }
        }
        statements.extend(self.block(2, false));
        statements.extend(self.looping(2));
        statements.extend(self.block(1, false));
        statements
    }

    /// All variables start equal, and a change moves along some of them, one place in each round.
    /// So the assertion can fail only after several rounds.
    fn delay_line(&mut self) -> Vec<Statement> {
        let (last, unchanged) = (1 + self.below(3), VARIABLES.len() - 1);
        let copy = |to, from| Statement::Assign(vec![(to, Value::Variable(from))]);
        let mut body: Vec<Statement> = (0..last).map(|x| copy(x, x + 1)).collect();
        body.push(Statement::Assign(vec![(last, self.value(last, !self.in_class))]));
        let intact = Condition::Equal(Value::Variable(0), Value::Variable(unchanged));
        let rest = [Statement::While(self.condition(1), body), Statement::Assert(intact)];
        (0..unchanged).map(|x| copy(x, unchanged)).chain(rest).collect()
    }

    pub fn block(&mut self, depth: usize, in_loop: bool) -> Vec<Statement> {
        let length = self.below(3) + usize::from(in_loop);
        (0..length).flat_map(|_| self.statements(depth, in_loop)).collect()
    }

    /// A loop, and sometimes the same loop on the twins.
    fn looping(&mut self, depth: usize) -> Vec<Statement> {
        let looping = Statement::While(self.condition(1), self.block(depth - 1, true));
        if self.below(4) == 0 { vec![looping.twin(), looping] } else { vec![looping] }
    }

    fn statements(&mut self, depth: usize, in_loop: bool) -> Vec<Statement> {
        let is_free = !(in_loop && self.in_class);
        let (x, y) = (self.variable(), self.variable());
        vec![match self.below(24) {
            0..4 if is_free && depth > 0 => {
                let (then, otherwise) =
                    (self.block(depth - 1, in_loop), self.block(depth - 1, in_loop));
                Statement::If(self.condition(1), then, otherwise)
            }
            4 | 5 if is_free && depth > 0 => return self.looping(depth),
            6 if is_free => Statement::Havoc(x),
            7 | 8 => Statement::Assume(self.condition(1)),
            9..12 if x != y => {
                Statement::Assign(vec![(x, self.value(y, is_free)), (y, self.value(x, is_free))])
            }
            12..16 => Statement::Assign(vec![(x, self.value(y, is_free))]),
            16..19 => {
                Statement::Assign(vec![(x, Value::Call(self.below(2), vec![Value::Variable(x)]))])
            }
            _ => {
                let value = self.value(x, is_free);
                Statement::Assign(vec![(x ^ 1, value.twin()), (x, value)])
            }
        }]
    }

    /// A value that depends on this variable.
    fn value(&mut self, x: usize, binary: bool) -> Value {
        let value = Value::Variable(x);
        match self.below(10) {
            0..4 => value,
            4..7 => Value::Call(0, vec![value]),
            7 => Value::Call(self.below(2), vec![Value::Call(self.below(2), vec![value])]),
            8 if binary => Value::Call(2, vec![value, Value::Variable(self.variable())]),
            _ => Value::Call(1, vec![value]),
        }
    }

    /// A condition with at most this many levels of connectives.
    pub fn condition(&mut self, depth: usize) -> Condition {
        match self.below(12) {
            0 | 1 => Condition::Choice,
            2 if depth > 0 => Condition::And(Box::new([(); 2].map(|()| self.condition(depth - 1)))),
            3 if depth > 0 => Condition::Or(Box::new([(); 2].map(|()| self.condition(depth - 1)))),
            4 if depth > 0 => Condition::Not(Box::new(self.condition(depth))),
            kind => {
                let x = self.variable();
                let y = (x + 1 + self.below(VARIABLES.len() - 1)) % VARIABLES.len();
                let left =
                    if self.below(3) == 0 { self.value(x, true) } else { Value::Variable(x) };
                let equality = Condition::Equal(left, Value::Variable(y));
                if kind < 8 { equality } else { Condition::Not(Box::new(equality)) }
            }
        }
    }
}

impl Value {
    fn twin(&self) -> Value {
        match self {
            Value::Variable(x) => Value::Variable(x ^ 1),
            Value::Call(function, args) => {
                Value::Call(*function, args.iter().map(Value::twin).collect())
            }
        }
    }

    fn text(&self) -> String {
        match self {
            Value::Variable(x) => VARIABLES[*x].into(),
            Value::Call(function, args) => {
                format!("{}({})", FUNCTIONS[*function].0, list(args.iter().map(Value::text)))
            }
        }
    }
}

impl Condition {
    fn twin(&self) -> Condition {
        match self {
            Condition::Choice => Condition::Choice,
            Condition::Equal(s, t) => Condition::Equal(s.twin(), t.twin()),
            Condition::Not(p) => Condition::Not(Box::new(p.twin())),
            Condition::And(parts) => {
                Condition::And(Box::new(parts.each_ref().map(Condition::twin)))
            }
            Condition::Or(parts) => Condition::Or(Box::new(parts.each_ref().map(Condition::twin))),
        }
    }

    fn text(&self) -> String {
        match self {
            Condition::Choice => "*".into(),
            Condition::Equal(s, t) => format!("{} == {}", s.text(), t.text()),
            Condition::Not(p) => match &**p {
                Condition::Equal(s, t) => format!("{} != {}", s.text(), t.text()),
                _ => format!("!({})", p.text()),
            },
            Condition::And(parts) => format!("({}) && ({})", parts[0].text(), parts[1].text()),
            Condition::Or(parts) => format!("({}) || ({})", parts[0].text(), parts[1].text()),
        }
    }
}

impl Statement {
    fn twin(&self) -> Statement {
        let block = |block: &[Statement]| block.iter().map(Statement::twin).collect();
        match self {
            Statement::Assign(pairs) => {
                Statement::Assign(pairs.iter().map(|(x, e)| (x ^ 1, e.twin())).collect())
            }
            Statement::Havoc(x) => Statement::Havoc(x ^ 1),
            Statement::Assume(condition) => Statement::Assume(condition.twin()),
            Statement::Assert(condition) => Statement::Assert(condition.twin()),
            Statement::If(test, then, otherwise) => {
                Statement::If(test.twin(), block(then), block(otherwise))
            }
            Statement::While(guard, body) => Statement::While(guard.twin(), block(body)),
        }
    }
}

fn list(parts: impl Iterator<Item = String>) -> String {
    parts.collect::<Vec<_>>().join(", ")
}

/// The program in Boogie, or else in `.up`.
pub fn text(program: &[Statement], boogie: bool) -> String {
    if !boogie {
        return block_text(program, boogie);
    }
    let mut out = "type T;\n".to_string();
    for (name, arity) in FUNCTIONS {
        writeln!(out, "function {name}({}) returns (T);", vec!["T"; arity].join(", ")).unwrap();
    }
    format!(
        "{out}procedure main() {{\nvar {}: T;\n{}}}\n",
        VARIABLES.join(", "),
        block_text(program, boogie)
    )
}

fn block_text(block: &[Statement], boogie: bool) -> String {
    let inner = |block: &[Statement]| format!("{{\n{}}}", block_text(block, boogie));
    let line = |statement: &Statement| match statement {
        Statement::Assign(pairs) => {
            let targets = list(pairs.iter().map(|pair| VARIABLES[pair.0].into()));
            format!("{targets} := {};\n", list(pairs.iter().map(|pair| pair.1.text())))
        }
        Statement::Havoc(x) if boogie => format!("havoc {};\n", VARIABLES[*x]),
        Statement::Havoc(x) => format!("{} := *;\n", VARIABLES[*x]),
        Statement::Assume(condition) => format!("assume({});\n", condition.text()),
        Statement::Assert(condition) => format!("assert({});\n", condition.text()),
        Statement::If(test, then, otherwise) => {
            format!("if ({}) {} else {}\n", test.text(), inner(then), inner(otherwise))
        }
        Statement::While(guard, body) => format!("while ({}) {}\n", guard.text(), inner(body)),
    };
    block.iter().map(line).collect()
}
