#include "support/text.h"

#include <stdarg.h>

#include "drivers/uart.h"
#include "support/arithmetic.h"

enum { REFUSAL_SIZE = 200, EXCERPT_LENGTH = 32, DIGITS_MOST = 20 };

#ifndef TEXT_PAIRS
#define TEXT_PAIRS "" /* The sources as they stand have nothing packed. */
#endif

enum { FIRST_CODE = 128 };

static char refusal_data[REFUSAL_SIZE];

/* Without a text, to the console. */
INLINE void put(struct text *text, char c)
{
    if (!text) {
        if (c == '\n')
            uart_send('\r');
        uart_send(c);
    } else if (text->length + 1 < text->size) {
        text->data[text->length++] = c;
    }
}

static void put_pair(struct text *text, uint8_t code)
{
    static const uint8_t PAIRS[2 * (256 - FIRST_CODE) + 1] = TEXT_PAIRS;
    const uint8_t *pair = PAIRS + 2 * (code - FIRST_CODE);
    for (const uint8_t *half = pair; half != pair + 2; half++)
        *half < FIRST_CODE ? put(text, *half) : put_pair(text, *half);
}

/* Its digits are written backwards from `end`. */
static const char *digits_of(char *end, uint64_t value, unsigned base, int width)
{
    *end = 0;
    do {
        uint64_t rest = value < base ? 0 : divide(value, base);
        *--end = "0123456789abcdef"[(uint32_t)value - (uint32_t)rest * base];
        value = rest;
    } while (--width > 0 || value);
    return end;
}

static void put_formatted(struct text *text, const char *format, va_list arguments)
{
    for (char c; (c = *format++);) {
        if (c != '%') {
            c & FIRST_CODE ? put_pair(text, c) : put(text, c);
            continue;
        }
        unsigned width = 0, longest = UINT32_MAX;
        if (*format == '0')
            width = format[1] - '0', format += 2;
        bool is_packed = *format != '.';
        if (!is_packed)
            longest = va_arg(arguments, int), format += 2;
        c = *format++;
        char digits[DIGITS_MOST + 1];
        const char *string;
        if (c == 's') {
            string = va_arg(arguments, const char *);
        } else {
            uint64_t value = c == 'l' ? va_arg(arguments, unsigned long long) : va_arg(arguments, unsigned);
            format += c == 'l' ? 2 : 0;
            string = digits_of(digits + DIGITS_MOST, value, c == 'x' ? 16 : 10, width);
        }
        for (; *string && longest--; string++)
            *string & FIRST_CODE && is_packed ? put_pair(text, *string) : put(text, *string);
    }
    if (text)
        text->data[text->length] = 0;
}

void text_add(struct text *text, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    put_formatted(text, format, arguments);
    va_end(arguments);
}

void print(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    put_formatted(NULL, format, arguments);
    va_end(arguments);
}

bool refuse(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    put_formatted(&(struct text){refusal_data, sizeof refusal_data, 0}, format, arguments);
    va_end(arguments);
    return false;
}

const char *refusal(void) { return refusal_data; }

const char *decimal(int32_t value, unsigned decimals)
{
    static char results[4][sizeof "-2147483.648"];
    static unsigned turn;
    char *result = results[turn++ % COUNT(results)];
    struct text text = {result, sizeof *results, 0};

    char digits[DIGITS_MOST + 1];
    uint32_t size = value < 0 ? -(uint32_t)value : (uint32_t)value;
    text_add(&text, value < 0 ? "-%s" : "%s", digits_of(digits + DIGITS_MOST, size, 10, decimals + 1));
    for (; decimals && result[text.length - 1] == '0'; decimals--)
        text.length--;
    if (decimals) {
        char *point = result + text.length++ - decimals;
        memmove(point + 1, point, decimals);
        *point = '.';
    }
    result[text.length] = 0;
    return result;
}

const char *excerpt(const char *typed)
{
    static char result[EXCERPT_LENGTH + sizeof "..."];
    struct text text = {result, sizeof result, 0};
    for (; *typed && text.length < EXCERPT_LENGTH; typed++) {
        uint8_t byte = *typed;
        if (byte < 0x80 || byte >= 0xc0)
            put(&text, byte < 0x80 ? byte : '?');
    }
    text_add(&text, "%s", *typed ? "..." : "");
    return result;
}
