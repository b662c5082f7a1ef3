#include "console/commands.h"

#include "console/change.h"
#include "console/status.h"
#include "drivers/uart.h"
#include "drivers/watchdog.h"
#include "radar/radar.h"
#include "settings/store.h"
#include "settings/value.h"
#include "support/scan.h"
#include "support/text.h"

#define NO_ARGUMENTS __attribute__((unused)) char *arguments

static const struct shorthand {
    const char *name, *help;
} SHORTHAND_TABLE[] = {SHORTHANDS};

static const struct shorthand *find_shorthand(const char *name)
{
    for (size_t i = 0; i < COUNT(SHORTHAND_TABLE); i++)
        if (is_word(name, SHORTHAND_TABLE[i].name))
            return &SHORTHAND_TABLE[i];
    return NULL;
}

static char *word_end(char *text)
{
    while (*text && *text != ' ' && *text != '=')
        text++;
    return text;
}

static char *past_spaces(char *text)
{
    while (*text == ' ')
        text++;
    return text;
}

/* End the first word, and return what follows it. */
static char *split(char *text)
{
    char *end = word_end(text), *rest = past_spaces(end);
    rest = past_spaces(rest + (*rest == '='));
    *end = 0;
    return rest;
}

static bool get(char *key)
{
    if (is_word(key, "range"))
        return status_print_reach(), true;
    bool polarities = is_word(key, "polarity");
    const struct setting *only = *key && !polarities ? setting_find(key) : NULL;
    if (*key && !polarities && !only)
        return false;
    for EACH_SETTING(setting)
        if (polarities ? likeness("polarity", setting->name) == strlen("polarity") : !only || setting == only)
            value_print(setting, settings);
    return true;
}

static bool dump(NO_ARGUMENTS)
{
    for EACH_SETTING(setting)
        if (setting->tag != NOT_SAVED)
            value_print_as_asked(setting, settings);
    return true;
}

static bool set(char *key) { return change_setting(key, split(key)); }
static bool profile(char *name) { return change_to_profile(name); }
static bool defaults(NO_ARGUMENTS) { return change_to_defaults(); }
static bool autoset(NO_ARGUMENTS) { return change_by_autoset(); }
static bool begin(NO_ARGUMENTS) { return change_begin(), true; }
static bool commit(NO_ARGUMENTS) { return change_commit(); }
static bool abandon(NO_ARGUMENTS) { return change_drop(), true; }
static bool status(NO_ARGUMENTS) { return status_print(), true; }
static bool save(NO_ARGUMENTS) { return store_save(settings); }

static bool version(NO_ARGUMENTS)
{
    print("version = " VERSION "\nadc_bits = %u\nstages = " STAGES_BUILT "\n", ADC_BITS);
    return true;
}

/* For a command that does not return. */
static void reply_now(void)
{
    print("ok\n");
    uart_drain();
}

static bool reboot(NO_ARGUMENTS)
{
    reply_now();
    for (;;)
        WRITE(ctrl_reset, 1);
    return true;
}

static bool watchdog(char *fault)
{
    bool hang = is_word(fault, "hang");
    if (!hang && !is_word(fault, "trap"))
        return refuse("there is no fault '%s'; allowed: hang or trap", excerpt(fault));
    reply_now();
    hang ? watchdog_provoke_hang() : watchdog_provoke_trap();
    return true;
}

static bool help(char *key);

static const struct command {
    const char *name, *arguments; /* Those in brackets may be left out. */
    bool (*run)(char *arguments);
    bool in_transaction;
    const char *help;
} COMMANDS[] = {
    {"set", " KEY VALUE", set, true, PROSE("Change a setting")},
    {"get", " [KEY]", get, true, PROSE("Show one setting, or all")},
    {"dump", "", dump, true, PROSE("Show what `save` would keep, as it was asked for")},
    {"help", " [KEY]", help, true, PROSE("Show this list, or what a setting does and allows")},
    {"status", "", status, true, PROSE("Show alarms, measurements and counters")},
    {"version", "", version, true, PROSE("Show the version, and what this build has")},
    {"profile", " NAME", profile, true, PROSE("Apply a group of settings: ") PROFILES_ALLOWED},
    {"autoset", "", autoset, false, PROSE("Measure the radar; choose acp_count, and a range and cell that fit the link")},
    {"save", "", save, false, PROSE("Keep the settings across restarts")},
    {"defaults", "", defaults, true, PROSE("Return to the default settings")},
    {"reboot", "", reboot, true, PROSE("Restart with the saved settings")},
    {"watchdog", " FAULT", watchdog, true, PROSE("Test the watchdog with a hang or a trap; video goes on")},
    {"begin", "", begin, false, PROSE("Hold the changes that follow")},
    {"commit", "", commit, true, PROSE("Apply the held changes, all or none")},
    {"abort", "", abandon, true, PROSE("Drop the held changes")},
};

#define EACH_COMMAND(command) \
    (const struct command *command = COMMANDS; command != COMMANDS + COUNT(COMMANDS); command++)

static const struct command *find_command(const char *name)
{
    for EACH_COMMAND(command)
        if (is_word(name, command->name))
            return command;
    return NULL;
}

static void describe_command(const struct command *command)
{
    static const char COLUMN[] = "                ";
    print("%s%s%s%s\n", command->name, command->arguments,
          COLUMN + strlen(command->name) + strlen(command->arguments), command->help);
}

static bool help(char *key)
{
    if (!*key) {
        for EACH_COMMAND(command)
            describe_command(command);
        print("Settings:");
        for EACH_SETTING(setting)
            print((setting - SETTING_TABLE) % 6 ? " %s" : "\n  %s", setting->name);
        print("\nShorthands:");
        for (size_t i = 0; i < COUNT(SHORTHAND_TABLE); i++)
            print(" %s", SHORTHAND_TABLE[i].name);
        print("\n");
    } else if (find_command(key)) {
        describe_command(find_command(key));
    } else if (find_shorthand(key)) {
        print("%s\n", find_shorthand(key)->help);
    } else {
        const struct setting *setting = setting_find(key);
        if (!setting)
            return false;
        print("%s\nAllowed: %s\n", setting->help, setting->built ? setting->allowed : "only the default, in this build");
        value_print(setting, settings);
    }
    return true;
}

/* `set` may be left out. But `key = value` is what the console prints, and a paste or an echo must change nothing. */
static bool run_key(const char *key, const char *value, bool has_equals)
{
    if (!find_shorthand(key) && !setting_named(key))
        return refuse("there is no command '%s'; `help` lists them", excerpt(key));
    if (!*value)
        return refuse("%s is a setting; type `get %s` or `set %s VALUE`", key, key, key);
    if (has_equals)
        return refuse("to change a setting, type `set %s %s`", key, excerpt(value));
    return change_setting(key, value);
}

static bool run(char *line)
{
    bool has_equals = *past_spaces(word_end(line)) == '=';
    char *arguments = split(line);
    const struct command *command = find_command(is_word(line, "?") ? "help" : line);
    if (!command)
        return run_key(line, arguments, has_equals);
    bool takes_some = *command->arguments, needs_some = takes_some && command->arguments[1] != '[';
    if (*arguments ? !takes_some : needs_some)
        return refuse("usage: %s%s", command->name, command->arguments);
    if (change_is_held() && !command->in_transaction)
        return refuse("changes are being held; `commit` or `abort` comes first");
    return command->run(arguments);
}

static char *trim(char *line)
{
    static const char BYTE_ORDER_MARK[] = "\xef\xbb\xbf";
    const char *start = line;
    scan_word(&start, BYTE_ORDER_MARK);
    scan_spaces(&start);
    line += start - line;
    for (char *end = line + strlen(line); end != line && end[-1] == ' ';)
        *--end = 0;
    return line;
}

void commands_print_refusal(void) { print("error: %s\n", refusal()); }

void commands_run(char *line)
{
    line = trim(line);
    if (!*line)
        return;
    if (*line == '#' || run(line))
        print("ok\n");
    else
        commands_print_refusal();
}
