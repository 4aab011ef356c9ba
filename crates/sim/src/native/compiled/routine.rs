//! A program as machine code that can be called, and that stays inside its arena.

use std::any::Any;

use super::arena::{Address, Arena, Base, VECTOR};
use super::program::{Action, Program, Step, Term};
use super::schedule::schedule;
use crate::native::Backend;

/// The arena's limit, because offsets have 32 bits in the code.
const LARGEST_ARENA: usize = 1 << 30;

/// Where in the arena the two banks are.
#[derive(Clone, Copy)]
pub struct Banks {
    pub now: usize,
    pub next: usize,
}

pub struct Routine {
    /// What keeps the code in memory.
    _owner: Box<dyn Any>,
    entry: *const u8,
    /// For each base, the lowest and the highest offset that the code touches.
    reach: [(isize, isize); 4],
}

impl Routine {
    /// Compiles a program; `None` if the host gives no executable memory, or the design is too
    /// large.
    pub fn new(backend: Backend, program: &Program, arena: &mut Arena) -> Option<Self> {
        let actions = schedule(program);
        let (entry, owner): (*const u8, Box<dyn Any>) = match backend {
            #[cfg(target_arch = "x86_64")]
            Backend::Avx2 => super::x86::compile(program, &actions, arena)
                .map(|code| (code.as_ptr(), Box::new(code) as Box<dyn Any>)),
            #[cfg(any(feature = "cranelift", target_arch = "aarch64"))]
            Backend::Cranelift => super::cranelift::compile(program, &actions)
                .map(|code| (code.entry, Box::new(code) as Box<dyn Any>)),
            _ => None,
        }?;
        // A neighbour's value is read at an offset, so the neighbour's neighbour may lie two vectors
        // beyond the last.
        arena.place(1, &[0; 2 * VECTOR]);
        let mut reach = reach(program, &actions);
        // The back end's own words are the last that were placed.
        let common = &mut reach[Base::Common as usize].1;
        *common = (*common).max(arena.used() as isize);
        (arena.used() <= LARGEST_ARENA).then_some(Self { _owner: owner, entry, reach })
    }

    /// Runs a routine that has no checks and no ring.
    #[inline]
    pub fn run(&self, arena: &mut Arena, banks: Banks) {
        self.run_with_ring(arena, banks, 0);
    }

    /// Runs the routine, and returns whether all its checks passed.
    #[inline]
    pub fn run_with_ring(&self, arena: &mut Arena, banks: Banks, ring: usize) -> bool {
        #[cfg(target_arch = "x86_64")]
        type Entry = unsafe extern "sysv64" fn(*mut u8, *mut u8, *mut u8, *mut u8) -> bool;
        #[cfg(not(target_arch = "x86_64"))]
        type Entry = unsafe extern "C" fn(*mut u8, *mut u8, *mut u8, *mut u8) -> bool;

        let (memory, starts) = (arena.bytes(), [0, banks.now, banks.next, ring]);
        let is_inside = |(start, (low, high)): (&usize, &(isize, isize))| {
            *start as isize + low >= 0 && *start as isize + high <= memory.len() as isize
        };
        assert!(starts.iter().zip(&self.reach).all(is_inside), "code would leave its memory");
        let memory = memory.as_mut_ptr();
        let [common, now, next, ring] = starts.map(|start| memory.wrapping_add(start));
        // SAFETY: the back end made a function of this type. Its fixed addresses are within `reach`,
        // as just checked, and it masks each index to the length of its array, which is there too.
        unsafe {
            let entry: Entry = std::mem::transmute(self.entry);
            entry(common, now, next, ring)
        }
    }
}

fn reach(program: &Program, actions: &[Action]) -> [(isize, isize); 4] {
    let mut reach = [(0, 0); 4];
    let mut touch = |start: Address, bytes: usize| {
        let (low, high) = &mut reach[start.base as usize];
        (*low, *high) = (start.offset.min(*low), (start.offset + bytes as isize).max(*high));
    };
    for action in actions {
        let computed = if let Action::Compute(value) = action { Some(*value) } else { None };
        for value in action.operands(&program.steps).into_iter().chain(computed) {
            match program.steps[value] {
                Step::Word(home) => touch(home, 8),
                Step::Element(array, ..) => touch(array.start(), array.bytes()),
                Step::Lane(lanes) => touch(lanes.start, lanes.size),
                Step::Signs(lanes) => touch(lanes.start, VECTOR),
                _ => {}
            }
        }
        match action {
            Action::Compute(_) | Action::Check(_) => {}
            Action::Store(store) => touch(store.to, store.size),
            Action::Broadcast(store) => touch(store.to, VECTOR),
            Action::Write(write) => touch(write.array.start(), write.array.bytes()),
            Action::Loop(body) => {
                for term in &body.terms {
                    match *term {
                        Term::Lanes(start) | Term::Store(start, _) => {
                            touch(start, (body.lanes * body.size).next_multiple_of(VECTOR))
                        }
                        Term::Same(home) => touch(home, VECTOR),
                        _ => {}
                    }
                }
            }
        }
    }
    reach
}
