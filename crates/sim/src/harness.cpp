// Makes a Verilated design a shared library that Systole's stream driver steps.
// ports.h, generated for each design, defines SET_INPUTS, GET_OUTPUTS and SET_CLOCK.

#include <cstdint>
#include <memory>

#include "Vtop.h"
#include "ports.h"
#include "verilated.h"

#define EXPORT extern "C" __attribute__((visibility("default")))

// Verilator's runtime refers to this weakly, and macOS's linker refuses what is left undefined.
double sc_time_stamp() { return 0; }

// The driver has 64-bit words. Verilator keeps a port that is wider in 32-bit ones.
template <typename Port>
void set_port(Port& port, const uint64_t* words) { port = words[0]; }

template <std::size_t HALVES>
void set_port(VlWide<HALVES>& port, const uint64_t* words) {
    for (std::size_t half = 0; half < HALVES; ++half) port[half] = words[half / 2] >> (half % 2 * 32);
}

template <typename Port>
void get_port(const Port& port, uint64_t* words) { words[0] = port; }

template <std::size_t HALVES>
void get_port(const VlWide<HALVES>& port, uint64_t* words) {
    for (std::size_t half = 0; half < HALVES; half += 2) {
        const uint64_t high = half + 1 < HALVES ? port[half + 1] : 0;
        words[half / 2] = high << 32 | port[half];
    }
}

struct Harness {
    VerilatedContext context;
    std::unique_ptr<Vtop> top;
};

// Seed 0 powers up with zeros, and any other with noise.
EXPORT Harness* systole_create(int seed) {
    auto* harness = new Harness;
    harness->context.threads(1);
    harness->context.randReset(seed == 0 ? 0 : 2);
    harness->context.randSeed(seed);
    harness->top = std::make_unique<Vtop>(&harness->context);
    return harness;
}

EXPORT void systole_settle(Harness* harness, const uint64_t* inputs, uint64_t* outputs) {
    Vtop& top = *harness->top;
    SET_INPUTS(top, inputs);
    SET_CLOCK(top, 0);
    top.eval();
    GET_OUTPUTS(top, outputs);
}

EXPORT void systole_clock(Harness* harness) {
    Vtop& top = *harness->top;
    SET_CLOCK(top, 1);
    top.eval();
}

EXPORT void systole_destroy(Harness* harness) {
    Verilated::threadContextp(&harness->context);
    harness->top->final();
    delete harness;
}
