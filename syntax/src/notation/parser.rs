//! Parses the `.eufn` notation by operator precedence, with a stack in place of recursion.
//!
//! The result is a flat list of nodes, each after its children. Nothing has a sort yet, since a
//! later line may be the one to show that a name is a number.

mod updates;

use hashbrown::{HashMap, HashSet};

use self::Head::*;
use super::lexer::{Kind, Token, tokens};
use super::{Precedence, infix};
use crate::{Parsed, Role, Source};

/// A position in [`Tree::names`]. Each quantifier makes a name of its own.
pub(super) type Name = usize;
/// A position in [`Tree::nodes`].
pub(super) type NodeRef = usize;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Head<'a> {
    Number(&'a str),
    /// A constant, or a function of the children.
    Apply(Name),
    /// `[depth, start]`. The names are as written, outermost first. The flag says that the depth is
    /// assumed not to be negative.
    Iterate(Vec<Name>, bool),
    /// A unary function as a whole, as in `dist[f]` or `f[a := b]`.
    Function(Name),
    /// An operator or a keyword. `:=` has `[function, index, value]`, and `dist` and `reach` have
    /// `[function, from, to]`. `-` is always unary. A quantifier has `[range, body]`, and its
    /// range, `:`, has `[variable, lower comparison, upper comparison]`. With no range it has
    /// `[variable, .., body]`. `^^` joins the two depths of `(f^2)^n`.
    Mark(&'a str),
}

#[derive(Debug)]
pub(super) struct Node<'a> {
    pub(super) head: Head<'a>,
    pub(super) children: Vec<NodeRef>,
    pub(super) at: usize,
}

#[derive(Debug, Default)]
pub(super) struct Tree<'a> {
    /// Each name, and whether a quantifier binds it.
    pub(super) names: Vec<(&'a str, bool)>,
    /// The node that a name stands for, if `:=` defines it. Each update gets a name of its own.
    pub(super) updates: HashMap<Name, NodeRef>,
    /// The variables that have no range.
    pub(super) unranged: HashSet<Name>,
    pub(super) nodes: Vec<Node<'a>>,
    /// The keyword, name and offset of each declaration.
    pub(super) declarations: Vec<(&'a str, Name, usize)>,
    /// The role, offset and root of each formula.
    pub(super) statements: Vec<(Role, usize, NodeRef)>,
    /// The text of each iteration up to its argument, such as `f^(n - 1)`, by its offset.
    pub(super) iterations: HashMap<usize, &'a str>,
}

/// An operator or an open bracket that waits for its operands, which are `operands[base..]`.
struct Pending<'a> {
    head: Head<'a>,
    at: usize,
    base: usize,
    precedence: Precedence,
    /// For a bracket, the mark that closes it.
    closer: &'static str,
}

struct Parser<'a> {
    source: &'a Source,
    /// What is still to be read. The last token, the end, is never taken.
    tokens: &'a [Token<'a>],
    tree: Tree<'a>,
    scope: HashMap<&'a str, Name>,
    /// For each open quantifier, the names that it hides.
    hidden: Vec<Vec<Name>>,
    operands: Vec<NodeRef>,
    pending: Vec<Pending<'a>>,
    open_brackets: usize,
}

/// Parses a source in plain spelling, and hands the tree on.
pub(super) fn parse<T>(source: &Source, then: impl FnOnce(&Tree) -> Parsed<T>) -> Parsed<T> {
    let tokens = &tokens(source)?;
    let (tree, scope, hidden, operands, pending, open_brackets) = Default::default();
    let mut parser =
        Parser { source, tokens, tree, scope, hidden, operands, pending, open_brackets };
    while parser.tokens.len() > 1 {
        if !parser.accept(";") {
            parser.statement()?;
        }
    }
    then(&parser.tree)
}

/// Whether a name that touches a number is its factor. It is not in `0x1f` or `1e9`.
fn is_factor(number: &str, name: &str) -> bool {
    let is_exponent = name.strip_prefix(['e', 'E']).is_some_and(|rest| rest.parse::<u64>().is_ok());
    name.chars().all(char::is_alphabetic)
        || name.starts_with(char::is_alphabetic) && number != "0" && !is_exponent
}

impl<'a> Parser<'a> {
    fn take(&mut self) -> Token<'a> {
        let token = self.tokens[0];
        self.tokens = &self.tokens[usize::from(self.tokens.len() > 1)..];
        token
    }

    fn accept(&mut self, mark: &str) -> bool {
        self.tokens[0].text == mark && self.take().text == mark
    }

    fn expected<T>(&self, what: &str) -> Parsed<T> {
        let Token { text, at, .. } = self.tokens[0];
        let found = if text.is_empty() { "the end".into() } else { format!("`{text:.60}`") };
        Err(self.source.error(at, format!("expected {what}, found {found}")))
    }

    fn name(&mut self) -> Parsed<Name> {
        if self.tokens[0].kind != Kind::Name {
            return self.expected("a name");
        }
        let (text, names) = (self.take().text, &mut self.tree.names);
        let name = *self.scope.entry(text).or_insert(names.len());
        names.extend((name == names.len()).then_some((text, false)));
        Ok(name)
    }

    fn statement(&mut self) -> Parsed {
        let (first, second) = (self.tokens[0], self.tokens[1]);
        if matches!(first.text, "nat" | "int" | "bool") && second.kind == Kind::Name {
            self.take();
            let mut more = true;
            while more {
                let (at, name) = (self.tokens[0].at, self.name()?);
                self.tree.declarations.push((first.text, name, at));
                more = self.accept(",") || self.tokens[0].kind == Kind::Name && !self.line_ended();
            }
        } else if first.kind == Kind::Name && second.text == ":=" {
            self.definition()?;
        } else {
            let is_goal = !self.accept("assume") && self.accept("prove");
            let role = if is_goal { Role::Goal } else { Role::Stated };
            self.operand()?;
            while self.operator()? {}
            self.tree.statements.extend(self.operands.pop().map(|root| (role, first.at, root)));
        }
        let ended = self.line_ended() || self.accept(";");
        if ended { Ok(()) } else { self.expected("an operator or the end of the line") }
    }

    fn line_ended(&self) -> bool {
        self.tokens[0].starts_line && self.open_brackets == 0
    }

    fn node(&mut self, head: Head<'a>, at: usize, children: Vec<NodeRef>) -> NodeRef {
        self.tree.nodes.push(Node { head, children, at });
        self.tree.nodes.len() - 1
    }

    fn leaf(&mut self, head: Head<'a>, at: usize) {
        let leaf = self.node(head, at, Vec::new());
        self.operands.push(leaf);
    }

    /// Starts an operator, of whose operands `given` have been read.
    fn start(&mut self, mark: &'a str, at: usize, precedence: Precedence, given: usize) {
        let base = self.operands.len() - given;
        self.pending.push(Pending { head: Mark(mark), at, base, precedence, closer: "" });
    }

    fn open(&mut self, head: Head<'a>, at: usize, closer: &'static str, given: usize) {
        let base = self.operands.len() - given;
        self.pending.push(Pending { head, at, base, precedence: Precedence::Bracket, closer });
        self.open_brackets += 1;
    }

    /// Reads on in an iteration, from before or after a depth, and opens the next bracket: that of
    /// a depth or of the argument.
    fn iteration(
        &mut self,
        word: Vec<Name>,
        mut assumed: bool,
        at: usize,
        mut before: bool,
    ) -> Parsed {
        loop {
            if before {
                let Token { kind, text, at: depth_at, .. } = self.tokens[0];
                assumed &= text != "[";
                if let Some(bracket) = ["(", "{", "["].iter().position(|&open| self.accept(open)) {
                    self.open(Iterate(word, assumed), at, [")", "}", "]"][bracket], 0);
                    return Ok(());
                }
                let is_number = kind == Kind::Number;
                let depth = if is_number { Number(self.take().text) } else { Apply(self.name()?) };
                self.leaf(depth, depth_at);
            }
            if let Some(depths) = self.pending.pop_if(|top| top.head == Mark("^^")) {
                self.finish(depths);
            }
            // What has been read may stand alone in brackets, as in `(f^2)^n(x)`.
            let (is_closed, depth) = (self.tokens[0].text == ")", self.operands.len() - 1);
            let is_group = |top: &mut Pending| top.head == Mark("(") && top.closer == ")";
            if self.pending.pop_if(|top| is_closed && is_group(top) && top.base == depth).is_none()
            {
                break;
            }
            self.take();
            self.open_brackets -= 1;
            before = self.accept("^");
            if before {
                self.start("^^", at, Precedence::Bracket, 1);
            }
        }
        self.tree.iterations.insert(at, self.source.text()[at..self.tokens[0].at].trim_end());
        if !self.accept("(") {
            return self.expected("`(` after the depth, as in `f^n(x)` or `f^(2*n)(x)`");
        }
        self.open(Iterate(word, assumed), at, ")", 1);
        Ok(())
    }

    /// Reads prefix operators and open brackets, up to a name or a number.
    fn operand(&mut self) -> Parsed {
        loop {
            let Token { kind, text, at, .. } = self.tokens[0];
            let in_word = |(i, t): &(usize, &Token)| [t.kind == Kind::Name, t.text == "."][i % 2];
            let length = self.tokens[1..].iter().enumerate().take_while(in_word).count();
            let mark = |place: usize| self.tokens.get(place).map_or("", |token| token.text);
            let is_word = text == "(" && mark(length + 1) == ")" && (length > 1 || mark(3) == "^");
            if kind == Kind::Name || is_word {
                if self.application(is_word)? {
                    return Ok(());
                }
                continue;
            }
            match text {
                _ if kind == Kind::Number => self.leaf(Number(text), at),
                "true" | "false" => self.leaf(Mark(text), at),
                "(" | "{" => self.open(Mark("("), at, if text == "(" { ")" } else { "}" }, 0),
                "!" => self.start(text, at, Precedence::Not, 0),
                "-" => self.start(text, at, Precedence::Sign, 0),
                "forall" | "exists" if matches!(mark(2), "," | ":") => {
                    self.take();
                    self.start(text, at, Precedence::Quantifier, 0);
                    self.variables()?;
                    continue;
                }
                "forall" | "exists" => {
                    self.start(text, at, Precedence::Quantifier, 0);
                    self.open(Mark(":"), at, ":", 0);
                }
                "divides" | "gcd" | "distinct" | "ite" if mark(1) == "(" => {
                    self.take();
                    self.open(Mark(text), at, ")", 0);
                }
                _ => return self.expected("a term or a formula"),
            }
            self.take();
            // A number that touches a name or a bracket multiplies it, as in `2n`. An exponent does
            // not, since `2^3n` has two meanings.
            let next = self.tokens[0];
            let is_exponent = self.pending.last().is_some_and(|top| top.head == Mark("^"));
            let touches = kind == Kind::Number && next.at == at + text.len() && !is_exponent;
            if touches
                && (next.text == "(" || next.kind == Kind::Name && is_factor(text, next.text))
            {
                self.start("*", at, Precedence::Sign, 1);
            } else if kind == Kind::Number || matches!(text, "true" | "false") {
                return Ok(());
            }
        }
    }

    /// Reads a name or a word in brackets, and opens what it applies to. Says if that is nothing.
    fn application(&mut self, is_word: bool) -> Parsed<bool> {
        let at = if is_word { self.take().at } else { self.tokens[0].at };
        let mut word = vec![self.name()?];
        while is_word && self.take().text == "." {
            word.push(self.name()?);
        }
        self.after_function(word, is_word, at)
    }

    /// Opens what follows a name, a word or an update. Says if that is nothing.
    fn after_function(&mut self, word: Vec<Name>, is_word: bool, at: usize) -> Parsed<bool> {
        if self.accept("^") {
            self.iteration(word, true, at, true)?;
        } else if !is_word && !self.line_ended() && self.accept("[") {
            self.leaf(Function(word[0]), at);
            self.open(Mark(":="), at, "]", 1);
        } else if !self.line_ended() && self.accept("(") {
            let head = if is_word { Iterate(word, false) } else { Apply(word[0]) };
            if is_word {
                self.leaf(Number("1"), at);
            }
            self.open(head, at, ")", usize::from(is_word));
        } else if is_word || self.tokens[0].text == "." {
            return self.expected("a composition to be written as in `(f.g)^n(x)`");
        } else {
            self.leaf(Apply(word[0]), at);
            return Ok(true);
        }
        Ok(false)
    }

    /// Finishes the pending operators that bind more tightly than this.
    fn reduce(&mut self, precedence: Precedence) {
        while let Some(done) = self.pending.pop_if(|top| top.precedence > precedence) {
            if done.precedence == Precedence::Quantifier {
                for outer in self.hidden.pop().into_iter().flatten().rev() {
                    self.scope.insert(self.tree.names[outer].0, outer);
                }
            }
            self.finish(done);
        }
    }

    fn finish(&mut self, pending: Pending<'a>) {
        let children = self.operands.split_off(pending.base);
        let node = self.node(pending.head, pending.at, children);
        self.operands.push(node);
    }

    /// Reads what follows an operand, and any operand after that. Says if the formula goes on.
    fn operator(&mut self) -> Parsed<bool> {
        let Token { kind, text, at, .. } = self.tokens[0];
        // A new line goes on with the formula if it starts with an operator, but `-n` is not one.
        let signed = text == "-" && self.tokens[1].at == at + 1;
        let begins_anew = self.line_ended() && (signed || kind == Kind::Name);
        let Some(precedence) = infix(text).filter(|_| !begins_anew) else {
            self.reduce(Precedence::Bracket);
            return if self.open_brackets == 0 { Ok(false) } else { self.close().map(|()| true) };
        };
        self.take();
        self.reduce(precedence);
        let mark = if text == "-" { "+" } else { text };
        match self.pending.pop_if(|top| top.precedence == precedence) {
            None => self.start(mark, at, precedence, 1),
            // These gather all their operands in one node.
            Some(top) if matches!(mark, "&" | "|" | "+") => self.pending.push(top),
            Some(_) if mark == "^" => {
                return Err(self.source.error(at, "a power of a power needs brackets"));
            }
            Some(top) if mark == "->" => {
                self.pending.push(top);
                self.start(mark, at, precedence, 1);
            }
            Some(top) => {
                let shared = self.operands[self.operands.len() - 1];
                self.finish(top);
                if precedence == Precedence::Comparison {
                    if self.pending.last().is_none_or(|top| top.precedence != Precedence::Chain) {
                        self.start("&", at, Precedence::Chain, 1);
                    }
                    self.operands.push(shared);
                }
                self.start(mark, at, precedence, 1);
            }
        }
        if text == "-" {
            self.start(text, at, Precedence::Subtrahend, 0);
        }
        self.operand().map(|()| true)
    }

    /// Reads a comma or the end of the innermost bracket, and any operand after that.
    fn close(&mut self) -> Parsed {
        let bracket = self.pending.pop().expect("a bracket is open");
        let has_list = !matches!(bracket.head, Iterate(..) | Mark("(" | ":" | ":="));
        let has_index = bracket.head == Mark(":=") && self.operands.len() == bracket.base + 2;
        if has_list && self.accept(",") || has_index && self.accept(":=") {
            self.pending.push(bracket);
            return self.operand();
        } else if !self.accept(bracket.closer) {
            let closer = format!("`{}`", bracket.closer);
            let error = self.source.error(bracket.at, format!("expected {closer} to close this"));
            return if self.tokens[0].starts_line { Err(error) } else { self.expected(&closer) };
        }
        self.open_brackets -= 1;
        match bracket.head {
            Mark("(") => return Ok(()),
            Mark(":") => self.range(bracket.at)?,
            Mark(":=") => {
                if self.after_square_bracket(bracket)? {
                    return Ok(());
                }
            }
            Iterate(word, assumed) if self.operands.len() == bracket.base + 1 => {
                self.iteration(word, assumed, bracket.at, false)?;
            }
            _ => {
                self.finish(bracket);
                return Ok(());
            }
        }
        self.operand()
    }

    /// Gives the text of a name to a new name, which a quantifier binds.
    fn bind(&mut self, outer: Name) -> Name {
        let (text, bound) = (self.tree.names[outer].0, self.tree.names.len());
        self.tree.names.push((text, true));
        self.scope.insert(text, bound);
        bound
    }

    /// Reads `u, v:`, and binds those variables.
    fn variables(&mut self) -> Parsed {
        let mut hidden = Vec::new();
        while hidden.is_empty() || self.accept(",") {
            let (at, outer) = (self.tokens[0].at, self.name()?);
            let bound = self.bind(outer);
            self.tree.unranged.insert(bound);
            self.leaf(Apply(bound), at);
            hidden.push(outer);
        }
        self.hidden.push(hidden);
        if self.accept(":") { Ok(()) } else { self.expected("`,` or `:`") }
    }

    /// Turns the operand `i < hi` or `lo <= i < hi` into a range, and binds its variable.
    fn range(&mut self, at: usize) -> Parsed {
        let (header, nodes) = (self.operands.pop().expect("a range was read"), &self.tree.nodes);
        let is_chain = nodes[header].head == Mark("&");
        let mut links = if is_chain { nodes[header].children.clone() } else { vec![header] };
        let error = || {
            self.source
                .error(at, "expected variables or a range: `u, v:`, `i < n:` or `lo <= i < hi:`")
        };
        let is_upward = |&link: &NodeRef| matches!(nodes[link].head, Mark("<" | "<="));
        if links.len() > 2 || !links.iter().all(is_upward) {
            return Err(error());
        }
        let variable = nodes[links[links.len() - 1]].children[0];
        let Node { head: Apply(outer), ref children, .. } = nodes[variable] else {
            return Err(error());
        };
        let is_name = children.is_empty() && self.tree.names[outer].0 != updates::AN_UPDATE;
        if !is_name || (is_chain && nodes[links[0]].children[1] != variable) {
            return Err(error());
        } else if !is_chain {
            let zero = self.node(Number("0"), at, Vec::new());
            links.insert(0, self.node(Mark("<="), at, vec![zero, variable]));
        }
        self.tree.nodes[variable].head = Apply(self.bind(outer));
        self.hidden.push(vec![outer]);
        let range = self.node(Mark(":"), at, vec![variable, links[0], links[1]]);
        self.operands.push(range);
        Ok(())
    }
}
