"""A gzip core with DMA against cocotbext-axi's RAM. Run it in the core's directory, with the top's name.

The register map is read from the C header, and zlib is the reference.
"""

import gzip
import random
import re
import sys
from dataclasses import dataclass
from pathlib import Path

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, RisingEdge
from cocotb_tools.check_results import get_results
from cocotb_tools.runner import get_runner
from cocotbext.axi import AxiBus, AxiLiteBus, AxiLiteMaster, AxiRam

HEADER = Path("driver/systole_dma_registers.h").read_text()
MAP = {name: int(value, 0) for name, value in re.findall(r"#define SYSTOLE_DMA_(\w+) (0x[0-9a-f]+|\d+)", HEADER)}
SIZE = 0x10000
TEXT = Path(__file__).read_bytes()


@dataclass
class Job:
    plain: bytes
    source: int
    length: int
    destination: int
    capacity: int


class Bench:
    async def start(self, dut, seed):
        self.dut, self.random, self.faulty, self.next_page = dut, random.Random(seed), None, 1
        Clock(dut.clk, 10, unit="ns").start()
        dut.rst.value = 1
        await ClockCycles(dut.clk, 3)
        self.ram = AxiRam(AxiBus.from_prefix(dut, "m_axi"), dut.clk, size=SIZE)
        self.registers = AxiLiteMaster(AxiLiteBus.from_prefix(dut, "s_axil"), dut.clk)
        for port in (self.ram, self.registers):
            writes, reads = port.write_if, port.read_if
            for channel in (writes.aw_channel, writes.w_channel, writes.b_channel, reads.ar_channel, reads.r_channel):
                channel.set_pause_generator(iter(lambda: self.random.random() < 0.3, None))
        # The RAM answers an exception with SLVERR.
        self.ram.read_if._read = self.guarded(self.ram.read_if._read)
        self.ram.write_if._write = self.guarded(self.ram.write_if._write)
        self.image = bytearray(self.random.randbytes(SIZE))
        self.ram.write(0, self.image)
        dut.rst.value = 0
        self.decodes = await self.field("CONFIG", "DECODER")
        await self.write("INTERRUPT", MAP["INTERRUPT_ENABLE_MASK"])
        return self

    def guarded(self, access):
        async def checked(address, *arguments):
            if address // 32 == self.faulty:
                raise OSError("a faulty address")
            return await access(address, *arguments)

        return checked

    async def write(self, register, value):
        await self.registers.write_dword(MAP[register], value)

    async def field(self, register, field):
        name = f"{register}_{field}"
        return (await self.registers.read_dword(MAP[register]) & MAP[f"{name}_MASK"]) >> MAP[f"{name}_SHIFT"]

    def address(self):
        """Shortly before a 4 KiB boundary, in any lane."""
        self.next_page = self.next_page % 15 + 1
        return 0x1000 * self.next_page - self.random.randrange(1, 60)

    def job(self, length, capacity=1500):
        plain = TEXT[length : 2 * length]
        data = gzip.compress(plain) if self.decodes else plain
        job = Job(plain, self.address(), len(data), self.address(), capacity)
        self.image[job.source : job.source + job.length] = data
        self.ram.write(job.source, data)
        return job

    async def submit(self, *jobs):
        for job in jobs:
            for register in ("SOURCE", "LENGTH", "DESTINATION", "CAPACITY"):
                await self.write(register, getattr(job, register.lower()))
            await self.write("COMMAND", MAP["COMMAND_SUBMIT_MASK"])

    async def expect(self, job, status):
        """Waits for the job's result, and returns what it has written."""
        await RisingEdge(self.dut.clk)
        while not self.dut.irq.value:
            await RisingEdge(self.dut.clk)
        assert await self.field("RESULT", "STATUS") == MAP[status]
        written = await self.field("WRITTEN", "BYTES")
        output = self.ram.read(job.destination, written)
        await self.write("COMMAND", MAP["COMMAND_COLLECT_MASK"])
        assert written <= job.capacity
        if status == "DONE":
            assert (output if self.decodes else gzip.decompress(output)) == job.plain
        self.image[job.destination : job.destination + written] = output
        return output

    async def expect_nothing_else(self):
        await ClockCycles(self.dut.clk, 50)
        assert not self.dut.irq.value and await self.field("QUEUE", "JOBS") == 0
        assert self.ram.read(0, SIZE) == self.image


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def unaligned_jobs_of_any_length_wait_in_turn(dut):
    bench = await Bench().start(dut, 1)
    jobs = [bench.job(length) for length in (300, 0, 1, 33, 64)]
    await bench.submit(*jobs)
    for job in jobs:
        await bench.expect(job, "DONE")
    await bench.expect_nothing_else()


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def a_full_destination_has_the_start_of_the_output(dut):
    bench = await Bench().start(dut, 2)
    job = bench.job(100)
    await bench.submit(job)
    whole = await bench.expect(job, "DONE")
    jobs = [bench.job(100, capacity) for capacity in (0, 37, len(whole) - 1, len(whole))]
    await bench.submit(*jobs)
    for job in jobs[:-1]:
        assert await bench.expect(job, "DESTINATION_FULL") == whole[: job.capacity]
    await bench.expect(jobs[-1], "DONE")
    await bench.expect_nothing_else()


@cocotb.test(timeout_time=1, timeout_unit="ms")
@cocotb.parametrize(buffer=["source", "destination"])
async def an_error_response_fails_only_its_job(dut, buffer):
    bench = await Bench().start(dut, 3)
    jobs = [bench.job(length) for length in (40, 200, 50)]
    bench.faulty = (getattr(jobs[1], buffer) + 70) // 32
    await bench.submit(*jobs)
    for job, status in zip(jobs, ("DONE", "BUS_ERROR", "DONE")):
        await bench.expect(job, status)
    await bench.expect_nothing_else()


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def an_abort_stops_only_its_job(dut):
    bench = await Bench().start(dut, 4)
    jobs = [bench.job(length) for length in (1400, 60, 70)]
    await bench.submit(*jobs)
    while not dut.m_axi_wvalid.value:
        await RisingEdge(dut.clk)
    await bench.write("ABORT", 0b101)
    assert await bench.expect(jobs[0], "ABORTED")
    await bench.expect(jobs[1], "DONE")
    assert not await bench.expect(jobs[2], "ABORTED")
    await bench.submit(jobs[2])
    await bench.expect(jobs[2], "DONE")
    await bench.expect_nothing_else()


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def the_registers_are_those_of_the_header(dut):
    bench = await Bench().start(dut, 5)
    assert await bench.field("ID", "MAGIC") == MAP["MAGIC"] == int.from_bytes(b"SYST", "little")
    assert (await bench.field("VERSION", "MAP"), await bench.field("VERSION", "FORMAT")) == (1, 1)
    assert await bench.field("CONFIG", "WORD") == len(dut.m_axi_wstrb)
    name = (await bench.registers.read(MAP["NAME"], 64)).data.rstrip(b"\0").decode()
    assert f"`{name}`" in Path(f"{dut._name}.md").read_text().splitlines()[2]

    await bench.write("SOURCE", 0x11223344)
    await bench.registers.write(MAP["SOURCE"] + 1, b"\xaa")
    for offset in (MAP["ID"], MAP["RESULT"], MAP["SOURCE"] + 0x800):
        await bench.registers.write_dword(offset, 0xFFFFFFFF)
    assert await bench.field("SOURCE", "ADDRESS") == 0x1122AA44
    for offset in (MAP["RESULT"], MAP["COMMAND"], MAP["WRITTEN"] + 4, MAP["NAME"] + 0xFC, 0x810):
        assert await bench.registers.read_dword(offset) == 0

    # With no room for any output, these end at once.
    await bench.write("INTERRUPT", 0)
    for _ in range(await bench.field("CONFIG", "SLOTS") + 1):
        assert not await bench.field("QUEUE", "REFUSED")
        await bench.write("COMMAND", MAP["COMMAND_SUBMIT_MASK"])
    assert await bench.field("QUEUE", "REFUSED") and await bench.field("QUEUE", "JOBS") == MAP["SLOTS"]
    assert not dut.irq.value
    await bench.write("INTERRUPT", MAP["INTERRUPT_ENABLE_MASK"])
    for _ in range(MAP["SLOTS"]):
        await bench.expect(Job(b"", 0, 0, 0, 0), "BAD_DATA" if bench.decodes else "DESTINATION_FULL")
    await bench.write("COMMAND", MAP["COMMAND_COLLECT_MASK"])
    await bench.expect_nothing_else()


if __name__ == "__main__":
    runner = get_runner("icarus")
    runner.build(sources=sorted(Path().glob("*.v")), hdl_toplevel=sys.argv[1])
    results = runner.test(test_module=Path(__file__).stem, hdl_toplevel=sys.argv[1], test_dir=Path.cwd())
    tests, failures = get_results(results)
    sys.exit(0 if tests and not failures else 1)
