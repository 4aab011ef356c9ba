/* Starts a C program on PicoRV32, whose interrupts have instructions of their own. */

#include "mem.h"

#define RETIRQ .insn r CUSTOM_0, 0, 2, zero, zero, zero
#define MASKIRQ(mask) .insn r CUSTOM_0, 0, 3, zero, mask, zero
#define CALLER_SAVED ra, t0, t1, t2, t3, t4, t5, t6, a0, a1, a2, a3, a4, a5, a6, a7

    .section .start, "ax"
    j reset

    .org 0x10
    .irp register, CALLER_SAVED
    addi sp, sp, -4
    sw \register, 0(sp)
    .endr
    call on_interrupt
    .set offset, 64
    .irp register, CALLER_SAVED
    .set offset, offset - 4
    lw \register, offset(sp)
    .endr
    addi sp, sp, 64
    RETIRQ

    /* The SoC's RAM starts as zeros, so .bss needs no clearing. */
reset:
    li sp, SRAM_BASE + SRAM_SIZE
    call main
    li t0, HOST_BASE
    sw a0, 4(t0)

    .global enable_interrupts
enable_interrupts:
    not a0, a0
    MASKIRQ(a0)
    ret

    .section .rodata
    .global input, input_end
input:
    .incbin "program_input"
input_end:
