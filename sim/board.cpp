// A Verilated board demo behind a pseudo-terminal, whose name it prints. It sees only the pins.
// Build it with -GCLOCKS_PER_BIT=8. It runs until it is killed.

#include <fcntl.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>

#include "Vuart_demo.h"

constexpr int CLOCKS_PER_BIT = 8;

int main() {
    const int port = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK);
    if (port < 0 || grantpt(port) || unlockpt(port)) return 1;
    Vuart_demo board;
    unsigned sending = 0, received = 0;
    int since_start = -1;
    for (unsigned long cycle = 0;; cycle++) {
        if (cycle == 1000) printf("%s\n", ptsname(port)), fflush(stdout);
        unsigned char byte;
        if (cycle % CLOCKS_PER_BIT == 0) {
            sending >>= 1;
            if (!sending && read(port, &byte, 1) == 1) sending = 0x200 | byte << 1;
        }
        board.rx = !sending || sending & 1;
        for (int level : {0, 1}) board.clk = level, board.eval();

        if (since_start >= 0 || !board.tx) since_start++;
        if (since_start % CLOCKS_PER_BIT != CLOCKS_PER_BIT / 2) continue;
        received = received >> 1 | board.tx << 9;
        if (since_start / CLOCKS_PER_BIT < 9) continue;
        if (!board.tx) return 1;
        byte = received >> 1;
        while (write(port, &byte, 1) != 1) usleep(1000);
        since_start = -1;
    }
}
