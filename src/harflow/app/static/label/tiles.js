// The signals at any zoom, from the server's min/max pyramid. A level's column is 2^level samples.

const KEPT_TILES = 400;
const MOST_REQUESTS = 4; // so that a fast zoom leaves no queue of tiles that are out of view
const COARSEST_LEVEL = 40;

export class Tiles extends EventTarget {
  #tiles = new Map(); // the one used last comes last
  #requested = new Set();

  constructor({ rate, duration, channels, tileColumns }) {
    super();
    Object.assign(this, { rate, duration, size: tileColumns, stride: 2 * channels.length });
  }

  /**
   * About a column per pixel. `values` has, for each column, each channel's low and high. Until
   * a tile has come, a coarser one stands in for it.
   */
  columns({ start, end }, pixels) {
    const { rate, size, stride } = this;
    const level = Math.max(0, Math.round(Math.log2(((end - start) * rate) / pixels)));
    const seconds = 2 ** level / rate;
    const first = Math.floor(start / seconds);
    const count = Math.ceil(end / seconds) + 1 - first;
    const values = new Float32Array(count * stride).fill(Number.NaN);
    const [firstTile, lastTile] = [first, first + count - 1].map((at) => Math.floor(at / size));
    for (let index = firstTile; index <= lastTile; index += 1) {
      this.#request(level, index);
      const { tile, ratio } = this.#finest(level, index) ?? {};
      const stop = tile ? Math.min(first + count, (index + 1) * size) : 0;
      for (let column = Math.max(first, index * size); column < stop; column += 1) {
        const from = (Math.floor(column / ratio) % size) * stride;
        values.set(tile.subarray(from, from + stride), (column - first) * stride);
      }
    }
    for (const index of [firstTile - 1, lastTile + 1]) this.#request(level, index);
    return { level, start: first * seconds, seconds, count, stride, values };
  }

  #finest(level, index) {
    for (let ratio = 1, at = level; at <= COARSEST_LEVEL; at += 1, ratio *= 2) {
      const key = `${at}/${Math.floor(index / ratio)}`;
      const tile = this.#tiles.get(key);
      if (!tile) continue;
      this.#tiles.delete(key);
      this.#tiles.set(key, tile);
      return { tile, ratio };
    }
  }

  async #request(level, index) {
    const key = `${level}/${index}`;
    const exists = index >= 0 && index * this.size * 2 ** level < this.duration * this.rate;
    const isKnown = this.#tiles.has(key) || this.#requested.has(key);
    if (!exists || isKnown || this.#requested.size >= MOST_REQUESTS) return;
    this.#requested.add(key);
    try {
      const response = await fetch(`tiles/${key}`);
      if (!response.ok) throw new Error(response.statusText);
      this.#tiles.set(key, new Float32Array(await response.arrayBuffer()));
      if (this.#tiles.size > KEPT_TILES) this.#tiles.delete(this.#tiles.keys().next().value);
      this.dispatchEvent(new Event("change"));
    } catch {
      this.dispatchEvent(new Event("error"));
    } finally {
      this.#requested.delete(key);
    }
  }
}
