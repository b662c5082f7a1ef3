// @ts-check
// The shapes that the server sends, and that the page's parts hand to each other. There is no code here.

/**
 * @typedef {{ bearing: number, rangeM: number }} Place From the radar, in the picture's bearings.
 * @typedef {{ x: number, y: number }} Point On the screen.
 * @typedef {[number, number]} Pair
 *
 * @typedef {object} Alarm An alarm that stands, or an event of the history.
 * @property {number | string} id A string for those that are about this browser alone.
 * @property {string} kind
 * @property {string} text
 * @property {"raised" | "acknowledged" | "cleared"} state
 * @property {string | null} [time]
 * @property {string | null} [radar]
 * @property {number | null} [target]
 * @property {string} [detail]
 *
 * @typedef {object} Source A radar.
 * @property {string} key Names its picture.
 * @property {string} radar Names it from one run to the next.
 * @property {string} name
 * @property {string[]} formerly What `radar` was before it was renumbered.
 * @property {"true" | "bow" | "unknown"} reference
 * @property {number} videos
 * @property {number} reports
 * @property {number} silent_s
 * @property {number | null} stream_s
 * @property {boolean} plotting
 * @property {boolean} plots_only
 * @property {boolean} from_video
 * @property {boolean} falling
 *
 * @typedef {object} Status
 * @property {Source[]} sources
 * @property {Alarm[]} alarms
 * @property {string} history Changes with the history of alarms.
 * @property {number} orders Changes with the zones and the limits.
 * @property {string | null} ended
 * @property {boolean} live
 * @property {boolean} device
 * @property {string | null} device_trouble
 * @property {boolean} recording
 *
 * @typedef {object} Track
 * @property {number} number
 * @property {"tentative" | "confirmed"} status
 * @property {number} bearing
 * @property {number} range_m
 * @property {number} course
 * @property {number} speed_kn
 * @property {number} cpa_m
 * @property {number} tcpa_s
 * @property {Pair} velocity
 * @property {Pair} relative_velocity
 * @property {"moving" | "fixed" | "unknown"} motion
 * @property {boolean} has_vector
 * @property {boolean} simulated
 * @property {boolean} alarm
 * @property {Pair} rank The lower, the more it matters: a class, and metres within the class.
 * @property {string | null} name
 * @property {number | null} mmsi
 * @property {"radar" | "both" | "ais"} sensor
 * @property {"no AIS" | "no echo" | null} [odd]
 * @property {boolean} [stale] Her AIS report is overdue.
 * @property {boolean} [aid] An AIS buoy or beacon.
 *
 * @typedef {object} AisAlignment What passing ships tell of the radar's errors.
 * @property {string} text
 * @property {{ seen: object, known: object } | null} correction As the device's `align` takes it.
 *
 * @typedef {object} Scene
 * @property {Pair[]} plots Bearings and ranges.
 * @property {Track[]} tracks
 * @property {number | null} sweep
 * @property {number | null} heading
 * @property {Pair | null} position Latitude and longitude, if places on the ground can be drawn.
 * @property {Record<Frame, number | null>} zero Where each kind of bearing begins in the picture, if that is known.
 * @property {boolean} over_ground
 * @property {boolean} true_courses
 * @property {string | null} why_relative
 * @property {string} zones_version
 * @property {AisAlignment | null} [alignment]
 * @property {{ number: number, zone: string | null }[]} alarms
 *
 * @typedef {"true" | "bow" | "ground" | "tracks"} Frame
 * @typedef {{ near_m: number, far_m: number, start: number, end: number, bearings: Frame }} Sector
 * @typedef {{ name: string, kind: "guard" | "exclude", on?: boolean } & (Sector | { corners: Pair[] })} Zone As it is ordered.
 */

export {};
