// libdeflate always ends its stream, and says nowhere at which bit. This reads the stream (RFC 1951) to find out.

const END_OF_BLOCK = 256;
const ORDER_OF_LENGTHS = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
const FIXED_SYMBOLS = Array.from({ length: 288 }, (_, at) => (at < 144 || at >= 280 ? 8 : at < 256 ? 9 : 7));
const FIXED_DISTANCES = Array.from({ length: 32 }, () => 5);

/** The same data, in a stream that another can follow. */
export function leftOpen(stream: Uint8Array): Uint8Array {
  // With room for an empty stored block, which ends at a whole byte.
  const bytes = Buffer.concat([stream, Buffer.alloc(5)]);
  const bits = new Bits(bytes);
  let start: number;
  let isLast: number;
  do {
    start = bits.at;
    isLast = bits.take(1);
    skipBlock(bits);
  } while (!isLast);
  bytes.writeUInt8(bytes.readUInt8(start >> 3) ^ (1 << (start & 7)), start >> 3);
  return bytes.subarray(0, bytes.writeUInt32LE(0xffff0000, Math.ceil((bits.at + 3) / 8)));
}

class Bits {
  at = 0;
  readonly #view: DataView;

  constructor(bytes: Buffer) {
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  take(count: number): number {
    const value = this.#peek() & ((1 << count) - 1);
    this.at += count;
    return value;
  }

  symbol(table: Uint16Array): number {
    const entry = table[this.#peek() & (table.length - 1)] as number;
    this.at += entry & 15;
    return entry >> 4;
  }

  #peek(): number {
    return this.#view.getInt32(this.at >> 3, true) >> (this.at & 7);
  }
}

function skipBlock(bits: Bits): void {
  const type = bits.take(2);
  if (type === 0) {
    bits.take(-bits.at & 7);
    const length = bits.take(16);
    bits.at += 16 + length * 8;
    return;
  }
  const [symbols, distances] = type === 1 ? [tableOf(FIXED_SYMBOLS), tableOf(FIXED_DISTANCES)] : readTables(bits);
  for (let symbol = bits.symbol(symbols); symbol !== END_OF_BLOCK; symbol = bits.symbol(symbols)) {
    if (symbol < END_OF_BLOCK) continue;
    // A match: the extra bits of its length, then its distance with its own.
    if (symbol >= 265 && symbol < 285) bits.at += (symbol - 261) >> 2;
    const distance = bits.symbol(distances);
    if (distance >= 4) bits.at += (distance >> 1) - 1;
  }
}

function readTables(bits: Bits): [Uint16Array, Uint16Array] {
  const [symbols, distances, count] = [bits.take(5) + 257, bits.take(5) + 1, bits.take(4) + 4];
  const ofLengths = ORDER_OF_LENGTHS.map(() => 0);
  for (const at of ORDER_OF_LENGTHS.slice(0, count)) ofLengths[at] = bits.take(3);
  const [table, lengths] = [tableOf(ofLengths), [] as number[]];
  while (lengths.length < symbols + distances) {
    const symbol = bits.symbol(table);
    const times = symbol < 16 ? 1 : symbol === 18 ? bits.take(7) + 11 : bits.take(symbol - 14) + 3;
    lengths.push(...Array(times).fill(symbol < 16 ? symbol : symbol === 16 ? lengths.at(-1) : 0));
  }
  return [tableOf(lengths.slice(0, symbols)), tableOf(lengths.slice(symbols))];
}

/** From the next bits to their symbol, with the length of its code in the low four bits. */
function tableOf(lengths: readonly number[]): Uint16Array {
  const longest = Math.max(...lengths);
  const table = new Uint16Array(1 << longest);
  for (let [length, code] = [1, 0]; length <= longest; length++, code <<= 1) {
    for (let symbol = lengths.indexOf(length); symbol >= 0; symbol = lengths.indexOf(length, symbol + 1), code++) {
      let reversed = 0;
      for (let bit = 0; bit < length; bit++) reversed = (reversed << 1) | ((code >> bit) & 1);
      for (let at = reversed; at < table.length; at += 1 << length) table[at] = (symbol << 4) | length;
    }
  }
  return table;
}
