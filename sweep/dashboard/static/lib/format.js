// Numbers as people read them.

export const count = (value) => value.toLocaleString("en");

export const counted = (value, noun) => `${count(value)} ${noun}${value === 1 ? "" : "s"}`;

function scaled(value, suffixes) {
  let power = 0;
  for (; value >= 999.5 && power < suffixes.length - 1; power++) value /= 1000;
  return `${Number(value.toPrecision(3))}${suffixes[power]}`;
}

export const bytes = (value) => scaled(value, [" B", " kB", " MB", " GB", " TB", " PB"]);

export const large = (value) =>
  value >= 999.5 && value < 999_500
    ? count(Math.round(value))
    : scaled(value, ["", "", " million", " billion", " trillion"]);

export const brief = (value) => scaled(value, ["", " k", " M", " G"]);

// Rounded down: 100% means that all is done.
export function percent(status) {
  const tenths = Math.floor((1000 * status.chunks_done) / (status.chunks_total || 1));
  return `${tenths % 1000 ? (tenths / 10).toFixed(1) : tenths / 10}%`;
}

export function duration(seconds) {
  if (seconds < 9.95) return `${seconds.toFixed(1)} s`;
  const s = Math.round(seconds);
  const [minutes, hours, days] = [60, 3600, 86400].map((unit) => Math.floor(s / unit));
  if (days) return `${count(days)} d ${hours % 24} h`;
  if (hours) return `${hours} h ${minutes % 60} min`;
  return minutes ? `${minutes} min ${s % 60} s` : `${s} s`;
}

// In the reader's time zone, with the date unless it is today.
export function moment(epochSeconds) {
  const date = new Date(1000 * epochSeconds);
  if (Number.isNaN(date.getTime())) return "an invalid date";
  const now = new Date();
  const day = date.toDateString() === now.toDateString() ? {} : { day: "numeric", month: "short" };
  const year = date.getFullYear() === now.getFullYear() ? {} : { year: "numeric" };
  return date.toLocaleString("en-GB", { ...year, ...day, hour: "2-digit", minute: "2-digit" });
}

export const storeName = (status) => status.name || status.store.split(/[\\/]/).pop();
