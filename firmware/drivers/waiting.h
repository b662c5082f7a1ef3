/* There are no interrupts, so a driver that waits gives the rest of the firmware its turn. */
#pragma once

/* Every loop that waits must call this. main.c defines it: it empties the inputs' queues, and never prints. */
void while_waiting(void);
