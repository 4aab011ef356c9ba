//! Proofs, by Yosys and its ABC. The properties are in `sim/formal`.

use crate::output::{self, TextFile, scratch};
use crate::sim::cache;
use crate::stream::{Packer, Pipeline, Skid, Token, Unpacker, loops};
use crate::tool::{ABC, YOSYS, last_lines};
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
}

const STREAM: &str = include_str!("../../sim/formal/stream.v");

/// Proves the stream parts for all time, and then what can be proved of a small core of the same
/// family as `core`. `report` gets each check as it ends.
pub fn prove(core: &Core, mut report: impl FnMut(&Check)) -> Result<Vec<Check>> {
    ABC.run(std::path::Path::new("."), ["-c", "version"])?;
    let mut proofs = Vec::new();
    for (name, make) in loops::buffers() {
        let claim =
            format!("{name}: the handshake holds, and no beat is lost, doubled or reordered");
        proofs.push(Proof {
            claim,
            design: Design::unchecked("subject", make)?,
            harness: STREAM,
            parameters: "DATA = 8'h01, TURNS = 0",
            depth: None,
        });
    }
    let of_bits = |claim: &str, design: Design, harness: &'static str| Proof {
        claim: claim.into(),
        design,
        harness,
        parameters: "",
        depth: None,
    };
    proofs.extend([
        of_bits("the packer puts each bit of each code in its place",
            Design::unchecked("subject", || Pipeline::of("packer", Packer::default()))?,
            include_str!("../../sim/formal/packer.v")),
        of_bits("within a packet, the unpacker shows each bit in its place",
            Design::unchecked("subject", Unpacker::default)?,
            include_str!("../../sim/formal/unpacker.v")),
        Proof {
            claim: "the packer, the word ports and the unpacker: the handshake holds, and what is offered in 7 consecutive turns comes out as it went in".into(),
            design: Design::unchecked("subject", loops::packing)?,
            harness: STREAM,
            parameters: "DATA = 8'h81, TURNS = 7",
            depth: Some(15),
        },
    ]);
    proofs.extend(family_proofs(core.info().name)?);
    let check = |proof: &Proof| {
        let span = proof.depth.map_or("for all time".into(), |depth| format!("for {depth} cycles"));
        Check::new(format!("proved {span}, with a cover: {}", proof.claim), proof.run())
    };
    Ok(proofs.iter().map(check).inspect(|check| report(check)).collect())
}

fn family_proofs(family: &str) -> Result<Vec<Proof>> {
    let invariant = |claim: &str, text: &str, harness: &'static str| -> Result<Proof> {
        let design = text.parse::<Core>()?.bare(Direction::Encode)?.renamed("subject")?;
        Ok(Proof {
            claim: format!("in `{text}`, {claim}"),
            design,
            harness,
            parameters: "",
            depth: None,
        })
    };
    let sorted = || {
        let claim = "the Weavesorter's output is its input, sorted";
        let proof = invariant(claim, "bwt:block=4", include_str!("../../sim/formal/sorted.v"));
        proof.map(|proof| Proof { depth: Some(8), ..proof })
    };
    let list = || {
        invariant(
            "the list stays a permutation",
            "mtf:size=4",
            include_str!("../../sim/formal/permutation.v"),
        )
    };
    let leader = || {
        invariant(
            "at most one cell leads",
            "pairs:cells=4",
            include_str!("../../sim/formal/leader.v"),
        )
    };
    Ok(match family {
        "mtf" => vec![list()?, round_trip("mtf:size=4,coder=none", 32)?],
        "transpose" => vec![list()?, round_trip("transpose:size=4,coder=none", 36)?],
        "ahead" => vec![list()?, round_trip("ahead:k=2,size=4,coder=none", 32)?],
        "hybrid" => vec![list()?, round_trip("hybrid:size=4,coder=none", 32)?],
        "pairs" => vec![leader()?, round_trip("pairs:cells=1", 33)?],
        "bwt" => vec![sorted()?, round_trip("bwt:block=2,coder=none", 54)?],
        "lz77" => vec![round_trip("lz77:window=2", 37)?],
        "leon2" => vec![sorted()?],
        // The smallest deflate core has too much RAM for a solver.
        _ => Vec::new(),
    })
}

fn round_trip(text: &str, depth: usize) -> Result<Proof> {
    let core: Core = format!("{text},frame=raw").parse()?;
    let make = move || -> Pipeline<Token<8>, Token<8>> {
        core.encoder()
            .then("link", Skid::default())
            .then("decoder", core.decoder())
            .then("output", Skid::default())
    };
    let claim = format!(
        "in `{text}`, on 2-bit symbols offered in 4 consecutive turns, the handshake holds and decoding undoes encoding"
    );
    Ok(Proof {
        claim,
        design: Design::unchecked("subject", make)?,
        harness: STREAM,
        parameters: "DATA = 8'h03, TURNS = 4",
        depth: Some(depth),
    })
}

impl Proof {
    /// Only a proof that holds is remembered.
    fn run(&self) -> Result<()> {
        let harness = TextFile {
            name: "proof.v".into(),
            text: template::fill(self.harness, &[("PARAMETERS", &self.parameters)]),
        };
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
        let script = format!(
            "hierarchy -top proof; proc; flatten; memory -nordff; opt -keepdc -fast; techmap; dffunmap; setundef -anyseq; \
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
        let printed = solve("bad", self.depth.map_or("scorr; pdr".into(), bounded))?;
        let holds = printed.contains("Property proved")
            || (self.depth.is_some() && printed.contains("No output asserted"));
        if !holds {
            return Err(Error::Mismatch(last_lines(&printed)));
        }
        match solve("covered", bounded(self.depth.unwrap_or(40)))?.contains("was asserted in frame")
        {
            true => Ok(()),
            false => Err(Error::Mismatch("it is vacuous: its cover cannot be reached".into())),
        }
    }
}
