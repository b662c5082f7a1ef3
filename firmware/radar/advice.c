#include "radar/advice.h"

#include "radar/config.h"
#include "radar/load.h"
#include "radar/monitor.h"
#include "radar/summary.h"
#include "settings/geometry.h"
#include "settings/rules.h"
#include "settings/value.h"
#include "support/arithmetic.h"
#include "support/text.h"

static const char *millions(uint32_t thousands) { return decimal(scale(thousands, 1, 100), 1); }

static void advise_on_load(const struct settings *before, const struct settings *after)
{
    struct load load = load_of(after);
    bool overloads = load.wire_kbps > link_kbps();
    bool outruns = load.outruns_compressor, floods = load.outruns_gateware;
    if (!overloads && !outruns && !floods)
        return;
    struct load was = load_of(before);
    if (load.wire_kbps == was.wire_kbps && floods == was.outruns_gateware && before->compression == after->compression)
        return;

    uint32_t period = monitor.trigger.period;
    print("warning: overload: at %s PRF of %u Hz ", period ? "the" : "an assumed",
          scale(SECOND, 1, period ? period : ASSUMED_TRIGGER_CYCLES));
    if (after->video)
        print("the video is %s Mbit/s", millions(load.video_kbps));
    if (outruns)
        print(", and the compressor takes %s Mbit/s", millions(COMPRESSOR_KBPS));
    else if (overloads)
        print(", %s Mbit/s on the wire, and the link carries %s Mbit/s", millions(load.wire_kbps),
              millions(link_kbps()));
    if (floods)
        print("%s %s million cells a second, and the gateware takes %s", after->video ? "; that is" : "there are",
              millions(load.cells_per_ms), millions(USEFUL_CYCLES_PER_MS));
    print("; radials will be shed%s\n", after->compression && !outruns && !floods ? " unless it compresses" : "");
}

static bool is_on_link(const struct settings *values, uint32_t address)
{
    return is_multicast(address) || address == UINT32_MAX || !((address ^ values->local_ip) & values->netmask);
}

/* What stands in the way of messages to dest_ip, or null. */
static const char *routing_fault(const struct settings *values)
{
    if (values->gateway != NO_GATEWAY && !is_on_link(values, values->gateway))
        return PROSE("gateway is outside the subnet of local_ip, so it may not answer");
    if (is_on_link(values, values->dest_ip))
        return NULL;
    if (values->gateway == NO_GATEWAY)
        return PROSE("dest_ip is outside the subnet of local_ip, and there is no gateway");
    return values->ttl == 1 ? PROSE("with ttl 1 the gateway drops every message to dest_ip") : NULL;
}

static bool cuts_summary(const struct settings *values)
{
    return values->summary_period && strlen(values->summary.text) > summary_text_room(values);
}

static bool hides_reference(const struct settings *values) { return values->stabilise && !values->summary_period; }

static bool cuts_plot_length(const struct settings *values)
{
    return values->plots && cells_within(values, values->plot_max_length * 1000) > PLOT_LENGTH_MAX;
}

static bool cuts_plot_width(const struct settings *values)
{
    return values->plots && values->plot_max_width > PLOT_WIDTH_MAX;
}

static bool hides_plots(const struct settings *values)
{
    return values->plots &&
           cells_covering(values, values->plot_min_range * 1000) >= values->range_start + radial_cells(values);
}

static bool sends_echoes(const struct settings *values) { return values->plots || values->video; }

static void advise_on_plots(const struct settings *before, const struct settings *after)
{
    if (!sends_echoes(after) && sends_echoes(before))
        print("warning: with plots off and video off no echo is sent\n");
    if (cuts_plot_length(after) && !cuts_plot_length(before))
        print("warning: a plot is at most %u cells long, so plot_max_length acts as %u m\n", PLOT_LENGTH_MAX,
              range_m(after, PLOT_LENGTH_MAX));
    if (cuts_plot_width(after) && !cuts_plot_width(before))
        print("warning: plot_max_width acts as %u degrees, the most that a plot can span\n", PLOT_WIDTH_MAX / 1000);
    if (hides_plots(after) && !hides_plots(before))
        print("warning: plot_min_range lies beyond the end of the radial, so there will be no plots\n");
}

void advise(const struct settings *before, const struct settings *after)
{
    advise_on_load(before, after);
    advise_on_plots(before, after);
    const char *fault = routing_fault(after);
    if (fault && (fault != routing_fault(before) || before->dest_ip != after->dest_ip || before->gateway != after->gateway))
        print("warning: %s\n", fault);
    if (cuts_summary(after) && (!cuts_summary(before) || summary_text_room(before) != summary_text_room(after) ||
                                !value_equals(&SETTING_TABLE[SETTING_summary], before, after)))
        print("warning: %s room for only %u characters of summary\n",
              after->stabilise ? "max_frame and stabilise leave" : "max_frame leaves", summary_text_room(after));
    if (hides_reference(after) && !hides_reference(before))
        print("warning: with summary_period 0 no receiver is told that bearings are from true north\n");
}

void advise_on_azimuth(const struct settings *before, const struct settings *after, bool relocate, bool was_located)
{
    bool flowed = was_located || !before->require_heading;
    if (after->require_heading && (relocate || (flowed && !was_located)))
        print("%s until the next heading mark\n", flowed ? "warning: video stops" : "note: there is no video");
    else if (relocate && was_located)
        print("warning: bearings may be wrong until the next heading mark\n");
}
