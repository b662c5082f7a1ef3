// Simulated time. bench.py chooses the tick, so that every clock's period is a whole number of them.
#pragma once

#include <cstdint>
#include <limits>

using Ticks = int64_t;

constexpr Ticks NEVER = std::numeric_limits<Ticks>::max();

struct Clock {
    Ticks period;
    Ticks edge; // The next rising one.

    void advance() { edge += period; }
};
