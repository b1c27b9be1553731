// Files for the pipeline.

/** Local time, as in 20260131-094500. */
export function stamp(date = new Date()) {
  const local = new Date(date - 60_000 * date.getTimezoneOffset());
  return local.toISOString().slice(0, 19).replace(/[-:]/g, "").replace("T", "-");
}

/** Text gets an apostrophe where a spreadsheet would run it; `harflow add` takes that off. */
function cell(value) {
  if (typeof value === "number") return String(Number(value.toFixed(6)));
  const text = /^[=+\-@\t\r]/.test(value) ? `'${value}` : value;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export const csvLine = (values) => `${values.map(cell).join(",")}\n`;

const withUnit = (channel) => `${channel} (${/gyro_.$/.test(channel) ? "rad/s" : "m/s^2"})`;

export const trialHeader = (trial) =>
  csvLine(["time", "subject", "trial", "label", ...trial.channels.map(withUnit)]);

/** A trial's rows, each once. Those that overlapping blocks share get the later one's label. */
export function trialLines(trial, blocks) {
  const lines = [];
  let written = -Infinity;
  for (const [index, { label, rows }] of blocks.entries()) {
    const until = blocks[index + 1]?.start ?? Infinity;
    for (const [time, ...values] of rows) {
      if (time <= written || time >= until) continue;
      written = time;
      lines.push(csvLine([time, trial.subject, trial.id, label, ...values]));
    }
  }
  return lines.join("");
}

export function download(words, suffix, parts) {
  const plain = (word) => word.replace(/[^\p{L}\p{N}-]+/gu, "_").slice(0, 40);
  const type = suffix === "csv" ? "text/csv" : "application/json";
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob(parts, { type }));
  link.download = `${words.map(plain).join("-")}.${suffix}`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
