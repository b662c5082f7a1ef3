#include "drivers/uart.h"

#include "drivers/clock.h"

enum {
    QUEUE_SIZE = 1024,
    RX_EVENT = 2,
    LOST_MARK = 0xff, /* No text has this byte. */
    CHARACTER_US = 100,
};

static uint8_t queue[QUEUE_SIZE];
static uint32_t head, tail;

static uint8_t take(void)
{
    uint8_t byte = READ(uart_rxtx);
    WRITE(uart_ev_pending, RX_EVENT);
    return byte == LOST_MARK ? LOST_MARK - 1 : byte;
}

int uart_receive(void)
{
    if (head == tail)
        return READ(uart_rxempty) ? UART_NOTHING : take();
    uint8_t byte = queue[tail++ % QUEUE_SIZE];
    return byte == LOST_MARK ? UART_LOST : byte;
}

void uart_listen(void)
{
    while (!READ(uart_rxempty)) {
        if (head - tail < QUEUE_SIZE) {
            queue[head++ % QUEUE_SIZE] = take();
        } else if (UART_HOLDS_SENDER) {
            return;
        } else {
            take();
            queue[(head - 1) % QUEUE_SIZE] = LOST_MARK;
        }
    }
}

bool uart_cancelled(void)
{
    while_waiting();
    for (uint32_t next = tail; next != head;) {
        if (queue[next++ % QUEUE_SIZE] == UART_CANCEL) {
            tail = next;
            return true;
        }
    }
    return false;
}

void uart_drain(void)
{
    while (!READ(uart_txempty)) {}
    /* The last character is still in the shift register. */
    for (uint64_t start = now(); since(start) < CHARACTER_US * MICROSECOND;) {}
}
