// Clocks the SoC until its program exits, and prints what that writes.

#include <cstdio>

#include "Vsoc.h"

static const long MOST_CYCLES = 50'000'000;

int main() {
    Vsoc soc;
    for (long cycle = 0; cycle < MOST_CYCLES; cycle++) {
        soc.clk = 0;
        soc.eval();
        if (soc.host_valid && soc.host_exits) return soc.host_data;
        if (soc.host_valid) std::putchar(soc.host_data);
        soc.clk = 1;
        soc.eval();
    }
    std::fputs("the program does not end\n", stderr);
    return 1;
}
