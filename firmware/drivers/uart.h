/* The serial port, polled. What arrives while the firmware waits for something else is queued. */
#pragma once

#include "drivers/hardware.h"
#include "drivers/waiting.h"

enum {
    UART_NOTHING = -1,
    UART_LOST = 256, /* Characters were lost here. */
    UART_CANCEL = 3, /* Ctrl-C */
};

/* A byte, UART_NOTHING or UART_LOST. */
int uart_receive(void);

/* Queue what has come, because the hardware holds only 16 characters. */
void uart_listen(void);

/* Whether Ctrl-C has been typed. If so, it and all before it are dropped. */
bool uart_cancelled(void);

INLINE void uart_send(char c)
{
    while (READ(uart_txfull))
        while_waiting();
    WRITE(uart_rxtx, (uint8_t)c);
}

/* Wait until all has been sent. */
void uart_drain(void);
