#include "radar/radar.h"

#include "drivers/clock.h"
#include "drivers/watchdog.h"
#include "navigation/navigation.h"
#include "radar/advice.h"
#include "radar/alarms.h"
#include "radar/antenna.h"
#include "radar/config.h"
#include "radar/monitor.h"
#include "radar/summary.h"
#include "settings/rules.h"
#include "support/arithmetic.h"
#include "support/text.h"

enum { COMMIT_SETTLE = 1, COMMIT_RELOCATE = 2, COMMIT_ANNOUNCE = 4, COMMIT_PATIENCE_S = 3 };

static KEPT struct settings in_effect;
static KEPT uint32_t seal; /* Vouches for in_effect after a restart. */
static KEPT enum reference committed_reference;
static bool time_does_not_fit;
const struct settings *const settings = &in_effect;

static const uint16_t CONFIG_REGISTERS[CONFIG_WORDS] = {
#define X(name) REG_radar_##name,
    CONFIG_FIELDS(X)
#undef X
};

/* Fletcher's, by words. It is never 0. */
static uint32_t checksum(const struct settings *values)
{
    uint32_t sum = 0, sum_of_sums = 0;
    for (const any_word *next = (const any_word *)values; next != (const any_word *)(values + 1); next++)
        sum_of_sums += sum += *next;
    return greatest(sum ^ sum_of_sums << 1, 1);
}

static bool await_commit(void)
{
    for (uint64_t start = now(); READ(radar_busy); watchdog_wait())
        if (since(start) > COMMIT_PATIENCE_S * SECOND)
            return false;
    return true;
}

/* The registers outlast a reset of the processor alone. */
static bool registers_hold(const union config *config, size_t words)
{
    for (size_t i = 0; i < words; i++)
        if (CONFIG_REGISTERS[i] != NO_REGISTER && register_read(CONFIG_REGISTERS[i]) != config->words[i])
            return false;
    return true;
}

static void derive(const struct settings *values, union config *config)
{
    config_derive(values, config);
    config->true_north = committed_reference == REFERENCE_NORTH;
}

static void commit(const union config *config, uint32_t flags)
{
    bool settle = !registers_hold(config, CONFIG_INPUT_WORDS);
    for (size_t i = 0; i < CONFIG_WORDS; i++)
        if (ALL_STAGES_BUILT || CONFIG_REGISTERS[i] != NO_REGISTER)
            register_write(CONFIG_REGISTERS[i], config->words[i]);
    WRITE(radar_commit, (settle ? COMMIT_SETTLE : 0) | flags);
}

static bool apply(struct settings *wanted, bool starting)
{
    if (!rules_hold(wanted))
        return false;
    if (!await_commit())
        return refuse("the gateware has not taken the last change; is the ADC's clock running?");

    if (wanted->time != TIME_UNSET && wanted->time != TIME_RUNNING) {
        navigation_set_time(wanted->time - 1);
        wanted->time = TIME_RUNNING;
    } else if (wanted->time == TIME_UNSET && settings->time != TIME_UNSET) {
        navigation_unset_time();
    }
    navigation_apply(wanted);
    /* After a restart that has lost the settings, nothing is known of what the gateware was counting. */
    bool new_antenna = antenna_changes(settings, wanted) || (starting && watchdog_restarted());
    bool relocate = new_antenna || settings->acp_count != wanted->acp_count, was_located = READ(radar_located);
    union config config;
    derive(wanted, &config);
    commit(&config, relocate ? COMMIT_RELOCATE : 0);

    advise(settings, wanted);
    if (!starting)
        advise_on_azimuth(settings, wanted, relocate, was_located);
    if (!await_commit())
        print("warning: the gateware has not taken the change yet; is the ADC's clock running?\n");
    /* Only now has the gateware stopped counting claims to the old addresses. */
    alarms_readdress(settings, wanted);
    in_effect = *wanted;
    seal = checksum(settings);
    time_does_not_fit = false;
    monitor_restart(new_antenna);
    if (relocate || starting)
        monitor_recount();
    summary_renew();
    return true;
}

bool radar_apply(struct settings *wanted) { return apply(wanted, false); }

bool radar_start(struct settings *wanted)
{
    in_effect = DEFAULTS;
    return apply(wanted, true);
}

bool radar_follow_clock(void)
{
    bool is_set = navigation_time_is_set();
    if (is_set == (settings->time != TIME_UNSET) || time_does_not_fit || READ(radar_busy))
        return true;
    in_effect.time = is_set ? TIME_RUNNING : TIME_UNSET;
    if (!rules_hold(settings)) {
        in_effect.time = TIME_UNSET;
        time_does_not_fit = true;
        return false;
    }
    seal = checksum(settings);
    union config config;
    derive(settings, &config);
    if (!registers_hold(&config, CONFIG_WORDS))
        commit(&config, 0);
    return true;
}

bool radar_follow_reference(void)
{
    static bool announcing;
    if (navigation_reference() == committed_reference)
        return !(announcing = announcing && READ(radar_busy));
    if (READ(radar_busy) || !summary_prepare())
        return false;
    committed_reference = navigation_reference();
    WRITE(radar_true_north, committed_reference == REFERENCE_NORTH);
    WRITE(radar_commit, COMMIT_ANNOUNCE);
    announcing = true;
    return false;
}

bool radar_resume(void)
{
    /* Broken until the settings have been worked through, so that ones which crash the firmware do so only once. */
    uint32_t vouched = seal;
    *(volatile uint32_t *)&seal = 0;
    if (vouched != checksum(settings) || !rules_hold(settings) || !await_commit())
        return false;

    /* A change was under way if the registers differ. Otherwise the gateware is left alone. */
    union config config;
    derive(settings, &config);
    if (!registers_hold(&config, CONFIG_WORDS))
        commit(&config, COMMIT_RELOCATE);
    navigation_apply(settings);
    monitor_restart(false);
    monitor_recount();
    seal = vouched;
    return true;
}
