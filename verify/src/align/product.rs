//! Writes the product program. For a leader `while (c) B` and its follower `while (d) C`:
//!
//! ```text
//! x@1 := x;  while (c) B;  final x@1 := x
//! if (c@1) B@1;  ..  assume(c@1 || x@1 = final x@1)         the rounds before
//! ...
//! if (d) { C;                                                the peeled rounds
//!   while (d) { if (c@1) B@1;  ..  C;  if (d) C;  .. }       the joint rounds
//! }
//! if (c@1) B@1;  ..  assume(c@1 || x@1 = final x@1)         the rounds after
//! ```
//!
//! If a leader may end first, the joint loop stops when it does, and the follower's last rounds are
//! written out after it. The product then asserts that no more are needed. A short loop is written
//! out in the same way.
//!
//! Every run of the original fails such an assertion or is a run of the product, with the same
//! values of the original variables. The follower is only peeled and unrolled. The replay writes
//! variables of its own, and starts once the leader has ended. Let it make the choices that the
//! leader made: then it goes through the leader's states, so its assumptions hold and its inner
//! loops end, and where its guard is false it is in the leader's final state.
//!
//! That needs the variables that it shares with the leader to be as they were, so it shares only
//! those that nothing assigns from the leader to the end of the follower. If the leader is in a
//! branch that the follower is not in, a flag says whether it ran, and the replay waits on that.

use std::collections::{BTreeMap, BTreeSet};

use super::Place;
use super::pace::{Follower, Leader};
use crate::expression::{Expression, Node, connect, equality, negation};
use crate::program::{Action, Label, Loop, Pace, Program, Sort, Statement, Variable, modified};

/// The variables that the leader mentions, and that may change before the follower has ended.
fn copied(program: &Program, leader: Loop, follower: Loop) -> BTreeSet<Variable> {
    let own = &program.statements[leader.head.0..=leader.end.0];
    let expressions = own.iter().flat_map(|statement| statement.action.expressions());
    let mentioned = expressions.flat_map(|expression| program.reads(expression));
    let changed = modified(&program.statements[leader.head.0..=follower.end.0]);
    mentioned.filter(|x| changed.contains(x)).chain(modified(own)).collect()
}

/// A replay has no heap of its own.
pub(super) fn can_replay(program: &Program, leader: &Place, follower: Place) -> bool {
    let copied = copied(program, leader.looping, follower.looping);
    copied.iter().all(|x| !matches!(program.sorts[x.0], Sort::Field(_)))
}

/// None of the loops may lie in another.
pub(super) fn build(
    original: &Program,
    followers: &[Follower],
    short: &[(Loop, usize)],
) -> Program {
    let mut product = Program { statements: Vec::new(), ..original.clone() };
    let (mut before, mut after, mut rewritten) = (Patches::new(), Patches::new(), Patches::new());
    for follower in followers {
        let mut replays = Vec::new();
        for leader in &follower.leaders {
            let replay = Replay::new(original, &mut product, leader, follower.place.looping);
            let Place { looping, parent, .. } = leader.place;
            // The flag must not be left over from an earlier round of the loop around both.
            let start = parent.map_or(Label(0), Label::next);
            before.entry(start).or_default().splice(..0, replay.set_flag(false));
            before.entry(looping.head).or_default().push(replay.at_head(replay.start.clone()));
            let ended = after.entry(looping.end).or_default();
            ended.push(replay.at_head(replay.keep_result.clone()));
            ended.extend(replay.set_flag(true));
            ended.extend(replay.catch_up(leader.before));
            replays.push(replay);
        }
        rewritten.insert(follower.place.looping.head, in_step(original, follower, &replays));
    }
    for &(looping, rounds) in short {
        rewritten.insert(looping.head, last_rounds(original, looping, rounds));
    }
    let mut label = Label(0);
    while label < original.end() {
        product.statements.extend(before.remove(&label).into_iter().flatten());
        if let Some((statements, looping)) = rewritten.remove(&label).zip(original.loop_at(label)) {
            product.statements.extend(statements);
            label = looping.end;
        } else {
            product.statements.push(original.statements[label.0].clone());
        }
        product.statements.extend(after.remove(&label).into_iter().flatten());
        label = label.next();
    }
    link(&mut product.statements);
    product
}

/// Statements that are to go at some labels. Their own labels are set by [`link`].
type Patches = BTreeMap<Label, Vec<Statement>>;

/// A follower with its replays.
fn in_step(original: &Program, follower: &Follower, replays: &[Replay]) -> Vec<Statement> {
    let Follower { place: Place { looping, .. }, peeled, stride, tail, leaders } = follower;
    let [head, end] = [looping.head, looping.end].map(|label| &original.statements[label.0]);
    let lines = leaders.iter().map(|leader| original.line(leader.place.looping.head));
    let pace = Pace { peeled: *peeled, stride: *stride, leaders: lines.collect() };
    let stoppers = replays.iter().zip(leaders).filter(|pair| pair.1.ends_first);
    let guards = stoppers.map(|(replay, _)| replay.lets_others_go_on.clone());
    let condition = connect(Node::And, [looping.condition.to_vec()].into_iter().chain(guards));
    let action = Action::While { condition, end: Label(0) };
    let mut joint = vec![Statement { pace: Some(pace), ..at(head, action) }];
    for (replay, leader) in replays.iter().zip(leaders) {
        joint.extend(replay.rounds(leader.stride));
    }
    let then =
        |rest: Vec<Statement>| branch(head, looping.condition, [looping.body, &rest].concat());
    joint.extend_from_slice(looping.body);
    joint.extend((1..*stride).fold(Vec::new(), |rest, _| then(rest)));
    joint.push(end.clone());
    if *tail > 0 {
        joint.extend(last_rounds(original, *looping, *tail));
    }
    // This spares the invariant the runs in which neither loop has a round, and no flag is set.
    if replays.iter().any(|replay| replay.flag.is_some()) {
        joint = branch(head, looping.condition, joint);
    }
    let mut whole = (0..*peeled).fold(joint, |rest, _| then(rest));
    for (replay, leader) in replays.iter().zip(leaders) {
        whole.extend(replay.catch_up(leader.after));
    }
    whole
}

/// At most so many rounds of a loop, and the assertion that it has no more.
fn last_rounds(original: &Program, looping: Loop, count: usize) -> Vec<Statement> {
    let head = &original.statements[looping.head.0];
    let then =
        |rest: Vec<Statement>| branch(head, looping.condition, [looping.body, &rest].concat());
    let is_over = vec![at(head, Action::Assert(negation(looping.condition)))];
    (0..count).fold(is_over, |rest, _| then(rest))
}

/// A leader, on the variables of one replay.
struct Replay<'a> {
    head: &'a Statement,
    /// Whether the leader ran, unless it always does before the follower.
    flag: Option<Variable>,
    start: Action,
    keep_result: Action,
    /// The leader ran, and the replay can go on.
    guard: Expression,
    /// The leader did not run, or the replay can go on.
    lets_others_go_on: Expression,
    body: Vec<Statement>,
    /// That the replay is where the leader ended, or can go on.
    agrees: Expression,
}

impl<'a> Replay<'a> {
    fn new(original: &'a Program, product: &mut Program, leader: &Leader, follower: Loop) -> Self {
        let (looping, block_end) = (leader.place.looping, leader.place.block_end);
        let head = &original.statements[looping.head.0];
        let flag = (block_end < follower.head)
            .then(|| product.add_variable(format!("ran@{}", head.line), Sort::Bool));
        let mut copy = |prefix: &str, x: Variable| {
            let name = format!("{prefix}{}@{}", original.variables[x.0], head.line);
            let copy = product.add_variable(name, original.sorts[x.0]);
            product.valid_if.extend(flag.map(|flag| (copy, flag)));
            (x, copy)
        };
        let copies: BTreeMap<Variable, Variable> =
            copied(original, looping, follower).into_iter().map(|x| copy("", x)).collect();
        let results: BTreeMap<Variable, Variable> =
            modified(looping.body).into_iter().map(|x| copy("final ", x)).collect();
        let keep = |copies: &BTreeMap<Variable, Variable>| {
            Action::Assign(copies.iter().map(|(&x, &copy)| (copy, vec![Node::Read(x)])).collect())
        };
        let guard = renamed(looping.condition, &copies);
        let same =
            results.iter().map(|(x, &y)| equality(&[Node::Read(copies[x])], &[Node::Read(y)]));
        let did_not_run = flag.map(|flag| negation(&[Node::Read(flag)]));
        let lets_others_go_on = connect(Node::Or, did_not_run.into_iter().chain([guard.clone()]));
        let ran = flag.map(|flag| vec![Node::Read(flag)]);
        Replay {
            head,
            flag,
            start: keep(&copies),
            keep_result: keep(&results),
            agrees: connect(Node::Or, [lets_others_go_on.clone(), connect(Node::And, same)]),
            lets_others_go_on,
            guard: connect(Node::And, ran.into_iter().chain([guard])),
            body: looping.body.iter().map(|statement| replayed(statement, &copies)).collect(),
        }
    }

    fn at_head(&self, action: Action) -> Statement {
        at(self.head, action)
    }

    fn set_flag(&self, value: bool) -> Option<Statement> {
        let set = |flag| Action::Assign(vec![(flag, vec![Node::Constant(value)])]);
        self.flag.map(|flag| self.at_head(set(flag)))
    }

    /// So many rounds, or all that are left.
    fn rounds(&self, count: usize) -> Vec<Statement> {
        let then =
            |rest: Vec<Statement>| branch(self.head, &self.guard, [&self.body[..], &rest].concat());
        (0..count).fold(Vec::new(), |rest, _| then(rest))
    }

    /// So many rounds, and then what is known if they were the last.
    fn catch_up(&self, count: usize) -> Vec<Statement> {
        [self.rounds(count), vec![self.at_head(Action::Assume(self.agrees.clone()))]].concat()
    }
}

/// A statement of the leader, as the replay runs it. The leader has got past its assertions.
fn replayed(statement: &Statement, copies: &BTreeMap<Variable, Variable>) -> Statement {
    let mut action = statement.action.clone();
    action.expressions_mut().into_iter().for_each(|old| *old = renamed(old, copies));
    match &mut action {
        Action::Assign(pairs) => pairs.iter_mut().for_each(|pair| pair.0 = copies[&pair.0]),
        Action::Havoc(variable) => *variable = copies[variable],
        Action::Assert(claim) => action = Action::Assume(std::mem::take(claim)),
        _ => {}
    }
    at(statement, action)
}

fn renamed(expression: &[Node], copies: &BTreeMap<Variable, Variable>) -> Expression {
    let rename = |&node| match node {
        Node::Read(x) => Node::Read(copies.get(&x).copied().unwrap_or(x)),
        _ => node,
    };
    expression.iter().map(rename).collect()
}

/// A new statement, with the place in the source of an old one.
fn at(old: &Statement, action: Action) -> Statement {
    Statement { action, line: old.line, span: old.span.clone(), invariant: None, pace: None }
}

/// `if (condition) { then }`.
fn branch(origin: &Statement, condition: &[Node], then: Vec<Statement>) -> Vec<Statement> {
    let test = Action::If { condition: condition.to_vec(), otherwise: Label(0) };
    let closing = [Action::Else { end: Label(0) }, Action::EndIf].map(|action| at(origin, action));
    [at(origin, test)].into_iter().chain(then).chain(closing).collect()
}

/// Sets the labels by which the ends of each block know each other.
fn link(statements: &mut [Statement]) {
    let mut open: Vec<Label> = Vec::new();
    for here in (0..statements.len()).map(Label) {
        let action = &mut statements[here.0].action;
        let opens =
            matches!(action, Action::If { .. } | Action::Else { .. } | Action::While { .. });
        if matches!(action, Action::Else { .. } | Action::EndIf | Action::EndWhile { .. }) {
            let owner = open.pop().expect("a block is open");
            if let Action::EndWhile { head } = action {
                *head = owner;
            }
            if let Action::If { otherwise: end, .. }
            | Action::Else { end }
            | Action::While { end, .. } = &mut statements[owner.0].action
            {
                *end = here;
            }
        }
        open.extend(opens.then_some(here));
    }
}
