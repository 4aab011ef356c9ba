//! Builds the flat graph, depth first from each signal, and finds combinational loops on the way.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use super::{Flat, Leaf, Pick, Probe, Register};
use crate::graph::{NodeId, Op};
use crate::netlist::{Module, Netlist, Role, SignalId, Source};
use crate::split::split;
use systole_base::{Error, Result};

/// An array with fewer cells than this is simulated faster cell by cell than in lanes.
const FEWEST_LANES: usize = 4;

pub fn flatten(netlist: &Netlist) -> Result<Flat> {
    let netlist = &split(netlist);
    let mut rippling = HashSet::new();
    // Ripples show only in lanes, so the first build that succeeds has every array in them.
    let mut fewest_lanes = 1;
    loop {
        let flat = Flat { rippling: rippling.clone(), ..Flat::default() };
        let (copies, drivers) = (Vec::new(), HashMap::new());
        let mut builder = Builder { netlist, fewest_lanes, flat, copies, drivers };
        let cycle = match builder.build() {
            Ok(()) if fewest_lanes == FEWEST_LANES => return Ok(builder.flat),
            Ok(()) => {
                fewest_lanes = FEWEST_LANES;
                continue;
            }
            Err(cycle) => cycle,
        };
        // A cycle through an array's lanes may be a ripple from cell to cell: try it unrolled.
        let array = cycle.iter().find_map(|(copy, _)| {
            let (parent, instance, cell) = builder.copies[*copy].parent?;
            cell.is_none().then_some((builder.copies[parent].module, instance))
        });
        let Some((parent, instance)) = array else { return Err(builder.loop_error(&cycle)) };
        // All arrays of that cell at once: a try for each would take quadratic time.
        let cell = netlist.modules[parent].instances[instance].module;
        for (id, module) in netlist.modules.iter().enumerate() {
            let places = module.instances.iter().enumerate();
            rippling.extend(
                places
                    .filter(|(_, other)| other.module == cell && other.cells.is_some())
                    .map(|(at, _)| (id, at)),
            );
        }
    }
}

/// A node of one copy of a module.
type Site = (usize, NodeId);

#[derive(Clone, Copy, PartialEq)]
enum Visit {
    New,
    Open,
    Done(NodeId),
}

/// A module at one place in the hierarchy.
struct Replica {
    module: usize,
    path: String,
    /// The copy that holds it, its instance there, and its cell unless it stands for them all.
    parent: Option<(usize, usize, Option<usize>)>,
    lanes: Option<usize>,
    /// For each instance, the copy of each cell, or one for them all.
    children: Vec<Vec<usize>>,
    visits: Vec<Visit>,
}

/// How a leaf gets its value: lane by lane, each a number or a lane of a site.
type Wanted = Vec<std::result::Result<(Site, Option<usize>), u64>>;

/// For each port of an instance, the source of each cell.
type Drivers = HashMap<SignalId, Vec<Source<usize>>>;

struct Builder<'a> {
    netlist: &'a Netlist,
    fewest_lanes: usize,
    flat: Flat,
    copies: Vec<Replica>,
    drivers: HashMap<(usize, usize), Rc<Drivers>>,
}

impl<'a> Builder<'a> {
    fn module(&self, copy: usize) -> &'a Module {
        &self.netlist.modules[self.copies[copy].module]
    }

    /// Builds the graph. The error is a combinational cycle.
    fn build(&mut self) -> std::result::Result<(), Vec<Site>> {
        self.instantiate(self.netlist.modules.len() - 1, String::new(), None, None);
        for copy in 0..self.copies.len() {
            let module = self.module(copy);
            for signal in &module.signals {
                let node = match signal.role {
                    Role::Clock | Role::Child { .. } => continue,
                    _ => self.resolve((copy, signal.leaf))?,
                };
                match signal.role {
                    Role::Input if copy == 0 => self.flat.inputs.push(node),
                    Role::Output(_) if copy == 0 => self.flat.outputs.push(node),
                    Role::Register { next, ref initial } => {
                        let next = self.resolve((copy, next))?;
                        let initial = initial.as_ref().map(|value| value.words()[0]);
                        self.flat.registers.push(Register { stored: node, next, initial });
                    }
                    Role::ReadData(memory) => {
                        let memory =
                            module.memories[memory].try_map(|n| self.resolve((copy, n)))?;
                        self.flat.memories.push((memory, node));
                    }
                    _ => {}
                }
                let Replica { path, lanes, .. } = &self.copies[copy];
                let name = format!("{path}{}", signal.name);
                match self.flat.probes.last_mut().filter(|_| signal.word > 0) {
                    Some(probe) => probe.words.push(node),
                    None => self.flat.probes.push(Probe {
                        name,
                        words: vec![node],
                        cells: *lanes,
                        is_register: matches!(signal.role, Role::Register { .. }),
                    }),
                }
            }
        }
        Ok(())
    }

    fn instantiate(
        &mut self,
        module: usize,
        path: String,
        parent: Option<(usize, usize, Option<usize>)>,
        lanes: Option<usize>,
    ) -> usize {
        let (id, body) = (self.copies.len(), &self.netlist.modules[module]);
        let (visits, children) = (vec![Visit::New; body.graph.len()], Vec::new());
        self.copies.push(Replica { module, path: path.clone(), parent, lanes, children, visits });
        for (index, instance) in body.instances.iter().enumerate() {
            let has_lanes = lanes.is_none()
                && self.fits_lanes(instance.module, instance.cells)
                && !self.flat.rippling.contains(&(module, index));
            let fewest_lanes = self.fewest_lanes;
            let mut copy = |suffix: &str, cell: Option<usize>, lanes: Option<usize>| {
                let path = format!("{path}{}{suffix}.", instance.name);
                self.instantiate(instance.module, path, Some((id, index, cell)), lanes)
            };
            let cells = match instance.cells {
                None => vec![copy("", Some(0), lanes)],
                Some(cells) if has_lanes && cells >= fewest_lanes => {
                    vec![copy("[]", None, Some(cells))]
                }
                Some(cells) => {
                    (0..cells).map(|n| copy(&format!("[{n}]"), Some(n), lanes)).collect()
                }
            };
            self.copies[id].children.push(cells);
        }
        id
    }

    /// Whether an array of `module` can be simulated in lanes. Lanes hold no memories, and of two
    /// nested arrays the longer gets them.
    fn fits_lanes(&self, module: usize, cells: Option<usize>) -> bool {
        let (module, longest) =
            (&self.netlist.modules[module], cells.filter(|_| self.fewest_lanes > 1));
        module.memories.is_empty()
            && module
                .instances
                .iter()
                .all(|i| i.cells <= longest && self.fits_lanes(i.module, cells))
    }

    /// Makes the node for `root`, depth first. It does not recurse, because a ripple may be
    /// thousands of cells long.
    fn resolve(&mut self, root: Site) -> std::result::Result<NodeId, Vec<Site>> {
        let mut stack: Vec<(Site, Vec<Site>)> = Vec::new();
        let mut next = Some(root);
        loop {
            match next.map(|site| (site, self.copies[site.0].visits[site.1])) {
                Some((site, Visit::New)) => {
                    self.copies[site.0].visits[site.1] = Visit::Open;
                    stack.push((site, self.needs(site)));
                }
                Some((site, Visit::Open)) => {
                    let sites = stack.iter().map(|frame| frame.0);
                    return Err(sites.skip_while(|open| *open != site).collect());
                }
                _ => {}
            }
            let Some((site, needs)) = stack.last_mut() else { return Ok(self.node(root)) };
            next = needs.pop();
            if next.is_none() {
                let site = *site;
                self.copies[site.0].visits[site.1] = Visit::Done(self.make(site));
                stack.pop();
            }
        }
    }

    fn node(&self, (copy, node): Site) -> NodeId {
        match self.copies[copy].visits[node] {
            Visit::Done(node) => node,
            _ => unreachable!("a node is made after all that it needs"),
        }
    }

    fn needs(&mut self, (copy, node): Site) -> Vec<Site> {
        let mut needs: Vec<Site> = match self.module(copy).graph.op(node) {
            Op::Signal(id) => self.wanted(copy, id).into_iter().flatten().map(|w| w.0).collect(),
            op => op.operands().into_iter().map(|operand| (copy, operand)).collect(),
        };
        needs.dedup();
        needs
    }

    /// Where a signal gets its value from; empty for one that holds its own value.
    fn wanted(&mut self, copy: usize, signal: SignalId) -> Wanted {
        match (&self.module(copy).signals[signal].role, self.copies[copy].parent) {
            (Role::Output(node) | Role::Wire(node), _) => vec![Ok(((copy, *node), None))],
            (Role::Child { instance, port, cell }, _) => {
                vec![Ok(self.output(copy, *instance, *port, *cell))]
            }
            (Role::Input, Some((parent, instance, cell))) => {
                let drivers = self.drivers(parent, instance);
                let sources = &drivers[&signal];
                let sources = cell.map_or(&sources[..], |cell| &sources[cell..=cell]);
                let wanted = |source: &Source<usize>| match *source {
                    Source::Node(node) => Ok(((parent, node), None)),
                    Source::Number(number) => Err(number as u64),
                    Source::Cell { instance, port, cell } => {
                        Ok(self.output(parent, instance, port, cell))
                    }
                };
                sources.iter().map(wanted).collect()
            }
            _ => Vec::new(),
        }
    }

    fn output(
        &self,
        of: usize,
        instance: usize,
        port: SignalId,
        cell: usize,
    ) -> (Site, Option<usize>) {
        let cells = &self.copies[of].children[instance];
        let has_lanes = matches!(self.copies[cells[0]].parent, Some((_, _, None)));
        let copy = cells[if has_lanes { 0 } else { cell }];
        ((copy, self.module(copy).signals[port].leaf), has_lanes.then_some(cell))
    }

    fn drivers(&mut self, copy: usize, instance: usize) -> Rc<Drivers> {
        let body = &self.module(copy).instances[instance];
        let build = || {
            let mut drivers = Drivers::new();
            let blank = || vec![Source::Number(0); body.cells.unwrap_or(1)];
            for link in &body.links {
                let sources = drivers.entry(link.port).or_insert_with(blank);
                for (cell, source) in link.passes().unwrap_or_default() {
                    sources[cell] = source;
                }
            }
            Rc::new(drivers)
        };
        self.drivers.entry((self.copies[copy].module, instance)).or_insert_with(build).clone()
    }

    fn make(&mut self, (copy, node): Site) -> NodeId {
        let graph = &self.module(copy).graph;
        let width = graph.width(node);
        let signal = match graph.op(node) {
            Op::Signal(signal) => signal,
            Op::Const(value, _) => return self.add(Op::Const(value, None), width, None),
            op => {
                let mut op = op.map(|operand| self.node((copy, operand)));
                if let Op::Lookup(table, address) = op
                    && let Some(address) = self.flat.graph.value(address)
                {
                    op = Op::Const(self.netlist.tables[table][address as usize], None);
                }
                return self.add(op, width, None);
            }
        };
        let lanes = self.copies[copy].lanes;
        let wanted = self.wanted(copy, signal);
        let picks = wanted.iter().map(|wanted| match wanted {
            Ok((site, lane)) => Pick::Lane(self.node(*site), lane.unwrap_or(0)),
            Err(number) => Pick::Number(*number),
        });
        let picks: Vec<Pick> = picks.collect();
        let is_input = self.module(copy).signals[signal].role == Role::Input;
        let gathers = is_input && matches!(self.copies[copy].parent, Some((_, _, None)));
        let (leaf, lanes) = match (picks.first(), wanted.first()) {
            (None, _) => (if is_input { Leaf::Input } else { Leaf::Stored }, lanes),
            (Some(first), _) if picks.iter().any(|pick| pick != first) => {
                (Leaf::Gather(picks), lanes)
            }
            (Some(Pick::Number(number)), _) => {
                return self.add(Op::Const(*number, None), width, None);
            }
            (Some(Pick::Lane(node, _)), _) if self.flat.lanes[*node].is_none() => return *node,
            (Some(Pick::Lane(node, _)), Some(Ok((_, None)))) if !gathers => return *node,
            (Some(Pick::Lane(node, lane)), _) => (Leaf::Lane(*node, *lane), None),
        };
        self.flat.leaves.push(leaf);
        self.add(Op::Signal(self.flat.leaves.len() - 1), width, lanes)
    }

    fn add(&mut self, op: Op, width: u32, leaf_lanes: Option<usize>) -> NodeId {
        let Flat { graph, lanes, .. } = &mut self.flat;
        let node = graph.add(op, width);
        // Simplifying may have added other nodes too.
        for new in lanes.len()..graph.len() {
            lanes.push(graph.op(new).operands().iter().find_map(|n| lanes[*n]).or(leaf_lanes));
        }
        node
    }

    fn loop_error(&self, cycle: &[Site]) -> Error {
        const SHOWN: usize = 8;
        let names = cycle.iter().filter_map(|(copy, node)| {
            let module = self.module(*copy);
            let Op::Signal(id) = module.graph.op(*node) else { return None };
            Some(format!("`{}{}`", self.copies[*copy].path, module.signals[id].name))
        });
        let mut names: Vec<String> = names.collect();
        names.dedup();
        names.truncate(SHOWN);
        // Copies are numbered from the top down, so the lowest holds the whole loop.
        let holder = cycle.iter().map(|site| site.0).min().unwrap_or(0);
        let reason = format!("a combinational loop runs through {}", names.join(", "));
        Error::Lowering { block: self.module(holder).path.clone(), reason }
    }
}
