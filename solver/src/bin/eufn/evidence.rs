//! `--emit-formula` and `--emit-cert`, for the subcommands that encode their input as a formula.
//!
//! Invariant: the certificate is that of the formula as it reads back from the text that is written,
//! and the checker has accepted it, so `eufn-check FORMULA CERT` accepts the pair.

use std::path::{Path, PathBuf};

use eufn::print::{Dialect, to_eufn, to_smtlib};
use eufn::syntax::{InputError, Problem, Source};
use eufn::{Limits, Unknown};

use crate::{certified, output};

/// Where to write the evidence for an answer.
#[derive(clap::Args)]
#[group(id = "evidence")]
pub struct Evidence {
    /// Write the formula that was decided: in the .eufn notation if PATH ends so, else as SMT-LIB
    #[arg(long, value_name = "PATH")]
    emit_formula: Option<PathBuf>,
    /// Write the formula's certificate, for `eufn-check FORMULA CERT`
    #[arg(long, value_name = "PATH")]
    emit_cert: Option<PathBuf>,
}

impl Evidence {
    pub fn is_wanted(&self) -> bool {
        self.paths().next().is_some()
    }

    /// Whether the formula is wanted in the `.eufn` notation, and not as SMT-LIB.
    pub fn wants_eufn(&self) -> bool {
        let extension = self.emit_formula.as_deref().and_then(Path::extension);
        extension.is_some_and(|end| end.eq_ignore_ascii_case("eufn"))
    }

    /// Writes the files that were asked for, given a text and a checked certificate of that text.
    pub fn write_checked(&self, formula: &str, certificate: &[u8]) -> Result<(), InputError> {
        let files = [(&self.emit_formula, formula.as_bytes()), (&self.emit_cert, certificate)];
        let mut wanted =
            files.into_iter().filter_map(|(path, bytes)| Some((path.as_ref()?, bytes)));
        wanted.try_for_each(|(path, bytes)| output::write_file(path, bytes))
    }

    fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.emit_formula.iter().chain(&self.emit_cert)
    }

    /// Refuses to overwrite the input, or one output with the other.
    pub fn protect(&self, input: Option<&Path>) -> Result<(), InputError> {
        if let (Some(formula), Some(cert)) = (&self.emit_formula, &self.emit_cert)
            && output::collide(formula, cert)
        {
            return Err(output::file_error(
                cert,
                "the formula and its certificate need a file each",
            ));
        }
        let Some(input) = input else { return Ok(()) };
        self.paths().try_for_each(|path| output::protect_input(input, path))
    }

    /// Writes the files that were asked for. The inner error says why there is no certificate; the
    /// formula has then been written alone.
    pub fn write(
        &self,
        problem: &Problem,
        limits: &Limits,
    ) -> Result<Result<(), Unknown>, InputError> {
        let path = self.emit_formula.as_deref().unwrap_or("formula.smt2".as_ref());
        let text = if self.wants_eufn() {
            let inexpressible = "the .eufn notation cannot express the formula: use a .smt2 name";
            to_eufn(problem).ok_or_else(|| output::file_error(path, inexpressible))?
        } else {
            to_smtlib(problem, Dialect::Standard)
        };
        if self.emit_formula.is_some() {
            output::write_file(path, text.as_bytes())?;
        }
        let Some(cert) = &self.emit_cert else { return Ok(Ok(())) };
        match certificate(Source::new(&path.to_string_lossy(), text), limits) {
            Ok(bytes) => output::write_file(cert, &bytes).map(Ok),
            Err(reason) => Ok(Err(reason)),
        }
    }
}

fn certificate(formula: Source, limits: &Limits) -> Result<Vec<u8>, Unknown> {
    let problem = Problem::parse(formula)
        .map_err(|error| Unknown::Internal(format!("the formula does not read back: {error}")))?;
    Ok(certified::solve(problem, limits)?.to_bytes())
}
