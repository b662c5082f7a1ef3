/* Alarms, which come and go by themselves. A set of them is a mask with bit n for alarm n. */
#pragma once

#include "settings/settings.h"
#include "support/text.h"

enum alarm {
    ALARM_TRIGGER,
    ALARM_BEARING,
    ALARM_HEADING,
    ALARM_COUNT,
    ALARM_OVERLOAD,
    ALARM_UNREACHABLE,
    ALARM_GYRO,
    ALARM_GNSS,
    ALARM_PLOTS,
    ALARM_IP,
    ALARM_MAC,
    ALARM_RESTART,
    ALARM_HEADINGS,
    ALARMS,
};

/* Judge what the monitor has just seen, and light the LED. */
void alarms_update(void);

/* A conflict ends with the address that it was about. */
void alarms_readdress(const struct settings *before, const struct settings *after);

uint32_t alarms_active(void);

/* Their names, with commas between. */
void alarms_list(struct text *text, uint32_t alarms);

/* Whether any has been raised or cleared since they were last announced on the console. */
bool alarms_have_news(void);
void alarms_announce(void);
