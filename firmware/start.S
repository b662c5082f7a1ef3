/* Reset: set up the stack and the variables, then run main. Interrupts stay off. */

    .section .text.start
    .global _start
_start:
    .option push
    .option norelax
    la gp, __global_pointer$
    .option pop
    la sp, _stack_top

    la a0, _data_start
    la a1, _data_image
    la a2, _data_size
    call memcpy

    la a0, _bss_start
    la a1, _bss_end
1:  sw zero, 0(a0)
    sw zero, 4(a0)
    sw zero, 8(a0)
    sw zero, 12(a0)
    addi a0, a0, 16
    bltu a0, a1, 1b

    j main
