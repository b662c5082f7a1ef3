/* The watchdog, which resets the processor alone. docs/firmware.md has the design. */
#pragma once

#include "drivers/hardware.h"
#include "drivers/waiting.h"

/* Before all else: find out why the firmware starts, and clear the KEPT variables if the whole chip was reset. */
void watchdog_start(void);

/* Whether the gateware, its registers and the KEPT variables have run on from before this start. */
bool watchdog_restarted(void);

/* How often that has been so since the chip was reset, and why it last was. */
uint32_t watchdog_restarts(void);
void watchdog_print_cause(void);

/* Only the main loop calls this, and loops that give up by themselves. */
INLINE void watchdog_feed(void) { WRITE(watchdog_control, 1); }

/* For each pass of a long wait that has a limit of its own. */
INLINE void watchdog_wait(void)
{
    watchdog_feed();
    while_waiting();
}

/* start.S comes here on an exception. */
_Noreturn void watchdog_trap(uint32_t cause, uint32_t address);

_Noreturn void watchdog_provoke_hang(void);
_Noreturn void watchdog_provoke_trap(void);
