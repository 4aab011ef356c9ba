// Runs the C driver against the Verilated coprocessor, through a model of LEON2's integer unit.
//
//   Vcoprocessor bwt|lz77 TRAPS FILE [abandon|annul GAP] > FRAME
//
// One instruction in TRAPS is abandoned or annulled by a trap, and then run again. With GAP, so is
// every instruction that lasts more cycles than that, as under the worst of periodic interrupts:
// `abandon` traps at once, and `annul` when the instruction has ended, as LEON2 does. It fails
// unless the frame decompresses to the file, and a frame with a wrong CRC is refused.

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <iostream>
#include <iterator>
#include <random>
#include <string>
#include <vector>

#include "Vcoprocessor.h"
#include "systole_leon2.h"

static Vcoprocessor* fpu;
static std::mt19937_64 noise(1);
static unsigned traps;
static uint64_t gap = UINT64_MAX;
static bool abandons;

// The integer unit's registers of these names.
static bool fpld, fpbusy, reset;
static unsigned rstdel;

static bool is_held() { return !reset && !rstdel && (fpld || fpbusy); }

// Outside their own cycles, the opcode and the operands are noise.
static void cycle(bool fpop, bool annul_all, unsigned opf, uint64_t rs1, uint64_t rs2) {
    const bool starts_reset = (fpop || fpld || fpbusy) && annul_all;
    fpu->FpOp = fpop;
    fpu->FpLd = fpld;
    fpu->Reset = reset || starts_reset || rstdel;
    fpu->FpInst = fpop ? opf : opf ^ 0x3ff;
    fpu->fprf_dout1 = fpld ? rs1 : ~rs2;
    fpu->fprf_dout2 = fpld ? rs2 : ~rs1;
    fpu->ss_clock = 0;
    fpu->eval();
    rstdel = reset || starts_reset ? 3 : rstdel - (rstdel > 0);
    reset = starts_reset;
    fpld = fpop;
    fpbusy = fpu->FpBusy;
    fpu->ss_clock = 1;
    fpu->eval();
}

static void idle(unsigned cycles) {
    while (cycles--) cycle(false, false, 0, 0, 0);
}

static int fail(const char* why) {
    std::cerr << why << '\n';
    return 1;
}

uint64_t systole_fpop(unsigned opf, uint64_t rs1, uint64_t rs2) {
    // More cycles than the longest sort of any coprocessor takes.
    const uint64_t PATIENCE = 1 << 25;
    for (uint64_t spent = 0; spent < PATIENCE; idle(8)) {
        const uint64_t trap = noise() % traps ? UINT64_MAX : noise() % (2 << noise() % 9);
        const uint64_t abandoned = std::min(trap, abandons ? gap : UINT64_MAX);
        uint64_t at = 0;
        do cycle(at == 0, at == abandoned, opf, rs1, rs2);
        while (at++ != abandoned && is_held() && at < PATIENCE);
        spent += at + 8;
        if (trap != UINT64_MAX || at > gap || is_held()) continue;
        // A cache miss may hold the pipeline before it takes the result.
        idle(noise() % 3);
        const uint64_t sign = fpu->SignResult, exponent = fpu->ExpResult;
        if (opf % 4 == 1) return sign << 31 | (exponent & 0xff) << 23 | fpu->FracResult >> 29;
        return sign << 63 | exponent << 52 | fpu->FracResult;
    }
    std::exit(fail("an instruction never ends"));
}

int main(int count, char** arguments) {
    if (count != 4 && count != 6)
        return fail("usage: Vcoprocessor bwt|lz77 TRAPS FILE [abandon|annul GAP]");
    if (count == 6) {
        abandons = arguments[4] == std::string("abandon");
        gap = std::stoul(arguments[5]);
    }
    VerilatedContext context;
    context.threads(1);
    context.randReset(2);
    Vcoprocessor model(&context);
    fpu = &model;
    traps = std::stoul(arguments[2]);
    reset = fpld = true;
    idle(8);

    std::ifstream file(arguments[3], std::ios::binary);
    const std::vector<uint8_t> plain(std::istreambuf_iterator<char>(file), {});
    std::vector<uint8_t> frame(SYSTOLE_BOUND(plain.size())), back(plain.size());
    const auto mode = arguments[1] == std::string("bwt") ? SYSTOLE_BWT : SYSTOLE_LZ77;
    const size_t length = systole_compress(mode, plain.data(), plain.size(), frame.data(), frame.size());
    if (length > frame.size()) return fail("it does not compress");
    std::cout.write(reinterpret_cast<const char*>(frame.data()), length);

    const auto decompress = [&] { return systole_decompress(frame.data(), length, back.data(), back.size()); };
    if (decompress() != plain.size() || back != plain) return fail("it does not come back");
    if (plain.size() > 5000) return 0;
    frame[length - 1] ^= 1;
    if (decompress() != SYSTOLE_REFUSED) return fail("a wrong CRC passes");
    if (systole_compress(mode, plain.data(), plain.size(), frame.data(), length - 1) != SYSTOLE_NO_ROOM)
        return fail("it overruns its room");
    return 0;
}
