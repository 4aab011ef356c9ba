// Gives a Verilated test bench its clock, until the bench finishes.

#include "Vbench.h"

int main(int count, char** arguments) {
    Verilated::commandArgs(count, arguments);
    Vbench bench;
    for (bench.clk = 0; !Verilated::gotFinish(); bench.clk = !bench.clk) bench.eval();
}
