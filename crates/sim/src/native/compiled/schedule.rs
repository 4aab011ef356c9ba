//! Puts a program in order. Each value is computed just before it is first needed, so that few are
//! alive at a time, and what nothing needs is left out.

use super::program::{Action, Program, Step, Value};

pub fn schedule(program: &Program) -> Vec<Action> {
    let Program { steps, checks, stores, writes, array_actions, .. } = program;
    let mut stores_of = vec![Vec::new(); steps.len()];
    for store in stores {
        stores_of[store.value].push(Action::Store(*store));
    }
    let is_done = vec![false; steps.len()];
    let mut order = Order { program, actions: Vec::new(), is_done, stores_of, array_actions: 0 };
    for check in checks {
        order.act(Action::Check(*check));
    }
    for value in 0..steps.len() {
        if !order.stores_of[value].is_empty() {
            order.compute(value);
        }
    }
    order.act_on_arrays(array_actions.len());
    // A write's operands may be read from any RAM, so all are read before the first is written.
    let writes: Vec<Action> = writes.iter().copied().map(Action::Write).collect();
    let reads = reads_under(steps, &order.is_done, &writes);
    reads.into_iter().for_each(|read| order.compute(read));
    writes.into_iter().for_each(|write| order.act(write));
    order.actions
}

/// The reads of RAMs that `actions` need and that are not done.
fn reads_under(steps: &[Step], is_done: &[bool], actions: &[Action]) -> Vec<Value> {
    let mut pending: Vec<Value> = actions.iter().flat_map(|one| one.operands(steps)).collect();
    let (mut is_seen, mut reads) = (is_done.to_vec(), Vec::new());
    while let Some(value) = pending.pop() {
        match steps[value] {
            _ if std::mem::replace(&mut is_seen[value], true) => {}
            Step::Element(..) => reads.push(value),
            step => pending.extend(step.operands()),
        }
    }
    reads
}

struct Order<'a> {
    program: &'a Program,
    actions: Vec<Action>,
    is_done: Vec<bool>,
    stores_of: Vec<Vec<Action>>,
    /// How many of them are done.
    array_actions: usize,
}

impl Order<'_> {
    fn act(&mut self, action: Action) {
        for operand in action.operands(&self.program.steps) {
            self.compute(operand);
        }
        self.actions.push(action);
    }

    fn act_on_arrays(&mut self, count: usize) {
        while self.array_actions < count {
            self.act(self.program.array_actions[self.array_actions].clone());
            self.array_actions += 1;
        }
    }

    /// Schedules a value and its operands. It does not recurse, because a ripple may be thousands
    /// of steps long.
    fn compute(&mut self, goal: Value) {
        let mut stack = vec![goal];
        while let Some(&value) = stack.last() {
            let step = self.program.steps[value];
            self.act_on_arrays(step.after());
            // The latest operand is likely to be the deepest.
            let waiting = step.operands().into_iter().filter(|operand| !self.is_done[*operand]);
            if let Some(operand) = waiting.max() {
                stack.push(operand);
                continue;
            }
            stack.pop();
            if !std::mem::replace(&mut self.is_done[value], true) {
                self.actions.extend((!step.is_leaf()).then_some(Action::Compute(value)));
                self.actions.append(&mut self.stores_of[value]);
            }
        }
    }
}
