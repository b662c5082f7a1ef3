#include "console/line.h"

#include "drivers/uart.h"
#include "support/text.h"

#define CONTROL(letter) ((letter) - '@')
enum { ESCAPE = 0x1b, RUB_OUT = 0x7f };

static char line[LINE_LENGTH + 1], previous[LINE_LENGTH];
static size_t length, cursor, previous_length;

/* Why the line cannot be trusted, or null. */
static const char *fault;

static const char NOISE[] =
    PROSE("the line holds control characters or binary noise; type plain text, in ASCII or UTF-8");
static const char LOST[] = PROSE("characters were lost; wait for each reply before the next line");
static const char TOO_LONG[] = PROSE("the line is too long; the most is 300 characters");
_Static_assert(LINE_LENGTH == 300, "TOO_LONG states the limit");

static bool continues_character(char byte) { return (byte & 0xc0) == 0x80; }

static size_t before(size_t at)
{
    while (at && continues_character(line[--at])) {}
    return at;
}

static size_t after(size_t at)
{
    while (at < length && continues_character(line[++at])) {}
    return at;
}

static size_t word_before(size_t at)
{
    while (at && line[at - 1] == ' ')
        at--;
    while (at && line[at - 1] != ' ')
        at--;
    return at;
}

static int columns(size_t from, size_t to)
{
    int count = 0;
    for (; from < to; from = after(from))
        count++;
    return count;
}

static void repeat(char c, int count)
{
    while (count-- > 0)
        uart_send(c);
}

static void move_to(size_t place)
{
    repeat('\b', columns(place, cursor));
    while (cursor < place)
        uart_send(line[cursor++]);
    cursor = place;
}

/* Replace part of the line, on the screen too, and leave the cursor after the new text. */
static void replace(size_t from, size_t to, const char *text, size_t size)
{
    move_to(from);
    int stale = columns(from, to);
    memmove(line + from + size, line + to, length - to + 1);
    memcpy(line + from, text, size);
    length += size - (to - from);
    stale -= columns(from, from + size);
    move_to(length);
    repeat(' ', stale);
    repeat('\b', stale);
    move_to(from + size);
}

static void erase(size_t from, size_t to) { replace(from, to, "", 0); }

static void insert(const char *character, size_t size)
{
    bool fits = length + size <= LINE_LENGTH;
    if (fits && cursor < length) {
        replace(cursor, cursor, character, size);
        return;
    }
    if (!fits)
        fault = TOO_LONG;
    while (size--) {
        if (fits)
            line[length++] = *character, line[cursor = length] = 0;
        uart_send(*character++);
    }
}

static void edit(int key)
{
    switch (key) {
    case CONTROL('A'): move_to(0); break;
    case CONTROL('B'): move_to(before(cursor)); break;
    case CONTROL('D'): erase(cursor, after(cursor)); break;
    case CONTROL('E'): move_to(length); break;
    case CONTROL('F'): move_to(after(cursor)); break;
    case CONTROL('H'):
    case RUB_OUT: erase(before(cursor), cursor); break;
    case CONTROL('K'): erase(cursor, length); break;
    case CONTROL('N'): erase(0, length); break;
    case CONTROL('P'): replace(0, length, previous, previous_length); break;
    case CONTROL('U'): erase(0, length), fault = NULL; break;
    case CONTROL('W'): erase(word_before(cursor), cursor); break;
    case '\t': insert(" ", 1); break;
    default: fault = key == UART_LOST ? LOST : NOISE;
    }
}

/* Whether the key belongs to a terminal's escape sequence. Arrows, Home, End and Delete edit the line. */
static bool take_escape(int key)
{
    static enum { OUTSIDE, BEGUN, INSIDE } state;
    static uint8_t number;
    if (state == OUTSIDE) {
        state = key == ESCAPE ? BEGUN : OUTSIDE;
        return state == BEGUN;
    }
    if (state == BEGUN ? key != '[' && key != 'O' : key < ' ' || key > '~') {
        fault = NOISE;
        state = OUTSIDE;
        return false;
    }
    if (state == BEGUN) {
        state = INSIDE;
        number = 0;
    } else if (key < '@') {
        number = number * 10 + key - '0';
    } else {
        state = OUTSIDE;
        char same = key >= 'A' && key <= 'H'    ? "PNFB E A"[key - 'A']
                    : key == '~' && number <= 8 ? " A DE  AE"[number]
                                                : ' ';
        if (same != ' ')
            edit(CONTROL(same));
    }
    return true;
}

/* Whether the key belongs to a UTF-8 character. Only whole, printable ones are echoed. */
static bool take_utf8(int key)
{
    static char bytes[4];
    static size_t have, wanted;
    static int lowest, highest;
    if (have && key >= lowest && key <= highest) {
        bytes[have++] = key;
        lowest = 0x80, highest = 0xbf;
        if (have == wanted)
            insert(bytes, have), have = 0;
        return true;
    }
    if (have)
        fault = NOISE, have = 0;
    if (key < 0xc2 || key > 0xf4)
        return false;
    bytes[have++] = key;
    wanted = key < 0xe0 ? 2 : key < 0xf0 ? 3 : 4;
    lowest = key == 0xc2 || key == 0xe0 ? 0xa0 : key == 0xf0 ? 0x90 : 0x80;
    highest = key == 0xed ? 0x9f : key == 0xf4 ? 0x8f : 0xbf;
    return true;
}

/* Whether the key is the second half of CR LF, LF CR or CR NUL. */
static bool completes_line_ending(int key)
{
    static int first;
    bool completes = first == '\r' ? key == '\n' || key == 0 : first == '\n' && key == '\r';
    first = completes ? 0 : key;
    return completes;
}

enum line_state line_feed(int key)
{
    if (completes_line_ending(key) || take_escape(key) || take_utf8(key))
        return LINE_UNFINISHED;
    if (key >= ' ' && key < RUB_OUT) {
        insert(&(char){key}, 1);
    } else if (key == UART_CANCEL) {
        print("^C\n");
        line_begin();
    } else if (key != '\r' && key != '\n') {
        edit(key);
    } else {
        print("\n");
        if (fault)
            return refuse("%s", fault), LINE_REFUSED;
        if (length)
            memcpy(previous, line, previous_length = length);
        return LINE_ENTERED;
    }
    return LINE_UNFINISHED;
}

char *line_text(void) { return line; }

bool line_is_empty(void) { return !length; }

void line_begin(void)
{
    line[cursor = length = 0] = 0;
    fault = NULL;
    line_redraw();
}

void line_redraw(void)
{
    print("literadar> %.*s", LINE_LENGTH, line);
    repeat('\b', columns(cursor, length));
}
