INCLUDE regions.ld

SECTIONS {
    .text : { *(.start) *(.text*) *(.rodata* .srodata*) } > rom
    .data : { *(.data* .sdata*) } > sram
    .bss : { *(.bss* .sbss*) } > sram
}
ASSERT(SIZEOF(.data) == 0, "start.S copies no initial values to RAM")
