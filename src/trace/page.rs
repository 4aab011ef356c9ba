//! A trace as one HTML page, which draws the array and steps through its cycles. It fetches nothing.

use serde_json::{Value, json};

use super::{Row, Trace, View};
use crate::template;

impl Trace {
    /// A self-contained page that draws the array, and steps through the cycles by mouse or keyboard.
    pub fn html(&self) -> String {
        let rows: Vec<Value> = self.rows.iter().map(|row| self.row_data(row)).collect();
        let data = json!({
            "title": self.title, "cycles": self.cycles(), "output": self.output_text(), "rows": rows,
        });
        // Without `<`, no text in the data can end its script element.
        let data = data.to_string().replace('<', "\\u003c");
        let script = include_str!("page.js");
        template::fill(include_str!("page.html"), &[("DATA", &data), ("SCRIPT", &script)])
    }

    /// A cell's state is the text of each register, and then its events.
    fn row_data(&self, row: &Row) -> Value {
        let cells = 0..row.labels.len();
        let state = |cycle: usize, cell: usize| {
            let registers = row.registers_in(View::Page);
            let texts = registers.map(|register| json!(register.text(cycle, cell, &self.alphabet)));
            Value::from_iter(texts.chain(row.events(cycle, cell).map(|event| json!(event))))
        };
        let states = |cycle: usize| Value::from_iter(cells.clone().map(|cell| state(cycle, cell)));
        let registers = row.registers_in(View::Page).map(|it| json!([it.name, it.meaning]));
        json!({
            "title": row.title,
            "role": row.role,
            "flow": row.flow,
            "labels": Value::from_iter(cells.clone().map(|cell| row.label(cell, &self.alphabet))),
            "registers": Value::from_iter(registers),
            "marks": Value::from_iter(row.marks.iter().map(|mark| json!([mark.event, mark.meaning]))),
            "states": Value::from_iter(self.span.clone().map(states)),
        })
    }
}
