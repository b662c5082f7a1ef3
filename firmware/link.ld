/* The build defines ROM_BASE, ROM_SIZE, SRAM_BASE and SRAM_SIZE. */

ENTRY(_start)
STACK_SIZE = 2560;

PHDRS {
    code PT_LOAD;
    variables PT_LOAD;
}

SECTIONS {
    .text ROM_BASE : {
        KEEP(*(.text.start))
        /* An address in the first 2 KiB takes one instruction, not two, and it is text that has the most. */
        *(.rodata.str* .rodata.*.str*)
        *(.text .text.* .rodata .rodata.* .srodata .srodata.*)
        . = ALIGN(4);
        _data_image = .;
    } :code

    /* First, and so farthest from a stack that overflows. */
    kept SRAM_BASE (NOLOAD) : {
        __start_kept = .;
        *(kept)
        __stop_kept = .;
    } :NONE

    .data : AT(_data_image) ALIGN(4) {
        _data_start = .;
        *(.data .data.* .sdata .sdata.*)
        . = ALIGN(4);
    } :variables
    _data_size = SIZEOF(.data);
    __global_pointer$ = SRAM_BASE + 0x800;

    .bss : ALIGN(16) {
        _bss_start = .;
        /* Likewise within 2 KiB of the global pointer, which the long buffers would otherwise fill. */
        *(.sbss .sbss.* .bss.monitor)
        *(.bss .bss.*)
        . = ALIGN(16);
        _bss_end = .;
    }
    _stack_top = SRAM_BASE + SRAM_SIZE;

    /DISCARD/ : { *(.eh_frame) }
}

ASSERT(_data_image + _data_size <= ROM_BASE + ROM_SIZE, "the firmware does not fit the ROM")
ASSERT(_bss_end + STACK_SIZE <= _stack_top, "the firmware's variables leave too little SRAM for its stack")
