//! Rust paths as Verilog identifiers.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;
use std::sync::LazyLock;

use crate::netlist::{Module, Netlist};
use systole_base::{Error, Result};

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

/// Writes RustHDL's `cells$3` as `cells[3]`.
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

/// Writes `State.WaitLong` as `STATE_WAIT_LONG`.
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

/// A name for each module that is written: the top's, and then its block's. Where that is not
/// enough to tell it from another, the fields that hold the block come between.
pub fn modules(netlist: &Netlist, top: &str) -> Vec<String> {
    let mut is_written = vec![false; netlist.modules.len()];
    is_written[netlist.modules.len() - 1] = true;
    for instance in netlist.modules.iter().flat_map(|module| &module.instances) {
        is_written[netlist.modules[instance.module].template.unwrap_or(instance.module)] = true;
    }
    let written =
        || netlist.modules.iter().zip(&is_written).filter(|pair| *pair.1).map(|pair| pair.0);
    let mut users: HashMap<String, usize> = HashMap::new();
    for spellings in written().map(spellings) {
        let distinct: HashSet<String> = spellings.into_iter().collect();
        distinct.into_iter().for_each(|name| *users.entry(name).or_default() += 1);
    }
    let (mut names, mut modules) = (Names::default(), vec![String::new(); is_written.len()]);
    modules[is_written.len() - 1] = names.claim(top);
    for (id, module) in netlist.modules.iter().enumerate().rev().skip(1).filter(|m| is_written[m.0])
    {
        let [short, longer, longest] = spellings(module);
        let name = [short, longer].into_iter().find(|name| users[name] == 1).unwrap_or(longest);
        modules[id] = names.claim(&format!("{top}_{name}"));
    }
    modules
}

/// What a module may be called, the shortest first.
fn spellings(module: &Module) -> [String; 3] {
    let singular = |field: &str| {
        let vector = field.split('[').next().unwrap_or(field);
        vector
            .strip_suffix('s')
            .filter(|_| vector != field && !vector.ends_with("ves"))
            .unwrap_or(vector)
            .to_owned()
    };
    let mut words: Vec<String> = module.path.split('.').skip(1).map(singular).collect();
    let mut fewest = 1;
    match module.description.map(|description| description.name) {
        Some("") => {
            words.push("pipeline".into());
            fewest = 2;
        }
        Some(name) => {
            let name = shouted(name).to_ascii_lowercase();
            // A chain's name says nothing of its cells, so that of its field stays.
            if words.pop_if(|field| name.contains(&**field)).is_none() && name == "chain" {
                fewest = 2;
            }
            words.push(name);
        }
        None => {}
    }
    [0, 1, 2].map(|more| words[words.len().saturating_sub(fewest + more)..].join("_"))
}
