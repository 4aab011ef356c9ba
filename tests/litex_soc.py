"""Builds a SoC around each LiteX module that is named, and writes its Verilog to `NAME_soc.v`."""

import importlib
import sys

from litex.build.generic_platform import GenericPlatform, Pins
from litex.build.io import CRG
from litex.soc.integration.soc_core import SoCCore

for top in sys.argv[1:]:
    platform = GenericPlatform("none", [("clk", 0, Pins(1))], name="soc")
    soc = SoCCore(platform, 1_000_000, cpu_type=None, with_uart=False, bus_standard="axi", bus_data_width=64)
    soc.crg = CRG(platform.request("clk"))
    core = importlib.import_module(f"{top}_litex").SystoleCore(platform)
    if hasattr(core, "add_to_soc"):
        core.add_to_soc(soc, "core", origin=0x80000000)
    else:
        soc.core = core
    platform.get_verilog(soc.get_fragment(), name="soc").write(f"{top}_soc.v")
    print(*(source[0] for source in platform.sources))
