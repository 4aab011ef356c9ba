//! What a trace shows: rows of like cells, each with its registers and its marks.

use serde::Serialize;

use super::Grid;

/// How a value is written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Style {
    Number,
    /// A byte: as its letter if it has one, and otherwise as `x` and two hex digits.
    Symbol,
    /// Up to eight bytes, the first lowest.
    Word,
    /// A byte, or from 256 up a cell's number.
    Pointer,
    /// This sign for a one, and nothing for a zero.
    Flag(&'static str),
    /// The name at the value's place.
    Names(&'static [&'static str]),
}

impl Style {
    /// `alphabet` has the letters of the symbols 0, 1, 2 and so on, if they are not ASCII.
    pub fn write(self, value: u64, alphabet: &[char]) -> String {
        match self {
            Self::Symbol | Self::Pointer if value < 256 => {
                let ascii = Some(char::from(value as u8)).filter(char::is_ascii);
                let letter =
                    if alphabet.is_empty() { ascii } else { alphabet.get(value as usize).copied() };
                match letter.filter(|letter| !letter.is_control()) {
                    Some(' ') => "␣".into(),
                    Some(letter) => letter.into(),
                    None => format!("x{value:02x}"),
                }
            }
            Self::Word => {
                let bytes = value.to_le_bytes();
                let length = bytes.iter().rposition(|byte| *byte != 0).unwrap_or(0) + 1;
                let letter = |byte: &u8| Self::Symbol.write((*byte).into(), alphabet);
                bytes[..length].iter().map(letter).collect()
            }
            Self::Flag(sign) => if value == 0 { "" } else { sign }.into(),
            Self::Names(names) => names.get(value as usize).copied().unwrap_or("?").into(),
            _ => value.to_string(),
        }
    }
}

/// Where a register appears. Each view has all that the one before it has.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum View {
    Table,
    Page,
    Json,
}

/// One register of each cell in a row.
#[derive(Clone, Debug)]
pub struct Register {
    pub name: String,
    /// Its name in a table.
    pub heading: String,
    pub meaning: &'static str,
    pub style: Style,
    pub view: View,
    pub values: Grid,
    /// Where its value means something, if that is not everywhere.
    is_valid: Option<Grid>,
}

impl Register {
    pub fn new(name: &str, meaning: &'static str, style: Style, values: Grid) -> Self {
        let heading = if let Style::Flag(sign) = style { sign } else { name }.into();
        Self {
            name: name.into(),
            heading,
            meaning,
            style,
            view: View::Table,
            values,
            is_valid: None,
        }
    }

    /// One that tables and pages show only by leaving others blank.
    pub fn for_json(name: &str, values: Grid) -> Self {
        Self::new(name, "", Style::Number, values).only_from(View::Json)
    }

    pub fn headed(self, heading: &str) -> Self {
        Self { heading: heading.into(), ..self }
    }

    pub fn only_from(self, view: View) -> Self {
        Self { view, ..self }
    }

    /// Blank wherever `is_valid` does not hold.
    pub fn only(self, is_valid: &Grid) -> Self {
        Self { is_valid: Some(is_valid.clone()), ..self }
    }

    pub fn is_valid(&self, cycle: usize, cell: usize) -> bool {
        self.is_valid.as_ref().is_none_or(|is_valid| is_valid.holds(cycle, cell))
    }

    pub fn text(&self, cycle: usize, cell: usize, alphabet: &[char]) -> String {
        match self.is_valid(cycle, cell) {
            true => self.style.write(self.values.at(cycle, cell), alphabet),
            false => String::new(),
        }
    }
}

/// What has happened in a cell.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Event {
    Matched,
    Adopted,
    Swapped,
    Moved,
}

impl Event {
    pub fn sign(self) -> char {
        match self {
            Self::Matched => '*',
            Self::Adopted => '+',
            Self::Swapped => '~',
            Self::Moved => '>',
        }
    }
}

/// An event, what it means in this array, and where it happens.
#[derive(Clone, Debug)]
pub struct Mark {
    pub event: Event,
    pub meaning: &'static str,
    pub places: Grid,
}

/// A row's part in the array, which decides where it is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    /// One box: what enters, what all cells are told, or what leaves.
    Input,
    Control,
    Output,
    /// The array's own cells, by how they are linked.
    Chain,
    Torus,
    Leaves,
    /// A level of the tree above the leaves, or of the one below them.
    Broadcast,
    Reduction,
    /// A chain that only helps the array.
    Helper,
}

impl Role {
    pub fn is_array(self) -> bool {
        matches!(self, Self::Chain | Self::Torus | Self::Leaves)
    }

    pub fn is_single(self) -> bool {
        matches!(self, Self::Input | Self::Control | Self::Output)
    }
}

/// The way that symbols travel along a chain, whose cell 0 is on the left.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Flow {
    Right,
    Left,
    Both,
}

#[derive(Clone, Debug)]
pub struct Row {
    pub title: String,
    pub role: Role,
    pub flow: Flow,
    /// What each cell is called.
    pub labels: Vec<u64>,
    pub label_style: Style,
    pub registers: Vec<Register>,
    /// The most telling first.
    pub marks: Vec<Mark>,
}

impl Row {
    /// A row of `cells` that are numbered from 0.
    pub fn new(title: &str, role: Role, cells: usize) -> Self {
        Self {
            title: title.into(),
            role,
            flow: Flow::Right,
            labels: (0..cells as u64).collect(),
            label_style: Style::Number,
            registers: Vec::new(),
            marks: Vec::new(),
        }
    }

    pub fn input() -> Self {
        Self::new("in", Role::Input, 1)
    }

    pub fn output() -> Self {
        Self::new("out", Role::Output, 1)
    }

    pub fn control(title: &str) -> Self {
        Self::new(title, Role::Control, 1)
    }

    pub fn flowing(self, flow: Flow) -> Self {
        Self { flow, ..self }
    }

    pub fn labelled(self, label_style: Style, label: impl Fn(u64) -> u64) -> Self {
        Self { labels: self.labels.into_iter().map(label).collect(), label_style, ..self }
    }

    pub fn with(mut self, register: Register) -> Self {
        self.registers.push(register);
        self
    }

    pub fn marking(mut self, event: Event, meaning: &'static str, places: Grid) -> Self {
        self.marks.push(Mark { event, meaning, places });
        self
    }

    pub fn label(&self, cell: usize, alphabet: &[char]) -> String {
        match self.role.is_single() {
            true => self.title.clone(),
            false => self.label_style.write(self.labels[cell], alphabet),
        }
    }

    pub fn registers_in(&self, view: View) -> impl Iterator<Item = &Register> {
        self.registers.iter().filter(move |register| register.view <= view)
    }

    pub fn events(&self, cycle: usize, cell: usize) -> impl Iterator<Item = Event> {
        self.marks.iter().filter(move |mark| mark.places.holds(cycle, cell)).map(|mark| mark.event)
    }
}
