//! Parses what stands in square brackets after a function: `f[a := b]`, `dist[f]` and `reach[f]`.
//!
//! Each update gets a name of its own, so that all that may follow a function may follow it.

use super::Head::{self, *};
use super::{Name, Node, NodeRef, Parser, Pending};
use crate::Parsed;

/// The text of an update's name. No input can spell it.
pub(super) const AN_UPDATE: &str = "an update";

impl Head<'_> {
    fn mentions(&self, name: Name) -> bool {
        match self {
            Apply(own) | Function(own) => *own == name,
            Iterate(word, _) => word.contains(&name),
            _ => false,
        }
    }
}

impl<'a> Parser<'a> {
    /// Reads the statement `g := f[a := b]`.
    pub(super) fn definition(&mut self) -> Parsed {
        let first = self.tokens[0];
        let known = self.tree.names.len();
        let name = self.name()?;
        self.take();
        self.operand()?;
        while self.operator()? {}
        let function = self.function()?;
        let mut body = self.tree.nodes.iter().rev().take_while(|node| node.at > first.at);
        if name < known || body.any(|node| node.head.mentions(name)) {
            return Err(self.source.error(first.at, format!("`{}` is already in use", first.text)));
        }
        self.tree.updates.insert(name, function);
        Ok(())
    }

    /// Takes the last operand, which must be a name or an update, as a function.
    fn function(&mut self) -> Parsed<NodeRef> {
        let operand = self.operands.pop().expect("an operand was read");
        let Node { head, children, at } = &mut self.tree.nodes[operand];
        let (&mut Apply(name), []) = (&mut *head, &children[..]) else {
            let help = "expected a function, such as `f[a := b]`; an equation is written with `=`";
            return Err(self.source.error(*at, help));
        };
        *head = Function(name);
        Ok(operand)
    }

    /// Goes on after `f[a := b]`, `dist[f]` or `reach[f]`. Says if that is a whole operand.
    pub(super) fn after_square_bracket(&mut self, bracket: Pending<'a>) -> Parsed<bool> {
        let (at, first) = (bracket.at, self.operands[bracket.base]);
        if self.operands.len() == bracket.base + 3 {
            self.finish(bracket);
            let name = self.tree.names.len();
            self.tree.names.push((AN_UPDATE, false));
            self.tree.updates.extend(self.operands.pop().map(|update| (name, update)));
            return self.after_function(vec![name], false, at);
        }
        let Function(name) = self.tree.nodes[first].head else {
            unreachable!("it opened the bracket")
        };
        let keyword @ ("dist" | "reach") = self.tree.names[name].0 else {
            let help = "expected an update, as in `f[a := b]`; a function is applied as in `f(x)`";
            return Err(self.source.error(at, help));
        };
        // The keyword was read as a function, which must not be declared.
        self.tree.nodes[first].head = Mark("true");
        self.operands[bracket.base] = self.function()?;
        if !self.accept("(") {
            return self.expected(&format!("`(`, as in `{keyword}[f](x, y)`"));
        }
        self.open(Mark(keyword), at, ")", 1);
        Ok(false)
    }
}
