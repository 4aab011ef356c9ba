"""A PicoRV32 with a gzip encoder and a gzip decoder, for Verilator.

The directory of those two must be on Python's path. It writes the SoC's Verilog and its C headers.
"""

from pathlib import Path

import gzip_dma_enc_litex as encoder
import gzip_wide_dec_litex as decoder
from litex.build.generic_platform import GenericPlatform, Pins, Subsignal
from litex.build.io import CRG
from litex.soc.integration import export
from litex.soc.integration.soc import SoCRegion
from litex.soc.integration.soc_core import SoCCore
from litex.soc.interconnect import wishbone

PINS = [
    ("clk", 0, Pins(1)),
    ("host", 0, Subsignal("valid", Pins(1)), Subsignal("exits", Pins(1)), Subsignal("data", Pins(8))),
]


def add_host(soc: SoCCore) -> None:
    """A byte written to its first word goes to standard output; one to its second is the exit status."""
    bus, pins = wishbone.Interface(), soc.platform.request("host")
    soc.bus.add_slave("host", bus, SoCRegion(size=8, cached=False))
    soc.comb += [
        bus.ack.eq(bus.cyc & bus.stb),
        pins.valid.eq(bus.ack & bus.we),
        pins.exits.eq(bus.adr[0]),
        pins.data.eq(bus.dat_w),
    ]


def main() -> None:
    platform = GenericPlatform("verilator", PINS, name="soc")
    soc = SoCCore(
        platform,
        clk_freq=100_000_000,
        cpu_type="picorv32",
        integrated_rom_size=0x20000,
        integrated_rom_init=[0],  # The program takes its place.
        integrated_sram_size=0x80000,
        with_uart=False,
    )
    soc.crg = CRG(platform.request("clk"))
    add_host(soc)

    encoder.SystoleCore(platform).add_to_soc(soc, "encoder")
    decoder.SystoleCore(platform).add_to_soc(soc, "decoder")

    # On a board, LiteX's Builder does all this.
    platform.get_verilog(soc.get_fragment(), name="soc").write("soc.v")
    Path("mem.h").write_text(export.get_mem_header(soc.mem_regions))
    Path("soc.h").write_text(export.get_soc_header(soc.constants))
    Path("regions.ld").write_text(export.get_linker_regions(soc.mem_regions))


if __name__ == "__main__":
    main()
