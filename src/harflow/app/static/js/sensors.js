// Motion events as rows of [seconds, ...channels], in the pipeline's units, axes and signs.

import { isAppleMobile } from "./platform.js";

export const AXES = ["x", "y", "z"];

const WAIT_SECONDS = 4; // for the first event, and for a sensor that is expected
const SETTLING_SECONDS = 1; // for any other sensor: a gyroscope wakes after the accelerometer
const SETTLING_EVENTS = 10;
const SILENCE_SECONDS = 1.5;
const RADIANS = Math.PI / 180;
// The specification has Android's signs. WebKit passes on Core Motion's, which are opposite.
const SIGN = isAppleMobile ? -1 : 1;

const READERS = {
  acc: (event) => scaled(event.accelerationIncludingGravity, AXES, SIGN),
  lin: (event) => scaled(event.acceleration, AXES, SIGN),
  // These are about x, y and z, unlike the angles of the same names in `deviceorientation`.
  gyro: (event) => scaled(event.rotationRate, ["alpha", "beta", "gamma"], RADIANS),
};

const KINDS = Object.keys(READERS);
const NAMES = { acc: "accelerometer", lin: "gravity-free acceleration", gyro: "gyroscope" };
const everSeen = new Set();

const INSECURE =
  "Browsers give motion sensors only to secure pages. Open this one over HTTPS, or as " +
  "localhost through “adb reverse”.";
const ABSENT =
  "No motion sensors answered. Open this page on a phone, and check that its browser lets " +
  "sites use motion sensors.";
const DENIED = `Access to motion sensors was denied. ${
  isAppleMobile
    ? "Close the browser fully, open this page again and choose Allow."
    : "Allow motion sensors in this site's settings, and reload."
}`;

function scaled(reading, keys, factor) {
  const values = keys.map((key) => reading?.[key]);
  return values.every(Number.isFinite) ? values.map((value) => value * factor) : null;
}

export function channelsOf(kinds, position) {
  const prefix = position ? `${position}.` : "";
  return kinds.flatMap((kind) => AXES.map((axis) => `${prefix}${kind}_${axis}`));
}

/** Why there can be no sensors here, if that is known without asking for them. */
export function obstacle() {
  if (!isSecureContext) return INSECURE;
  return "DeviceMotionEvent" in window ? null : ABSENT;
}

/** iOS asks the person, and only if this is called straight from a tap. */
export async function askPermission() {
  if (obstacle()) throw new Error(obstacle());
  const answer = await DeviceMotionEvent.requestPermission?.().catch(() => "denied");
  const setting = await navigator.permissions?.query({ name: "accelerometer" }).catch(() => null);
  if (answer === "denied" || setting?.state === "denied") throw new Error(DENIED);
}

/** The kinds that the device has, by its first events; or null while more may wake. */
function kindsIn(readings, expected, isLast) {
  const recent = readings.slice(-SETTLING_EVENTS);
  const kinds = KINDS.filter((kind) => recent.some((reading) => reading[kind]));
  const isAwaited = expected.some((kind) => !kinds.includes(kind));
  const isComplete = recent.every((reading) => KINDS.every((kind) => reading[kind]));
  const waited = readings.at(-1).seconds >= (isAwaited ? WAIT_SECONDS : SETTLING_SECONDS);
  return isLast || waited || (isComplete && recent.length === SETTLING_EVENTS) ? kinds : null;
}

/**
 * Calls `onRow(row, kinds)` until `signal` aborts. Time counts from the first event.
 * `onSilence(text)` tells that rows have stopped, and `onLate(text)` that a sensor is left out.
 */
export function listen(signal, needed, { onRow, onSilence, onLate, onFailure }) {
  const expected = [...needed, ...everSeen];
  const held = [];
  let kinds, origin, timer, missing, late;
  let last = -Infinity;
  const guarded = (action) => (event) => {
    try {
      if (!signal.aborted) action(event);
    } catch (error) {
      onFailure(error);
    }
  };
  const release = () => {
    for (const reading of held.splice(0)) {
      const values = kinds.flatMap((kind) => reading[kind]);
      if (signal.aborted || reading.seconds <= last || values.includes(null)) continue;
      last = reading.seconds;
      onRow([last, ...values], kinds);
    }
  };
  const onTimeout = guarded(() => {
    if (held.length) {
      kinds = kindsIn(held, expected, true);
      release();
    }
    if (last < 0) throw new Error(ABSENT);
    if (!signal.aborted) onSilence(`The ${NAMES[missing] ?? "sensors"} stopped.`);
  });
  const onEvent = guarded((event) => {
    const reading = Object.fromEntries(KINDS.map((kind) => [kind, READERS[kind](event)]));
    if (!reading.acc) return;
    origin ??= event.timeStamp;
    // Not `event.interval`: it is only nominal, and browsers disagree on its unit.
    reading.seconds = Math.round((event.timeStamp - origin) * 10) / 10_000;
    held.push(reading);
    kinds ??= kindsIn(held, expected);
    missing = kinds?.find((kind) => !reading[kind]);
    if (!missing) {
      clearTimeout(timer);
      timer = setTimeout(onTimeout, 1000 * SILENCE_SECONDS);
    }
    if (!kinds) return;
    release();
    const present = KINDS.filter((kind) => reading[kind]);
    for (const kind of present) everSeen.add(kind);
    if (late) return;
    late = present.find((kind) => !kinds.includes(kind));
    if (late) onLate(`The ${NAMES[late]} woke late and is left out. Start again to include it.`);
  });
  timer = setTimeout(onTimeout, 1000 * WAIT_SECONDS);
  window.addEventListener("devicemotion", onEvent, { signal });
}
