//! The names of a program, and their types.
//!
//! Declared types are only checked. A well-typed program never compares values of two types, so it
//! is safe exactly if it is safe with them all in one domain. In `.up` a name is declared by its
//! first use, and its type is found by unification: it is a plain value unless some use makes it a
//! number or a condition. A variable and a function of one name are unrelated.

use eufn_syntax::{InputError, Source};
use rustc_hash::FxHashMap;

use super::Reader;
use super::expression::Form;
use super::operators::Operand;
use super::tokens::Token;
use crate::expression::Node;
use crate::program::{Function, Program, Signature, Sort, Variable};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Type<'a> {
    Condition,
    Number,
    /// The name of the type, which is empty in `.up`.
    Value(&'a str),
    /// What the variable of this field holds.
    Field(Function),
    /// It is inferred. This is a position in [`Scope::inferred`].
    Open(usize),
}

impl Type<'_> {
    const UNTYPED: Self = Type::Value("");

    fn describe(self) -> String {
        match self {
            Type::Condition => "a condition".into(),
            Type::Number => "a number".into(),
            Type::Value(name) if !name.is_empty() => format!("a value of type `{name}`"),
            _ => "a value".into(),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Binding<'a> {
    pub variable: Variable,
    pub kind: Type<'a>,
    pub writable: bool,
}

#[derive(Clone, Debug)]
struct Declaration<'a> {
    name: Token<'a>,
    domain: Vec<Type<'a>>,
    range: Type<'a>,
    writable: bool,
    is_field: bool,
    variable: Option<Variable>,
}

#[derive(Debug, Default)]
pub(super) struct Scope<'a> {
    pub variables: Vec<(String, Type<'a>)>,
    functions: Vec<Declaration<'a>>,
    bindings: FxHashMap<&'a str, Binding<'a>>,
    /// The variables before this one are global, and a local one may take their names.
    pub first_local: usize,
    function_names: FxHashMap<&'a str, Function>,
    /// What each open type has been made equal to. Following these links comes to an end.
    inferred: Vec<Option<Type<'a>>>,
}

impl<'a> Scope<'a> {
    fn open_type(&mut self) -> Type<'a> {
        self.inferred.push(None);
        Type::Open(self.inferred.len() - 1)
    }

    /// All that is known of a type so far.
    pub fn resolve(&mut self, mut kind: Type<'a>) -> Type<'a> {
        while let Type::Open(open) = kind
            && let Some(next) = self.inferred[open]
        {
            // Skipping a link keeps later searches short.
            if let Type::Open(further) = next {
                self.inferred[open] = self.inferred[further].or(Some(next));
            }
            kind = next;
        }
        kind
    }

    fn unify(&mut self, a: Type<'a>, b: Type<'a>) -> bool {
        match (self.resolve(a), self.resolve(b)) {
            (a, b) if a == b => {}
            (Type::Open(open), other) | (other, Type::Open(open)) => {
                self.inferred[open] = Some(other)
            }
            _ => return false,
        }
        true
    }

    fn sort(&mut self, kind: Type<'a>) -> Sort {
        match self.resolve(kind) {
            Type::Condition => Sort::Bool,
            Type::Number => Sort::Int,
            Type::Field(function) => Sort::Field(function),
            Type::Value(_) | Type::Open(_) => Sort::Element,
        }
    }

    /// A new variable, to which no name is bound.
    pub fn add_variable(&mut self, name: String, kind: Type<'a>) -> Variable {
        self.variables.push((name, kind));
        Variable(self.variables.len() - 1)
    }

    /// The variable that holds a field, from its first assignment on.
    pub fn field_variable(&mut self, field: Function) -> Variable {
        let Declaration { name, variable, .. } = self.functions[field.0];
        let variable =
            variable.unwrap_or_else(|| self.add_variable(name.text.into(), Type::Field(field)));
        *self.functions[field.0].variable.insert(variable)
    }

    pub fn variable_of(&self, field: Function) -> Option<Variable> {
        self.functions[field.0].variable
    }

    pub fn is_function(&self, name: &str) -> bool {
        self.function_names.contains_key(name)
    }
}

impl<'a> Reader<'a> {
    /// The program, once every use of every name has been seen.
    pub(super) fn finish(mut self, source: &Source) -> Result<Program, InputError> {
        if let Some(not) = self.negation_read_as_a_call()? {
            let expressions = self.statements.iter_mut().flat_map(|s| s.action.expressions_mut());
            expressions.flatten().filter(|node| **node == not).for_each(|node| *node = Node::Not);
        }
        let scope = &mut self.scope;
        let (variables, functions) = (scope.variables.clone(), scope.functions.clone());
        let (variables, sorts) =
            variables.into_iter().map(|(name, kind)| (name, scope.sort(kind))).unzip();
        let functions = functions.into_iter().map(|declared| Signature {
            name: declared.name.text.into(),
            domain: declared.domain.iter().map(|&kind| scope.sort(kind)).collect(),
            range: scope.sort(declared.range),
            is_field: declared.is_field,
            variable: declared.variable,
        });
        let (functions, statements) = (functions.collect(), self.statements);
        let (source, valid_if) = (source.clone(), Default::default());
        Ok(Program { source, variables, sorts, valid_if, functions, statements })
    }

    /// `not(p)` is a call unless `p` or the whole turns out to be a condition.
    fn negation_read_as_a_call(&mut self) -> Result<Option<Node>, InputError> {
        let found = self.scope.function_names.get("not").filter(|_| !self.is_boogie());
        let Some(&function) = found else { return Ok(None) };
        let Declaration { name, domain, range, is_field, .. } =
            self.scope.functions[function.0].clone();
        let (&[argument], false) = (&domain[..], is_field) else { return Ok(None) };
        if [argument, range].iter().all(|&kind| self.scope.resolve(kind) != Type::Condition) {
            Ok(None)
        } else if self.scope.unify(argument, range) {
            Ok(Some(Node::Call(function)))
        } else {
            Err(self.cursor.error(name, "`not` takes a condition, and gives one"))
        }
    }

    pub(super) fn declare_variable(
        &mut self,
        name: Token<'a>,
        kind: Type<'a>,
        writable: bool,
    ) -> Result<(), InputError> {
        let variable = self.scope.add_variable(name.text.into(), kind);
        match self.scope.bindings.insert(name.text, Binding { variable, kind, writable }) {
            Some(old) if old.variable.0 >= self.scope.first_local => Err(self.declared_twice(name)),
            _ => Ok(()),
        }
    }

    pub(super) fn declare_function(
        &mut self,
        name: Token<'a>,
        domain: Vec<Type<'a>>,
        range: Type<'a>,
        writable: bool,
    ) -> Result<(), InputError> {
        let function = Function(self.scope.functions.len());
        let (is_field, variable) = (false, None);
        self.scope.functions.push(Declaration {
            name,
            domain,
            range,
            writable,
            is_field,
            variable,
        });
        match self.scope.function_names.insert(name.text, function) {
            Some(_) => Err(self.declared_twice(name)),
            None => Ok(()),
        }
    }

    fn declared_twice(&self, name: Token) -> InputError {
        self.cursor.error(name, format!("`{}` is declared twice", name.text))
    }

    pub(super) fn undeclared(&self, what: &str, name: Token) -> InputError {
        self.cursor.error(name, format!("the {what} `{}` is not declared", name.text))
    }

    /// Cuts the next word at its first dot, unless it is all the name of a variable or of a
    /// function that is called.
    pub(super) fn split_off_fields(&mut self) -> Result<(), InputError> {
        let word = self.cursor.token.text;
        if word.contains('.') && !self.scope.bindings.contains_key(word) {
            let is_called = self.cursor.second()?.text == "(" && !word.contains("..");
            if !(is_called || self.is_boogie() && self.scope.is_function(word)) {
                self.cursor.cut_at_dot();
            }
        }
        Ok(())
    }

    /// The name after a dot.
    pub(super) fn field_name(&mut self) -> Result<Token<'a>, InputError> {
        self.cursor.cut_at_dot();
        self.cursor.name()
    }

    pub(super) fn variable(&mut self, name: Token<'a>) -> Result<Binding<'a>, InputError> {
        if !self.scope.bindings.contains_key(name.text) {
            if !self.is_boogie() {
                // As conditions, these two would be mistaken for the constants.
                let is_capital = matches!(name.text, "True" | "False");
                let kind = if is_capital { Type::UNTYPED } else { self.scope.open_type() };
                self.declare_variable(name, kind, true)?;
            } else if self.scope.is_function(name.text) {
                let message =
                    format!("`{}` can only be used at an argument or an index", name.text);
                return Err(self.cursor.error(name, message));
            }
        }
        self.scope.bindings.get(name.text).copied().ok_or_else(|| self.undeclared("variable", name))
    }

    /// A function of so many arguments.
    fn function_of(&mut self, name: Token<'a>, arity: usize) -> Result<Function, InputError> {
        if !self.is_boogie() && !self.scope.is_function(name.text) {
            let domain = (0..arity).map(|_| self.scope.open_type()).collect();
            let range = self.scope.open_type();
            self.declare_function(name, domain, range, true)?;
        }
        let function = self.scope.function_names.get(name.text);
        let function = *function.ok_or_else(|| self.undeclared("function", name))?;
        match self.scope.functions[function.0].domain.len() {
            wanted if wanted == arity => Ok(function),
            wanted => {
                let plural = if wanted == 1 { "" } else { "s" };
                let message =
                    format!("`{}` takes {wanted} argument{plural}, not {arity}", name.text);
                Err(self.cursor.error(name, message))
            }
        }
    }

    /// The node for a use of a function on these arguments, and the type of its result.
    pub(super) fn call(
        &mut self,
        name: Token<'a>,
        form: Form,
        args: &[Operand<'a>],
    ) -> Result<(Node, Type<'a>), InputError> {
        let function = self.function_of(name, if form == Form::Plain { args.len() } else { 1 })?;
        let declared = &mut self.scope.functions[function.0];
        declared.is_field |= form != Form::Plain;
        let (domain, range) = (declared.domain.clone(), declared.range);
        let (node, domain, range) = match form {
            Form::Plain | Form::Field => (Node::Call(function), domain, range),
            _ if !self.leads_to_itself(domain[0], range) => {
                let message =
                    format!("`{}` must take values to values of the same type", name.text);
                return Err(self
                    .cursor
                    .error(name, message + ", other than numbers and conditions"));
            }
            Form::Iterate => (Node::Iterate(function), vec![Type::Number, range], range),
            Form::Distance => (Node::Distance(function), vec![range; 2], Type::Number),
            Form::Reach => (Node::Reach(function), vec![range; 2], Type::Condition),
        };
        if domain.len() != args.len() {
            let message = format!("this use of `{}` has the wrong number of arguments", name.text);
            return Err(self.cursor.error(name, message));
        }
        args.iter().zip(domain).try_for_each(|(&arg, kind)| self.require_definite(arg, kind))?;
        Ok((node, range))
    }

    fn leads_to_itself(&mut self, argument: Type<'a>, result: Type<'a>) -> bool {
        self.scope.unify(argument, result)
            && (matches!(self.scope.resolve(result), Type::Value(_))
                || self.scope.unify(result, Type::UNTYPED))
    }

    pub(super) fn is_writable(&self, field: Function) -> bool {
        self.scope.functions[field.0].writable
    }

    pub(super) fn require(
        &mut self,
        found: Operand<'a>,
        wanted: Type<'a>,
    ) -> Result<(), InputError> {
        if self.scope.unify(found.kind, wanted) {
            return Ok(());
        }
        let [kind, wanted] = [found.kind, wanted].map(|kind| self.scope.resolve(kind));
        let advice = match (wanted, found.start.text) {
            (Type::Condition, "True" | "False") => "; `true` and `false` are in lower case",
            _ => "",
        };
        let message = format!("expected {}, found {}{advice}", wanted.describe(), kind.describe());
        Err(self.cursor.error(found.start, message))
    }

    /// As [`Self::require`], for an operand that must have one value.
    pub(super) fn require_definite(
        &mut self,
        found: Operand<'a>,
        wanted: Type<'a>,
    ) -> Result<(), InputError> {
        if found.has_choice {
            let message = "`*` is a choice of branch here; for any value, first write `x := *`";
            return Err(self.cursor.error(found.start, message));
        }
        self.require(found, wanted)
    }
}
