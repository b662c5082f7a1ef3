// Ranges and bearings as people read them.

export const UNITS = { nm: { name: "NM", metres: 1852 }, km: { name: "km", metres: 1000 } };

export const RADIANS = Math.PI / 180;

export const wrap = (degrees) => ((degrees % 360) + 360) % 360;

/** A round number that divides `span` into at most `most` parts. */
export function roundStep(span, most) {
  const least = span / most;
  const decade = 10 ** Math.floor(Math.log10(least));
  return decade * [1, 2, 5, 10].find((factor) => factor * decade >= least);
}

export const plain = (number) => String(Number(number.toPrecision(6)));

export const whole = (number) => number.toLocaleString("en");

export function rangeFigure(metres, unit) {
  const range = metres / unit.metres;
  return range.toFixed(range < 10 ? 3 : 2);
}

export const formatRange = (metres, unit) => `${rangeFigure(metres, unit)} ${unit.name}`;

export const bearingFigure = (degrees) => ((Math.round(wrap(degrees) * 10) % 3600) / 10).toFixed(1).padStart(5, "0");

/** T marks a bearing that is known to be from true north, and R any other. */
export const degreesSign = (isTrue) => (isTrue ? "° T" : "° R");

export const formatBearing = (degrees, isTrue) => bearingFigure(degrees) + degreesSign(isTrue);

/** The `metres` in "1.25", "1,25", "4,281 m" or "2 km", or else its `fault`. A bare number is in `unit`. */
export function parseRange(text, unit) {
  const [, figure = "", name] = text.trim().toLowerCase().match(/^([\d.,]+)\s*(m|km|nm)?$/) ?? [];
  const grouped = /^[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(figure);
  if (grouped && name !== "m") return { fault: `The comma in ${figure} may mark thousands or decimals. Use a point, or add m.` };
  const metres = Number(grouped ? figure.replaceAll(",", "") : figure.replace(",", ".")) * (name === "m" ? 1 : (UNITS[name] ?? unit).metres);
  return metres > 0 ? { metres } : { fault: "Write the range as 1.25, 1.25 NM, 2.3 km or 850 m." };
}

/** Seconds since 1970, in UTC. Today's date is left out unless it is asked for. */
export function formatTime(utc, dated = false) {
  const [date, time] = new Date(utc * 1000).toISOString().split(/[T.]/);
  return `${dated || !new Date().toISOString().startsWith(date) ? `${date} ` : ""}${time} UTC`;
}

/** Metres east and north of the radar, or to starboard and ahead. */
export const toPlane = ({ bearing, rangeM }) => [rangeM * Math.sin(bearing * RADIANS), rangeM * Math.cos(bearing * RADIANS)];

export const toPolar = (east, north) => ({ bearing: wrap(Math.atan2(east, north) / RADIANS), rangeM: Math.hypot(east, north) });
