/* What start.S and the SoC give a program. */

#include <stdint.h>

#include "mem.h"
#include "soc.h"

/* The file that run.sh was given. */
extern const uint8_t input[], input_end[];

/* The program's handler of all interrupts. */
void on_interrupt(void);

/* Lets those in `mask` come. */
void enable_interrupts(uint32_t mask);

static inline void print_byte(uint8_t byte)
{
    *(volatile uint32_t *)HOST_BASE = byte;
}
