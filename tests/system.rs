//! Cores in a system: under a processor, cocotb's bus models, LiteX, VHDL and a block design.

mod common;

use common::in_parallel;
use common::shell::Shell;
use serde_json::json;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// One of each kind: as `generate` takes it, and its top.
const KINDS: [(&str, &str); 5] = [
    ("pairs:cells=1,sync=on", "pairs_cells1_sync_enc"),
    ("ccsds121:bus=64 --decode --single-file --name signal", "signal"),
    ("lz77:window=4 --dma", "lz77_window4_dma_enc"),
    ("ccsds121:bus=64 --dma --decode", "ccsds121_bus64_dma_dec"),
    ("leon2:cells=4", "leon2_cells4_enc"),
];

#[test]
fn a_picorv32_compresses_with_one_core_and_restores_with_another() {
    let shell = Shell::new();
    let example = format!("PATH=$(dirname \"$SYSTOLE\"):$PATH '{ROOT}'/examples/soc");
    shell.ok(&format!("cp '{ROOT}/docs/verification.md' in && {example}/build.sh"));
    shell.ok(&format!("{example}/run.sh in >out.gz && gunzip <out.gz | cmp - in"));
    shell.ok("[ $(wc -c <out.gz) -lt $(($(wc -c <in) * 2 / 3)) ]");
    let driver = shell.run(&format!("{example}/run.sh in '{ROOT}/tests/dma_driver.c'"));
    assert_eq!((driver.status.code(), &driver.stderr[..]), (Some(0), &[][..]));
}

#[test]
fn against_cocotbs_ram_no_failure_harms_another_byte_or_the_next_job() {
    let cores = ["gzip:lanes=4,window=2048 --decode", "gzip:effort=small"];
    in_parallel(cores.into(), |core| {
        let script = format!(
            "systole generate {core} --dma --name core -o . && python3 -B '{ROOT}/tests/dma_cocotb.py' core >log 2>&1 \
             || tail -n 60 log >&2; grep -q 'TESTS=6 PASS=6' log"
        );
        Shell::new().ok(&script);
    });
}

#[test]
fn a_core_with_dma_passes_verify_and_comes_with_its_files() {
    let shell = Shell::new();
    let checks = systole::verify_dma(&common::core("lz77:window=2,frame=raw"), |_| {}).unwrap();
    assert!(
        checks.len() == 16 && checks.iter().all(|check| check.failure.is_none()),
        "{checks:#?}"
    );

    let made = shell.json("systole generate ccsds121:bus=256 --dma --name rice -o .");
    let driver = ["systole_dma.c", "systole_dma.h", "systole_dma_registers.h", "rice_core.h"];
    assert_eq!(made["driver"], json!(driver.map(|name| format!("driver/{name}"))));
    assert_eq!([&made["vhdl"], &made["litex"]], ["rice_component.vhd", "rice_litex.py"]);
    assert!(shell.ok("python3 tb/test_rice.py").contains("PASS=1"));
    let fusesoc = "fusesoc --cores-root . run --target";
    shell.ok(&format!("{fusesoc} lint systole:cores:rice"));
    assert!(shell.ok(&format!("{fusesoc} sim systole:cores:rice")).contains("PASS"));

    assert!(shell.json("systole generate mtf:size=2 -o plain").get("driver").is_none());
    shell.fails("systole generate leon2 --dma", 2, "DMA needs a stream core");
    shell.fails("systole verify leon2 --dma", 2, "DMA needs a stream core");
    shell.fails("systole generate mtf --dma --bare", 2, "cannot be used with");
}

#[test]
fn the_driver_is_c99_that_calls_no_library() {
    let shell = Shell::new();
    shell.ok("systole generate mtf:size=2 --dma -o .");
    let flags = "-std=c99 -pedantic -Wall -Wextra -Wconversion -Werror -ffreestanding -fno-stack-protector -c";
    for (compiler, machine) in [("riscv64-unknown-elf-", "-march=rv32i -mabi=ilp32"), ("", "")] {
        for level in ["-O0", "-O2", "-Os"] {
            let script = format!(
                "{compiler}gcc {flags} {machine} {level} driver/systole_dma.c && {compiler}nm -u systole_dma.o"
            );
            assert_eq!(shell.ok(&script), "", "{compiler} {level}");
        }
    }
    shell.ok("c++ -Wall -Werror -fsyntax-only -x c++ driver/systole_dma.h driver/*_core.h");
}

#[test]
fn litex_builds_a_soc_around_each_kind_of_core() {
    in_parallel(KINDS.into(), |(core, top)| {
        let shell = Shell::new();
        shell.ok(&format!("systole generate {core} -o core"));
        let sources =
            shell.ok(&format!("PYTHONPATH=core python3 '{ROOT}/tests/litex_soc.py' {top}"));
        // Icarus warns of a port that is open or has another width, and names the core's module.
        let said = shell
            .ok(&format!("iverilog -Wportbind -s soc -t null {top}_soc.v {} 2>&1", sources.trim()));
        assert!(!said.contains(top), "{said}");
        assert!(shell.read(&format!("{top}_soc.v")).contains(&format!("\n{top} ")));
    });
}

/// The way, width and name of each port of a top module.
fn ports(verilog: &str) -> Vec<(&str, usize, &str)> {
    let head = verilog.split("\n);").next().unwrap();
    let lines = head
        .lines()
        .map(|line| line.split("//").next().unwrap().split_whitespace().collect::<Vec<_>>());
    let ports = lines.filter_map(|words| match words[..] {
        [way, "wire", name] => Some((way, 1, name)),
        [way, "wire", range, name] => {
            Some((way, range[1..range.len() - 3].parse::<usize>().unwrap() + 1, name))
        }
        _ => None,
    });
    ports
        .map(|(way, width, name)| (way.trim_end_matches("put"), width, name.trim_end_matches(',')))
        .collect()
}

#[test]
fn ghdl_binds_each_component_to_an_entity_with_the_verilogs_ports() {
    in_parallel(KINDS.into(), |(core, top)| {
        let shell = Shell::new();
        let made = shell.json(&format!("systole generate {core} -o ."));
        let verilog = shell.read(&format!("{top}.v"));
        let each = |spell: fn(&str, &str, &str) -> String, separator: &str| {
            let spelt = ports(&verilog).into_iter().map(|(way, width, name)| match width {
                1 => spell(name, way, "std_logic"),
                _ => spell(name, way, &format!("std_logic_vector({} downto 0)", width - 1)),
            });
            spelt.collect::<Vec<_>>().join(separator)
        };
        let name = if top == "signal" { "\\signal\\" } else { top };
        let user = format!(
            "library ieee; use ieee.std_logic_1164.all;
             entity {name} is port ({}); end; architecture a of {name} is begin end;
             library ieee; use ieee.std_logic_1164.all; use work.{top}_component.all;
             entity user is end; architecture a of user is {} begin u : {name} port map ({}); end;",
            each(|name, way, kind| format!("{name} : {way} {kind}"), "; "),
            each(|name, _, kind| format!("signal {name} : {kind};"), " "),
            each(|name, _, _| format!("{name} => {name}"), ", "),
        );
        shell.write("user.vhd", user);
        for standard in ["93c", "08"] {
            let flags = format!("--std={standard} -Werror");
            shell.ok(&format!("ghdl -a {flags} {} user.vhd && ghdl -r {flags} user", made["vhdl"]));
        }
    });
}

#[test]
fn the_attributes_give_each_interface_its_signals_its_clock_and_an_active_high_reset() {
    let buses = [
        ("mtf:size=2", [("s_axis", "axis"), ("m_axis", "axis")]),
        ("mtf:size=2 --dma", [("s_axil", "aximm"), ("m_axi", "aximm")]),
    ];
    for (core, buses) in buses {
        let shell = Shell::new();
        shell.ok(&format!("systole generate {core} --name top -o ."));
        shell.ok("yosys -q -p 'read_verilog top.v; proc; write_json top.json'");
        let netlist: serde_json::Value = serde_json::from_str(&shell.read("top.json")).unwrap();
        let top = &netlist["modules"]["top"];
        let attribute = |port: &str, kind: &str| {
            top["netnames"][port]["attributes"][format!("X_INTERFACE_{kind}")].clone()
        };
        for port in top["ports"].as_object().unwrap().keys() {
            let bus = buses.iter().find(|bus| port.starts_with(&format!("{}_", bus.0)));
            let expected = match (bus, &**port) {
                (Some((bus, kind)), _) => {
                    format!("interface:{kind}:1.0 {bus} {}", port[bus.len() + 1..].to_uppercase())
                }
                (_, "clk") => "signal:clock:1.0 clk CLK".into(),
                (_, "rst") => "signal:reset:1.0 rst RST".into(),
                _ => "signal:interrupt:1.0 irq INTERRUPT".into(),
            };
            assert_eq!(attribute(port, "INFO"), format!("xilinx.com:{expected}"));
        }
        let associated =
            format!("ASSOCIATED_BUSIF {}:{}, ASSOCIATED_RESET rst", buses[0].0, buses[1].0);
        assert_eq!(attribute("clk", "PARAMETER"), associated);
        assert_eq!(attribute("rst", "PARAMETER"), "POLARITY ACTIVE_HIGH");
    }
}
