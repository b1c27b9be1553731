// Times as people read them: on the recording's clock if it has dates, and else from its start.

const DAY = 86_400;
// biome-ignore format: a scale
const STEPS = [
  0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800,
  3600, 7200, 10_800, 21_600, 43_200, DAY,
];
const DATE = { weekday: "short", day: "numeric", month: "short", timeZone: "UTC" };

function digital(seconds, decimals, withHours) {
  const exact = Number(seconds.toFixed(decimals));
  const [hours, minutes] = [Math.floor(exact / 3600), Math.floor(exact / 60) % 60];
  const rest = (exact % 60).toFixed(decimals).padStart(decimals ? decimals + 3 : 2, "0");
  if (!(hours || withHours)) return `${minutes}:${rest}`;
  return `${hours}:${String(minutes).padStart(2, "0")}:${rest}`;
}

export function length(seconds) {
  if (seconds < 60) return `${Number(seconds.toFixed(seconds < 10 ? 2 : 1))} s`;
  return seconds < 3600 ? `${(seconds / 60).toFixed(1)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

export class Clock {
  /** `offsets` are [from which second, what to add to a second for the local time since 1970]. */
  constructor(offsets) {
    this.offsets = offsets;
    this.isDated = offsets.length > 0;
  }

  #offset = (time) =>
    (this.offsets.findLast(([from]) => from <= time) ?? this.offsets[0])?.[1] ?? 0;

  date(time) {
    if (!this.isDated) return "";
    return new Date(1000 * (time + this.#offset(time))).toLocaleDateString([], DATE);
  }

  time(time, decimals) {
    const local = Number((time + this.#offset(time)).toFixed(decimals));
    return digital(this.isDated ? local % DAY : local, decimals, this.isDated);
  }

  /** At most `most` round times in a stretch, as [time, text]. */
  ticks({ start, end }, most) {
    const least = (end - start) / most;
    const step = STEPS.find((each) => each >= least) ?? DAY * Math.ceil(least / DAY);
    const decimals = Math.max(0, -Math.floor(Math.log10(step)));
    const offset = this.#offset(start);
    const ticks = [];
    for (let at = Math.ceil((start + offset) / step); at * step - offset <= end; at += 1) {
      const time = at * step - offset;
      const text = this.time(time, decimals);
      if (!this.isDated || step < 60) ticks.push([time, text]);
      else ticks.push([time, text === "0:00:00" ? this.date(time + 1) : text.slice(0, -3)]);
    }
    return ticks;
  }
}
