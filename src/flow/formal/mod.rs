//! Proofs, by Yosys and its ABC. The properties of streams are in `sim/formal`, and each family's
//! own are in its folder.

mod dma;
mod loops;
mod wide;

use systole_base::output::{self, TextFile, scratch};
use systole_base::tool::{ABC, YOSYS, last_lines};
use systole_sim::cache;

use crate::cores;
use crate::stream::{Packer, Pipeline, SkidBuffer, Token, Unpacker};
use crate::{Check, Core, Design, Direction, Error, Result, template};

/// A design, and a module `proof` around it whose `bad` must never rise and whose `covered` must be able to.
struct Proof {
    claim: String,
    design: Design,
    harness: &'static str,
    /// Values for the harness's parameters.
    parameters: &'static str,
    /// The cycles that it holds for; `None` for all time.
    depth: Option<usize>,
    /// The harness states invariants, so one step of induction proves it for all time.
    is_inductive: bool,
    rams: Rams,
}

/// What the solver gets for a design's RAMs.
#[derive(Clone, Copy)]
enum Rams {
    Registers,
    /// Registers that are made before the design is flattened, so that the harness can name them.
    NamedRegisters,
    /// Every read may give anything. That proves more, and needs no register for each word.
    Unknown,
}

/// The cycles of an induction: a state in which all holds, and the next.
const INDUCTION_FRAMES: usize = 2;
const STREAM: &str = include_str!("../../../sim/formal/stream.v");

/// Proves the stream parts for all time, and then what can be proved of a small core of the same
/// family as `core`. `report` gets each check as it ends.
pub fn prove(core: &Core, report: impl FnMut(&Check)) -> Result<Vec<Check>> {
    let mut proofs = stream_proofs()?;
    for proof in core.info().proofs {
        proofs.extend(family_proofs(*proof)?);
    }
    run_all(&proofs, report)
}

/// Proves the AXI ports and the destination's bound of the DMA, which is the same for every core.
pub fn prove_dma(report: impl FnMut(&Check)) -> Result<Vec<Check>> {
    run_all(&dma::proofs()?, report)
}

fn run_all(proofs: &[Proof], mut report: impl FnMut(&Check)) -> Result<Vec<Check>> {
    ABC.run(std::path::Path::new("."), ["-c", "version"])?;
    let check = |proof: &Proof| {
        let span = proof.depth.map_or("for all time".into(), |depth| format!("for {depth} cycles"));
        Check::new(format!("proved {span}, with a cover: {}", proof.claim), proof.run())
    };
    Ok(proofs.iter().map(check).inspect(|check| report(check)).collect())
}

fn stream_proofs() -> Result<Vec<Proof>> {
    let mut proofs = Vec::new();
    for (name, make) in loops::buffers() {
        let claim =
            format!("{name}: the handshake holds, and no beat is lost, doubled or reordered");
        let proof = Proof::new(&claim, Design::unchecked("subject", make)?, STREAM);
        proofs.push(Proof { parameters: "DATA = 8'h01, TURNS = 0", ..proof });
    }
    let packing = Proof::new(
        "the packer, the word ports and the unpacker: the handshake holds, and what is offered in 7 \
         consecutive turns comes out as it went in",
        Design::unchecked("subject", loops::packing)?,
        STREAM,
    );
    proofs.extend([
        Proof::new(
            "the packer puts each bit of each code in its place",
            Design::unchecked("subject", || Pipeline::of("packer", Packer::default()))?,
            include_str!("../../../sim/formal/packer.v"),
        ),
        Proof::new(
            "within a packet, the unpacker shows each bit in its place",
            Design::unchecked("subject", Unpacker::default)?,
            include_str!("../../../sim/formal/unpacker.v"),
        ),
        Proof { parameters: "DATA = 8'h81, TURNS = 7", depth: Some(15), ..packing },
    ]);
    Ok(proofs)
}

fn family_proofs(proof: cores::Proof) -> Result<Vec<Proof>> {
    let only = match proof {
        cores::Proof::WideParts => return wide::proofs(),
        cores::Proof::Invariant { core, claim, harness, depth } => {
            let design = core.parse::<Core>()?.bare(Direction::Encode)?.renamed("subject")?;
            Proof { depth, ..Proof::new(&format!("in `{core}`, {claim}"), design, harness) }
        }
        cores::Proof::RoundTrip { core, depth } => round_trip(core, depth)?,
        cores::Proof::Own { claim, subject, harness, depth } => {
            Proof { depth: Some(depth), ..Proof::new(claim, subject("subject")?, harness) }
        }
    };
    Ok(vec![only])
}

fn round_trip(text: &str, depth: usize) -> Result<Proof> {
    let core: Core = format!("{text},frame=raw").parse()?;
    let make = move || -> Pipeline<Token<8>, Token<8>> {
        core.encoder()
            .then("link", SkidBuffer::default())
            .then("decoder", core.decoder())
            .then("output", SkidBuffer::default())
    };
    let claim = format!(
        "in `{text}`, on 2-bit symbols offered in 4 consecutive turns, the handshake holds and decoding undoes encoding"
    );
    let proof = Proof::new(&claim, Design::unchecked("subject", make)?, STREAM);
    Ok(Proof { parameters: "DATA = 8'h03, TURNS = 4", depth: Some(depth), ..proof })
}

impl Proof {
    /// A proof for all time, with no parameters.
    fn new(claim: &str, design: Design, harness: &'static str) -> Self {
        Self {
            claim: claim.into(),
            design,
            harness,
            parameters: "",
            depth: None,
            is_inductive: false,
            rams: Rams::Registers,
        }
    }

    /// Runs the proof. Only one that holds is remembered.
    fn run(&self) -> Result<()> {
        let harness = TextFile::new(
            "proof.v".into(),
            template::fill(self.harness, &[("PARAMETERS", &self.parameters)]),
        );
        let files = [self.design.verilog(), vec![harness]].concat();
        let texts: Vec<&String> = files.iter().map(|file| &file.text).collect();
        cache::remembered((texts, self.depth), || self.solve(&files))
    }

    fn solve(&self, files: &[TextFile]) -> Result<()> {
        let work = scratch()?;
        output::write_all(work.path(), files)?;
        // Registers without a power-up value become free inputs in the first cycle.
        let circuit = |kept: &str, dropped: &str| {
            format!(
                "design -load whole; delete -port proof/{dropped}; opt_clean; write_aiger -zinit {kept}.aig"
            )
        };
        let rams = match self.rams {
            Rams::Registers => "flatten; memory -nordff",
            Rams::NamedRegisters => "memory -nordff; flatten",
            Rams::Unknown => {
                "flatten; memory_collect; delete t:$mem_v2; setundef -undriven -anyseq"
            }
        };
        let script = format!(
            "hierarchy -top proof; proc; {rams}; opt -keepdc -fast; techmap; dffunmap; setundef -anyseq; \
             aigmap; opt_clean; design -save whole; {}; {}",
            circuit("bad", "covered"),
            circuit("covered", "bad")
        );
        YOSYS.run(
            work.path(),
            ["-q", "-p", &script].into_iter().chain(files.iter().map(|file| &*file.name)),
        )?;
        let solve = |name: &str, method: String| {
            ABC.run(
                work.path(),
                ["-c", &format!("read {name}.aig; strash; scleanup; dc2; {method}")],
            )
        };
        let bounded = |depth: usize| format!("bmc3 -F {depth}");
        let check = |method: String, verdict: &str| {
            let printed = solve("bad", method)?;
            printed.contains(verdict).then_some(()).ok_or(Error::Mismatch(last_lines(&printed)))
        };
        match self.depth {
            Some(depth) => check(bounded(depth), "No output asserted")?,
            None if self.is_inductive => {
                check(bounded(INDUCTION_FRAMES), "No output asserted")?;
                check(format!("ind -F {INDUCTION_FRAMES}"), "Networks are equivalent")?;
            }
            None => check("scorr; pdr".into(), "Property proved")?,
        }
        match solve("covered", bounded(self.depth.unwrap_or(40)))?.contains("was asserted in frame")
        {
            true => Ok(()),
            false => Err(Error::Mismatch("it is vacuous: its cover cannot be reached".into())),
        }
    }
}
