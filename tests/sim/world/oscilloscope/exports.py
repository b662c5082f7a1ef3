"""A made-up radar, and its capture in the layouts that oscilloscopes export."""

import numpy as np

STEP_S, START_S, SAMPLES = 2e-7, -1e-4, 4400

# First sample, period and width, in samples. There are 16 bearing pulses a turn.
TRAINS = {"trigger": (40, 150, 5), "bearing": (25, 131, 8), "heading": (90, 16 * 131, 10)}
ECHO = 60  # Samples after the trigger.


def starts(role):
    return np.arange(TRAINS[role][0], SAMPLES, TRAINS[role][1])


def line(first, period, width, rest_v=0.0, pulse_v=5.0):
    samples = np.arange(SAMPLES)
    return np.where((samples >= first) & ((samples - first) % period < width), pulse_v, rest_v)


def radar(seed=0, noise_v=0.03, **changes):
    """Volts by role, to 0.02 V: an overshooting 12 V trigger, a 5 V bearing and an open collector's mark."""
    random = np.random.default_rng(seed)
    first, period, _ = TRAINS["trigger"]
    since = (np.arange(SAMPLES) - first) % period
    sea = 1.2 * np.exp(-since / 12) * random.uniform(0.3, 1, SAMPLES)
    channels = {
        "bearing": line(*TRAINS["bearing"]),
        "video": 0.2 + sea + line(first + ECHO, period, 3, 0, 1.8),
        "trigger": line(*TRAINS["trigger"], 0, 12) + line(first, period, 1, 0, 3),
        "heading": line(*TRAINS["heading"], 12, 0.4),
    } | changes
    return {
        role: np.round((volts + random.normal(0, noise_v, SAMPLES)) * 50) / 50
        for role, volts in channels.items()
        if volts is not None
    }


TIMES = START_S + STEP_S * np.arange(SAMPLES)


def rows(*columns, separator=",", end="", form="{:.6e}"):
    return [separator.join(map(form.format, row)) + end for row in zip(*columns, strict=True)]


def plain(channels):
    return [",".join(["Time", *(f"CH{n + 1}" for n in range(len(channels)))]), *rows(TIMES, *channels)]


def tektronix_beside(name, volts):
    """The preamble stands to the left of the first rows."""
    preamble = [f"Record Length,{SAMPLES:.6e}", f"Sample Interval,{STEP_S:.6e}", "Trigger Point,5.0e+02"]
    preamble += [","] * 3 + [f"Source,{name}", "Vertical Units,V", "Vertical Scale,2.0e+00"]
    preamble += [","] * (SAMPLES - len(preamble))
    return [f"{text},,{time:17.12f},{v:10.5f}," for text, time, v in zip(preamble, TIMES, volts, strict=True)]


def picoscope(channels, names="Time,Channel A,Channel B,Channel C,Channel D", unit="us"):
    a, b, c, d = channels
    return [names, f"({unit}),(V),(mV),(V),(V)", "", *rows(TIMES * 1e6, a, b * 1e3, c, d, form="{:.8f}")]


def continental(lines):
    return [text.replace(",", ";").replace(".", ",") for text in lines]


def keysight(channels):
    early = [f"{START_S - n * STEP_S:+.6E},,,," for n in (2, 1)]
    return ["x-axis,1,2,3,4", "second,Volt,Volt,Volt,Volt", *early, *rows(TIMES, *channels, form="{:+.6E}")]


def siglent(names, channels, units):
    return [
        f"Record Length,Analog:{SAMPLES}",
        f"Sample Interval,{STEP_S:.6E}",
        "Vertical Units,V,",
        "Horizontal Scale,+5.000000E-05",
        "Model Number,SDS1104X-E",
        f"Source,{names}",
        f"Second,{units}",
        *rows(TIMES, *channels),
    ]


def lecroy(volts):
    head = ["LECROYHDO4034,12345,Waveform", f"Segments,1,SegmentSize,{SAMPLES}"]
    head += ["Segment,TrigTime,TimeSinceSegment1", "#1,01-Jan-2024 10:00:00,0", "Time,Ampl"]
    return head + rows(TIMES, volts, form="{:.7g}")


NUMBERED = ["CH1", "CH2", "CH3", "CH4"]
FILES = [f"{n}.csv" for n in range(4)]
LETTERED = [f"Channel {letter}" for letter in "ABCD"]

# For the four channels, the lines of each file. Then the channels' names, and the encoding.
LAYOUTS = {
    "plain": (lambda c: [plain(c)], NUMBERED),
    "bare, with spaces": (lambda c: [rows(TIMES, *c, separator="  ")], list("1234")),
    "bare, with spaces and decimal commas": (
        lambda c: [[text.replace(".", ",") for text in rows(TIMES, *c, separator=" ")]],
        list("1234"),
    ),
    "quoted decimal commas": (
        lambda c: [['"' + text.replace(";", '","') + '"' for text in continental(plain(c))]],
        NUMBERED,
    ),
    "tabs in UTF-16": (lambda c: [[text.replace(",", "\t") for text in plain(c)]], NUMBERED, "utf-16"),
    "UTF-16 without a mark": (lambda c: [plain(c)], NUMBERED, "utf-16-be"),
    "a spreadsheet's": (lambda c: [["sep=;", *continental(plain(c)), ";;;;"]], NUMBERED, "utf-8-sig"),
    "sample numbers and times": (
        lambda c: [["nr,time,CH1,CH2,CH3,CH4", *rows(range(SAMPLES), TIMES, *c, form="{:.7g}")]],
        NUMBERED,
    ),
    "Rigol DS1000Z": (
        lambda c: [
            [
                "X,CH1,CH2,CH3,CH4,Start,Increment,",
                f"Sequence,Volt,Volt,Volt,Volt,{START_S:e},{STEP_S:e}",
                *rows(range(SAMPLES), *c, end=",", form="{:.6g}"),
            ]
        ],
        NUMBERED,
    ),
    "Rigol's screen": (lambda c: [["Time(s),CH1V,CH2V,CH3V,CH4V", *rows(TIMES, *c)]], NUMBERED),
    "Rigol's memory": (
        lambda c: [[f"CH1V,CH2V,CH3V,CH4V,t0 ={START_S:e}, tInc = {STEP_S:e},", *rows(*c, end=",,")]],
        NUMBERED,
    ),
    "Rigol's memory, a file each": (
        lambda c: [
            [f"{name}V,t0 ={START_S:e}, tInc = {STEP_S:e},", *rows(volts, end=",,")]
            for name, volts in zip(NUMBERED, c, strict=True)
        ],
        NUMBERED,
    ),
    "Siglent": (lambda c: [siglent("CH1,CH2,CH3,CH4", c, "Volt,Volt,Volt,Volt")], NUMBERED),
    "Siglent, a file each": (
        lambda c: [siglent(name, [volts], "Value") for name, volts in zip(NUMBERED, c, strict=True)],
        NUMBERED,
    ),
    "Tektronix TDS, a file each": (lambda c: list(map(tektronix_beside, NUMBERED, c)), NUMBERED),
    "Tektronix TDS, side by side": (
        lambda c: [list(map("".join, zip(*map(tektronix_beside, NUMBERED, c), strict=True)))],
        NUMBERED,
    ),
    "Tektronix MSO": (
        lambda c: [
            [
                *(
                    "Model,MSO2024",
                    "",
                    f"Sample Interval,{STEP_S:g},",
                    "Probe Attenuation,1,1,1,1",
                    "Label,,",
                ),
                "TIME," + ",".join(f"{name},{name} Peak Detect" for name in NUMBERED),
                *rows(TIMES, *np.repeat(c, 2, axis=0)),
            ]
        ],
        NUMBERED,
    ),
    "Keysight InfiniiVision": (lambda c: [keysight(c)], list("1234")),
    "LeCroy, a file each": (lambda c: list(map(lecroy, c)), FILES),
    "Rohde & Schwarz": (
        lambda c: [["in s,C1 in V,C2 in V,C3 in V,C4 in V", *rows(TIMES, *c, form="{:.7E}")]],
        ["C1", "C2", "C3", "C4"],
    ),
    "PicoScope": (lambda c: [picoscope(c)], LETTERED),
    "PicoScope in German": (
        lambda c: [continental(picoscope(c, "Zeit,Kanal A,Kanal B,Kanal C,Kanal D", "µs"))],
        [f"Kanal {letter}" for letter in "ABCD"],
        "cp1252",
    ),
    "Digilent": (
        lambda c: [
            [
                *("#Digilent WaveForms Oscilloscope Acquisition", "#Sample rate: 5e+06Hz", "#Phase: 0 °", ""),
                "Time (s)," + ",".join(f"Channel {n} (V)" for n in "1234"),
                *rows(TIMES, *c, form="{:.10g}"),
            ]
        ],
        [f"Channel {n}" for n in "1234"],
        "latin-1",
    ),
    "Saleae, analog": (
        lambda c: [["Time [s],Channel 0,Channel 1,Channel 2,Channel 3", *rows(TIMES, *c, form="{:.9f}")]],
        [f"Channel {n}" for n in "0123"],
    ),
    "sigrok, with names in a comment": (
        lambda c: [
            [
                "; libsigrok",
                "; Channels (4/4): CH1, CH2, CH3, CH4",
                "nanoseconds,V DC,V DC,V DC,V DC",
                *rows(TIMES * 1e9, *c, form="{:.7g}"),
            ]
        ],
        NUMBERED,
    ),
    "OWON": (
        lambda c: [["#,Time(ms),CH1(V),CH2(V),CH3(V),CH4(V)", *rows(range(SAMPLES), -TIMES * 1e3, *c)]],
        NUMBERED,
    ),
    "last row first": (
        lambda c: [["nr,time,CH1,CH2,CH3,CH4", *rows(range(SAMPLES), TIMES, *c, form="{:.7g}")[::-1]]],
        NUMBERED,
    ),
    "sigrok": (
        lambda c: [["; CSV generated by libsigrok", "; Samplerate: 5 MHz", "CH1,CH2,CH3,CH4", *rows(*c)]],
        NUMBERED,
    ),
}


def write(folder, files, encoding="utf-8"):
    paths = [folder / name for name in FILES[: len(files)]]
    for path, lines in zip(paths, files, strict=True):
        path.write_text("".join(f"{text}\r\n" for text in lines), encoding, newline="")
    return paths
