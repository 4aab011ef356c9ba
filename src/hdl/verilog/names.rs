//! Rust paths as Verilog identifiers.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;
use std::sync::LazyLock;

use super::super::netlist::Netlist;
use crate::{Error, Result};

/// Reserved in Verilog, in SystemVerilog, or in the C++ that Verilator writes.
static RESERVED: LazyLock<HashSet<&str>> =
    LazyLock::new(|| include_str!("reserved.txt").split_whitespace().collect());

/// Verilator shortens longer module names, and a file system may refuse them.
const MAX_NAME: usize = 96;

fn is_reserved(word: &str) -> bool {
    RESERVED.contains(word)
}

/// Refuses a name that cannot be a module's and a file's, just as it is.
pub fn check_top(name: &str) -> Result<()> {
    let problem = if !name.starts_with(|first: char| first.is_ascii_alphabetic()) {
        "it must start with a letter".into()
    } else if !name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') {
        "it may hold only letters, digits and `_`".into()
    } else if name.contains("__") || name.ends_with('_') {
        "it may neither hold `__` nor end in `_`".into()
    } else if name.len() > MAX_NAME {
        format!("it is longer than {MAX_NAME} characters")
    } else if is_reserved(name) {
        "it is a reserved word".into()
    } else {
        return Ok(());
    };
    Err(Error::Usage(format!("`{}` cannot name a module: {problem}", name.escape_debug())))
}

/// RustHDL's `cells$3` as `cells[3]`.
pub fn indexed(name: &str) -> String {
    let mut parts = name.split('$');
    let first = parts.next().unwrap_or(name).to_owned();
    parts.fold(first, |path, part| match part.parse::<usize>() {
        Ok(index) => format!("{path}[{index}]"),
        Err(_) => format!("{path}.{part}"),
    })
}

fn joined(path: &str) -> String {
    let words = path.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("_")
}

/// `State.WaitLong` as `STATE_WAIT_LONG`.
pub fn shouted(path: &str) -> String {
    let mut name = String::new();
    for character in path.chars() {
        if character.is_uppercase() && name.ends_with(char::is_lowercase) {
            name.push('_');
        }
        name.push(character);
    }
    name.to_ascii_uppercase()
}

/// Hands out the identifiers of one module, each once.
#[derive(Default)]
pub struct Names {
    claimed: HashSet<String>,
    /// Names that are not to be handed out from now on.
    pub shunned: Rc<HashSet<String>>,
}

impl Names {
    pub fn claim(&mut self, path: &str) -> String {
        let mut stem = joined(path);
        if !stem.starts_with(|first: char| first.is_ascii_alphabetic()) {
            stem.insert(0, 'n');
        }
        let mut name = if is_reserved(&stem) { format!("{stem}_") } else { stem.clone() };
        let mut copies = 1;
        while self.shunned.contains(&name) || !self.claimed.insert(name.clone()) {
            copies += 1;
            name = format!("{stem}_{copies}");
        }
        name
    }
}

/// A name for each module: the top's, then that of the field that holds the block.
pub fn modules(netlist: &Netlist, top: &str) -> Vec<String> {
    let tail = |path: &str, parts: usize| {
        let singular = |part: &str| match part.strip_suffix("s[0]") {
            Some(stem) => stem.to_owned(),
            None => part.trim_end_matches("[0]").to_owned(),
        };
        let path: Vec<String> = path.split('.').skip(1).map(singular).collect();
        path[path.len().saturating_sub(parts)..].join("_")
    };
    let (mut names, mut users) = (Names::default(), HashMap::new());
    netlist.modules.iter().for_each(|module| *users.entry(tail(&module.path, 1)).or_insert(0) += 1);
    let modules = netlist.modules.iter().rev().map(|module| {
        let own = tail(&module.path, 1);
        let shared = users[&own] > 1;
        names.claim(&format!("{top}_{}", if shared { tail(&module.path, 2) } else { own }))
    });
    let mut modules: Vec<String> = modules.collect();
    modules.reverse();
    modules
}
