/* Formatted text, for the console or a buffer. Formats: %s %.*s %u %llu %0Nu %0Nx.
 *
 * The build packs the literals that these functions are given (packing.py), and they unpack every byte above 127.
 * Only %.*s prints such bytes as they are, so it is for what the user typed.
 */
#pragma once

#include "support/runtime.h"

#define FORMAT(n) __attribute__((format(printf, n, n + 1)))

/* Marks a literal elsewhere that is only ever printed, so that it is packed too. */
#define PROSE(literal) literal

/* Always terminated. What does not fit is dropped. */
struct text {
    char *data;
    size_t size, length;
};

FORMAT(2) void text_add(struct text *text, const char *format, ...);
FORMAT(1) void print(const char *format, ...);

/* Record why a request is refused. Returns false, for the caller to return. */
FORMAT(1) bool refuse(const char *format, ...);
const char *refusal(void);

/* value / 10**decimals, without trailing zeros. The result lasts for three more calls. */
const char *decimal(int32_t value, unsigned decimals);

/* What the user typed, shortened and made plain ASCII for a message. It lasts until the next call. */
const char *excerpt(const char *typed);
