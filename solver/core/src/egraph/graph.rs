//! Nodes, classes and congruence.
//!
//! Invariants, once no merge is pending: `roots` gives every node's class directly; the members of
//! a class form one ring; applications with the same label and equal children are in one class.
//!
//! A node may be added at any level. A backtrack keeps it, and has its signature filed again.

use std::collections::VecDeque;

use eufn_syntax::{Op, Term, Terms};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::forest::{Cause, Forest, Link};
use super::table::StackTable;

/// A node of one e-graph. The root of a class also names the class, until it is absorbed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node(u32);

impl Node {
    /// These two are always the roots of their classes, unless they meet.
    pub const TRUE: Node = Node(0);
    pub const FALSE: Node = Node(1);

    pub fn at(index: usize) -> Node {
        Node(index as u32)
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn of_truth(value: bool) -> Node {
        if value { Node::TRUE } else { Node::FALSE }
    }
}

/// An application has two children, so that its signature fits a fixed key. A single argument is
/// both; with more than two, the first child is a node without a term that holds all but the last.
#[derive(Clone, Copy, Debug)]
struct Application {
    node: Node,
    label: u32,
    children: [Node; 2],
}

/// What an application applies. `w^k` counts as one unary function for each depth *term* `k`;
/// depths that are equal for any other reason are left to the orbits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Head {
    Function(Op),
    Iteration(Op, Term),
    /// The first so many arguments of a function.
    Prefix(Op, usize),
}

/// Whether congruence is all that the e-graph knows of an operator.
fn is_application(op: Op) -> bool {
    use Op::{App, Constant, Function, Iter, IterArray, Product, Select, Store};
    matches!(
        op,
        App(_) | Iter(_) | Select | Store | Constant(_) | Function(_) | IterArray | Product
    )
}

/// Two classes have become one.
#[derive(Clone, Copy, Debug)]
pub struct Union {
    pub absorbed: Node,
    pub root: Node,
    /// The two nodes that were merged.
    pub ends: [Node; 2],
}

/// A backtrackable congruence closure. `C` is the owner's kind of reason for a merge.
#[derive(Clone, Debug)]
pub struct EGraph<C> {
    /// By node.
    roots: Vec<Node>,
    rings: Vec<Node>,
    terms: Vec<Option<Term>>,
    children: Vec<[Node; 2]>,
    parents: Vec<SmallVec<[Application; 1]>>,
    /// By root: the work it would be to absorb the class.
    weights: Vec<u64>,
    nodes: FxHashMap<Term, Node>,
    labels: FxHashMap<Head, u32>,
    signatures: StackTable<Node>,
    forest: Forest<C>,
    /// Oldest first. The first `filed` have had their signatures filed at or below this level.
    applications: Vec<Application>,
    filed: usize,
    pending: VecDeque<(Node, Node, Cause<C>)>,
    unions: Vec<Union>,
    /// For each level, the numbers of unions, of signatures and of filed applications before it.
    levels: Vec<[usize; 3]>,
}

impl<C: Copy> Default for EGraph<C> {
    fn default() -> Self {
        let mut graph = EGraph {
            roots: Vec::new(),
            rings: Vec::new(),
            terms: Vec::new(),
            children: Vec::new(),
            parents: Vec::new(),
            weights: Vec::new(),
            nodes: FxHashMap::default(),
            labels: FxHashMap::default(),
            signatures: StackTable::new(),
            forest: Forest::new(),
            applications: Vec::new(),
            filed: 0,
            pending: VecDeque::new(),
            unions: Vec::new(),
            levels: Vec::new(),
        };
        for truth in [Term::TRUE, Term::FALSE] {
            let node = graph.add_leaf(truth);
            graph.add_weight(node, 1 << 48);
        }
        graph
    }
}

impl<C: Copy> EGraph<C> {
    pub fn node(&self, term: Term) -> Option<Node> {
        self.nodes.get(&term).copied()
    }

    pub fn node_count(&self) -> usize {
        self.roots.len()
    }

    /// The nodes that have terms, oldest first.
    pub fn nodes(&self) -> impl Iterator<Item = (Node, Term)> {
        (0..).zip(&self.terms).filter_map(|(index, &term)| Some((Node(index), term?)))
    }

    /// The term of a node; none for the inner nodes of an application of many arguments.
    #[inline]
    pub fn term(&self, node: Node) -> Option<Term> {
        self.terms[node.index()]
    }

    #[inline]
    pub fn root(&self, node: Node) -> Node {
        self.roots[node.index()]
    }

    /// The children of an application.
    #[inline]
    pub fn children(&self, node: Node) -> [Node; 2] {
        self.children[node.index()]
    }

    /// The next node in the ring of a class. Just after a union, the nodes that changed class are
    /// those that follow its root, up to the absorbed root.
    #[inline]
    pub fn next_member(&self, node: Node) -> Node {
        self.rings[node.index()]
    }

    /// How many unions are in force.
    pub fn time(&self) -> u32 {
        self.unions.len() as u32
    }

    fn add_node(&mut self, term: Option<Term>, children: [Node; 2]) -> Node {
        let node = Node(self.roots.len() as u32);
        self.roots.push(node);
        self.rings.push(node);
        self.terms.push(term);
        self.children.push(children);
        self.parents.push(SmallVec::new());
        self.weights.push(1);
        self.forest.add_node();
        self.nodes.extend(term.map(|term| (term, node)));
        node
    }

    /// Adds a new term whose structure does not matter.
    fn add_leaf(&mut self, term: Term) -> Node {
        self.add_node(Some(term), [Node::TRUE; 2])
    }

    /// The arguments that take part in congruence: none unless the term is an application.
    pub fn operands(terms: &Terms, term: Term) -> &[Term] {
        match terms.op(term) {
            Op::Iter(_) => &terms.args(term)[1..],
            op if is_application(op) => terms.args(term),
            _ => &[],
        }
    }

    /// Adds a new term whose [`EGraph::operands`] have nodes.
    pub fn add(&mut self, terms: &Terms, term: Term) -> Node {
        let (op, operands) = (terms.op(term), Self::operands(terms, term));
        let Some(last) = operands.last() else { return self.add_leaf(term) };
        let mut first = self.nodes[&operands[0]];
        for (place, operand) in operands.iter().enumerate().take(operands.len() - 1).skip(1) {
            first =
                self.add_application(None, Head::Prefix(op, place), [first, self.nodes[operand]]);
        }
        let head = match op {
            Op::Iter(_) => Head::Iteration(op, terms.args(term)[0]),
            _ => Head::Function(op),
        };
        self.add_application(Some(term), head, [first, self.nodes[last]])
    }

    fn add_application(&mut self, term: Option<Term>, head: Head, children: [Node; 2]) -> Node {
        let fresh = self.labels.len() as u32;
        let label = *self.labels.entry(head).or_insert(fresh);
        let application = Application { node: self.add_node(term, children), label, children };
        for &child in &children[usize::from(children[0] == children[1])..] {
            self.parents[child.index()].push(application);
            self.add_weight(child, 1);
        }
        self.applications.push(application);
        application.node
    }

    /// Notes that absorbing a node's class takes more work. This only steers unions.
    pub fn add_weight(&mut self, node: Node, weight: u64) {
        let root = self.root(node);
        self.weights[root.index()] += weight;
    }

    /// Files an application under its present signature, or queues a merge with the one there.
    #[inline]
    fn file(&mut self, Application { node, label, children }: Application) {
        let key = (label, self.root(children[0]), self.root(children[1]));
        let twin = self.signatures.get(key).next();
        match twin {
            None => self.signatures.push(key, node),
            Some(twin) if self.root(twin) == self.root(node) => {}
            Some(twin) => self.pending.push_back((node, twin, Cause::Congruence)),
        }
    }

    /// Queues a merge for [`EGraph::next_union`].
    #[inline]
    pub fn merge(&mut self, a: Node, b: Node, cause: C) {
        self.pending.push_back((a, b, Cause::Given(cause)));
    }

    /// Carries out queued merges until one joins two classes.
    #[inline]
    pub fn next_union(&mut self) -> Option<Union> {
        while let Some(&application) = self.applications.get(self.filed) {
            self.filed += 1;
            self.file(application);
        }
        loop {
            let (a, b, cause) = self.pending.pop_front()?;
            if self.root(a) != self.root(b) {
                return Some(self.unite(a, b, cause));
            }
        }
    }

    fn unite(&mut self, a: Node, b: Node, cause: Cause<C>) -> Union {
        let weight = |node| self.weights[self.root(node).index()];
        let (from, to) = if weight(a) <= weight(b) { (a, b) } else { (b, a) };
        let union = Union { absorbed: self.root(from), root: self.root(to), ends: [from, to] };
        self.forest.link(Link { from, to, cause, time: self.time() });
        self.unions.push(union);
        self.weights[union.root.index()] += self.weights[union.absorbed.index()];
        self.relabel(union.absorbed, union.root);
        let mut member = union.absorbed;
        loop {
            for place in 0..self.parents[member.index()].len() {
                self.file(self.parents[member.index()][place]);
            }
            member = self.rings[member.index()];
            if member == union.absorbed {
                break;
            }
        }
        // Swapping two successors joins two rings, and swapping them again parts them.
        self.rings.swap(union.absorbed.index(), union.root.index());
        union
    }

    #[inline]
    fn relabel(&mut self, ring: Node, root: Node) {
        let mut member = ring;
        loop {
            self.roots[member.index()] = root;
            member = self.rings[member.index()];
            if member == ring {
                break;
            }
        }
    }

    /// Appends the links of the proof forest that lead from one node to an equal one.
    pub fn path(&mut self, from: Node, to: Node, path: &mut Vec<Link<C>>) {
        self.forest.path(from, to, path);
    }

    /// All links of the proof forest.
    pub fn links(&self) -> impl Iterator<Item = Link<C>> {
        self.forest.links.iter().flatten().copied()
    }

    /// Marks a state to return to. No merge is pending.
    pub fn push_level(&mut self) {
        self.levels.push([self.unions.len(), self.signatures.len(), self.filed]);
    }

    /// Returns to the state in which there were `level` marks. Newer nodes stay, each in a class of its
    /// own until the next merges are carried out.
    pub fn backtrack(&mut self, level: usize) {
        let [unions, signatures, filed] = self.levels[level];
        self.filed = filed;
        self.levels.truncate(level);
        self.pending.clear();
        self.signatures.truncate(signatures);
        for place in (unions..self.unions.len()).rev() {
            let Union { absorbed, root, ends } = self.unions[place];
            self.rings.swap(absorbed.index(), root.index());
            self.relabel(absorbed, absorbed);
            self.weights[root.index()] -= self.weights[absorbed.index()];
            self.forest.unlink(ends[0], ends[1]);
        }
        self.unions.truncate(unions);
    }

    /// Removes the nodes that were added since the mark that was just returned to.
    pub fn truncate(&mut self, nodes: usize) {
        while let Some(Application { children, .. }) =
            self.applications.pop_if(|application| application.node.index() >= nodes)
        {
            for child in &children[usize::from(children[0] == children[1])..] {
                self.parents[child.index()].pop();
            }
        }
        self.terms.drain(nodes..).flatten().for_each(|term| _ = self.nodes.remove(&term));
        self.roots.truncate(nodes);
        self.rings.truncate(nodes);
        self.children.truncate(nodes);
        self.parents.truncate(nodes);
        self.weights.truncate(nodes);
        self.forest.truncate(nodes);
    }

    /// Whether the invariants hold.
    pub fn is_closed(&self) -> bool {
        let mut by_signature = FxHashMap::default();
        let is_congruent = |&Application { node, label, children }: &Application| {
            let signature = (label, children.map(|child| self.root(child)));
            *by_signature.entry(signature).or_insert(self.root(node)) == self.root(node)
        };
        let is_in_its_ring =
            |(&root, &next): (&Node, &Node)| self.root(root) == root && self.root(next) == root;
        self.roots.iter().zip(&self.rings).all(is_in_its_ring)
            && self.applications.iter().all(is_congruent)
    }
}
