//! Equality with uninterpreted functions, as a theory of the search.
//!
//! Propagation is complete for the atoms there are: an equation becomes true when its sides meet,
//! and false when another equation between the same two classes is false; a Boolean node's literal
//! follows its class. Nodes, atoms and edges may be added at any level.

use eufn_certs::{Model, Value};
use eufn_syntax::{Sort, Term, Terms};
use rustc_hash::FxHashMap;

use super::explain::Explainer;
use super::register::{Registry, Role, Roles};
use super::shortcuts::Shortcuts;
use super::table::{Key, StackTable};
use super::watches::{EdgeId, Edges};
use super::{EGraph, Node, Union};
use crate::clauses::Encoding;
use crate::sat::{Lit, Trail};
use crate::theory::{Candidate, Conflict, Explanation, Lemmas, Theory};
use crate::{Limits, Unknown};

/// The atom `sides[0] = sides[1]`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Equation {
    pub lit: Lit,
    pub sides: [Node; 2],
}

/// Why the theory implied a literal.
#[derive(Clone, Copy, Debug)]
pub(super) enum Implication {
    /// These nodes are equal.
    Equal([Node; 2]),
    /// These nodes are equal to the sides of a false equation, in order.
    Apart([Node; 2], Equation),
    /// It was the last open literal of this edge's clause.
    Edge(EdgeId),
}

/// What contradicts the trail.
pub(super) enum Clash {
    /// The sides of a false equation have met.
    Equation(Equation),
    /// The conditions of an edge are true, and its equation is false.
    Edge(EdgeId),
}

impl From<Equation> for Clash {
    fn from(equation: Equation) -> Clash {
        Clash::Equation(equation)
    }
}

/// How far everything had been read and filled before a level.
#[derive(Clone, Copy)]
struct Level {
    head: usize,
    filed: usize,
    introduced: usize,
    attached: usize,
}

pub struct Equality {
    /// Each given merge has a true literal for its cause.
    pub(super) graph: EGraph<Lit>,
    /// By variable.
    pub(super) roles: Vec<Roles>,
    pub(super) implications: Vec<Implication>,
    /// By node: the equations it is a side of, each with its other side.
    pub(super) equations_at: Vec<Vec<(Node, Lit)>>,
    /// By node, for Boolean ones.
    pub(super) literals: Vec<Option<Lit>>,
    /// The equations by their two sides, the smaller node first.
    pub(super) by_sides: FxHashMap<[Node; 2], Lit>,
    /// The equations by the classes of their sides. Each that is not true is filed under its
    /// present classes, unless a false one is.
    by_classes: StackTable<Equation>,
    pub(super) edges: Edges,
    pub(super) registry: Registry,
    /// How many of the registry's roles have been taken in at or below this level. A variable may get
    /// a role after its value.
    introduced: usize,
    /// How much of the trail has been read.
    head: usize,
    levels: Vec<Level>,
    pub(super) explainer: Explainer,
    pub(super) shortcuts: Shortcuts,
}

impl Default for Equality {
    fn default() -> Self {
        Equality {
            graph: EGraph::default(),
            roles: Vec::new(),
            implications: Vec::new(),
            equations_at: vec![Vec::new(); 2],
            literals: vec![None; 2],
            by_sides: FxHashMap::default(),
            by_classes: StackTable::new(),
            edges: Edges::default(),
            registry: Registry::default(),
            introduced: 0,
            head: 0,
            levels: Vec::new(),
            explainer: Explainer::default(),
            shortcuts: Shortcuts::default(),
        }
    }
}

impl Equality {
    pub fn node(&self, term: Term) -> Option<Node> {
        self.graph.node(term)
    }

    /// The present class of a term that has a node.
    pub fn class(&self, term: Term) -> Option<Node> {
        self.node(term).map(|node| self.graph.root(node))
    }

    /// Whether two terms have nodes that are now in one class.
    pub fn are_equal(&self, s: Term, t: Term) -> bool {
        self.class(s).is_some_and(|root| Some(root) == self.class(t))
    }

    /// Whether some function has an integer argument or result.
    pub fn has_integers(&self) -> bool {
        self.registry.has_integers
    }

    #[inline]
    fn classes(&self, [a, b]: [Node; 2]) -> Key {
        let (a, b) = (self.graph.root(a), self.graph.root(b));
        (0, a.min(b), a.max(b))
    }

    /// Takes in a literal of the trail.
    #[inline]
    fn assume(&mut self, lit: Lit, trail: &mut Trail) -> Result<(), Equation> {
        let Some(roles) = self.roles.get(lit.var().index()) else { return Ok(()) };
        for &node in &roles.nodes {
            let truth = Node::of_truth(self.literals[node.index()] == Some(lit));
            self.graph.merge(node, truth, lit);
        }
        match roles.equation {
            // What this theory read off the classes, it has drawn all consequences from.
            Some(_)
                if trail.owner(lit.var()) == Some(trail.propagator)
                    && !matches!(self.implications[lit.var().index()], Implication::Edge(_)) => {}
            Some(Equation { sides: [a, b], .. }) if !lit.is_negated() => {
                self.graph.merge(a, b, lit)
            }
            Some(equation) => {
                let key = self.classes(equation.sides);
                if key.1 == key.2 {
                    return Err(equation);
                }
                self.falsify_all(key, equation, trail);
            }
            None => {}
        }
        Ok(())
    }

    /// Makes the open equations filed under `key` false, because `witness` is.
    #[inline]
    fn falsify_all(&mut self, key: Key, witness: Equation, trail: &mut Trail) {
        for equation in self.by_classes.get(key) {
            if trail.value(equation.lit).is_none() {
                self.implications[equation.lit.var().index()] = self.apart(equation, witness);
                trail.imply(!equation.lit);
            }
        }
    }

    #[inline]
    fn apart(&self, equation: Equation, witness: Equation) -> Implication {
        let [a, b] = equation.sides;
        let in_order = self.graph.root(a) == self.graph.root(witness.sides[0]);
        Implication::Apart(if in_order { [a, b] } else { [b, a] }, witness)
    }

    /// Files an equation that is new, or one of whose sides has changed class.
    #[inline]
    fn file(&mut self, equation: Equation, trail: &mut Trail) -> Result<(), Equation> {
        let value = trail.value(equation.lit);
        if value == Some(true) {
            return Ok(());
        }
        let (key, var) = (self.classes(equation.sides), equation.lit.var());
        if key.1 == key.2 {
            if value.is_some() {
                return Err(equation);
            }
            self.implications[var.index()] = Implication::Equal(equation.sides);
            trail.imply(equation.lit);
            return Ok(());
        }
        let newest = self.by_classes.get(key).next();
        let witness = newest.filter(|other| trail.value(other.lit) == Some(false));
        match (value, witness) {
            (None, Some(witness)) => {
                self.implications[var.index()] = self.apart(equation, witness);
                trail.imply(!equation.lit);
            }
            (Some(_), Some(_)) => {}
            (_, None) => {
                if value.is_some() && newest.is_some() {
                    self.falsify_all(key, equation, trail);
                }
                self.by_classes.push(key, equation);
            }
        }
        Ok(())
    }

    /// Draws the consequences of a union. The error is a false equation whose sides have met.
    fn follow(&mut self, union: Union, trail: &mut Trail) -> Result<(), Equation> {
        if union.absorbed <= Node::FALSE {
            return Err(Equation { lit: Lit::FALSE, sides: [Node::TRUE, Node::FALSE] });
        }
        let mut member = union.root;
        while member != union.absorbed {
            member = self.graph.next_member(member);
            if union.root <= Node::FALSE
                && let Some(lit) = self.literals[member.index()]
                && trail.value(lit).is_none()
            {
                self.implications[lit.var().index()] = Implication::Equal([member, union.root]);
                trail.imply(lit.signed(union.root == Node::TRUE));
            }
            for place in 0..self.equations_at[member.index()].len() {
                let (other, lit) = self.equations_at[member.index()][place];
                self.file(Equation { lit, sides: [member, other] }, trail)?;
            }
        }
        Ok(())
    }

    fn close(&mut self, trail: &mut Trail) -> Result<(), Clash> {
        while let Some(&role) = self.registry.roles.get(self.introduced) {
            if let Role::Equation(equation) = role {
                self.file(equation, trail)?;
            }
            if let Some(value) = trail.value(role.var().with(true)) {
                self.assume(role.var().with(value), trail)?;
            }
            self.introduced += 1;
        }
        self.attach_edges(trail)?;
        loop {
            while let Some(union) = self.graph.next_union() {
                self.follow(union, trail)?;
            }
            let Some(&lit) = trail.literals().get(self.head) else { return Ok(()) };
            self.head += 1;
            self.assume(lit, trail)?;
            self.visit_edges(!lit, trail)?;
        }
    }
}

impl Theory for Equality {
    fn normalise(&mut self, terms: &Terms, atom: Term, fresh: Lit) -> Option<Lit> {
        self.registry.normalise(terms, atom, fresh)
    }

    fn register(&mut self, term: Term, encoding: &Encoding, lemmas: &mut Lemmas) {
        self.add_term(lemmas.terms, term, encoding);
    }

    fn start_query(&mut self, _: &Limits, lemmas: &mut Lemmas) {
        self.restore_edges(lemmas);
    }

    fn propagate(&mut self, trail: &mut Trail, out: &mut Explanation) -> Result<(), Conflict> {
        match self.close(trail) {
            Ok(()) => return Ok(()),
            Err(Clash::Edge(edge)) => self.edges.explain(edge, out),
            Err(Clash::Equation(Equation { lit, sides })) => {
                self.shortcuts.conflicts += 1;
                out.clause.push(lit);
                self.explain_pairs(&[sides], trail.literals().len(), trail, out);
            }
        }
        Err(Conflict)
    }

    fn explain(&mut self, lit: Lit, trail: &Trail, out: &mut Explanation) {
        let before = trail.position_of(lit.var());
        match self.implications[lit.var().index()] {
            Implication::Edge(edge) => self.edges.explain(edge, out),
            Implication::Equal(pair) => {
                out.clause.push(lit);
                self.explain_pairs(&[pair], before, trail, out);
            }
            Implication::Apart([a, b], Equation { lit: witness, sides: [c, d] }) => {
                out.clause.extend([lit, witness]);
                self.explain_pairs(&[[a, c], [b, d]], before, trail, out);
            }
        }
    }

    fn push_level(&mut self) {
        let (filed, attached) = (self.by_classes.len(), self.edges.attached);
        self.levels.push(Level { head: self.head, filed, introduced: self.introduced, attached });
        self.graph.push_level();
    }

    fn backtrack(&mut self, level: usize) {
        let Level { head, filed, introduced, attached } = self.levels[level];
        self.levels.truncate(level);
        (self.head, self.introduced, self.edges.attached) = (head, introduced, attached);
        self.by_classes.truncate(filed);
        self.graph.backtrack(level);
        self.shortcuts.backtracks += 1;
    }

    fn restart(&mut self, lemmas: &mut Lemmas) {
        self.learn_shortcuts(lemmas);
    }

    /// Propagation has left nothing to object to.
    fn first_check<'a>(
        &'a mut self,
        candidate: &mut Candidate<'a>,
        _: &mut Lemmas,
    ) -> Result<(), Unknown> {
        debug_assert!(self.graph.is_closed());
        candidate.equality = Some(self);
        Ok(())
    }

    fn final_check<'a>(
        &'a mut self,
        candidate: &mut Candidate<'a>,
        lemmas: &mut Lemmas,
    ) -> Result<(), Unknown> {
        self.first_check(candidate, lemmas)
    }

    /// Gives the propositions their values. Functions get theirs from the closure.
    fn extend_model(
        &self,
        candidate: &mut Candidate,
        terms: &mut Terms,
        model: &mut Model,
    ) -> Result<(), Unknown> {
        let relevant = candidate.relevant(terms);
        let value = |proposition| Value::Bool(!relevant.literal(proposition).negated);
        model.tables.extend(relevant.constant_tables(terms, Sort::BOOL, value));
        Ok(())
    }

    fn enter_scope(&mut self) {
        self.registry.enter_scope(self.graph.node_count(), self.edges.len());
    }

    fn leave_scope(&mut self, variables: usize) {
        self.remove_scope(variables);
        self.shortcuts = Shortcuts::default();
    }
}
