// A model as bytes, for its file and for its way back from the training's thread. Reading it copies none of its arrays.
//
// The bytes are a CRC-32 of all that follows, the length of the JSON, the JSON, and the typed arrays, each at a multiple
// of four. In the JSON, a typed array is an object that says where it is.
import { crc32 } from 'node:zlib';
import { version } from '../manifest.ts';
import type { Model } from './model.ts';

/** A model is derived, so each release reads only its own. Within a release, raise the number when the model changes. */
const FORMAT = `${version} 1`;

const HEAD_BYTES = 8;
const ARRAY_TYPES = { Uint32Array, Float32Array };

interface Placed {
  readonly typedArray: keyof typeof ARRAY_TYPES;
  /** From the start of the arrays, in bytes. */
  readonly offset: number;
  readonly length: number;
}

export function bytesOf(model: Model): Uint8Array<ArrayBuffer> {
  // An array that several parts share is written once.
  const places = new Map<Uint32Array | Float32Array, Placed>();
  let arrayBytes = 0;
  const json = JSON.stringify({ format: FORMAT, model }, (_key, value: unknown) => {
    if (!(value instanceof Uint32Array || value instanceof Float32Array)) return value;
    if (!places.has(value)) {
      const typedArray = value instanceof Uint32Array ? 'Uint32Array' : 'Float32Array';
      places.set(value, { typedArray, offset: arrayBytes, length: value.length });
      arrayBytes += value.byteLength;
    }
    return places.get(value);
  });

  const jsonBytes = Buffer.byteLength(json);
  const start = startOfArrays(jsonBytes);
  const bytes = Buffer.from(new ArrayBuffer(start + arrayBytes));
  bytes.writeUInt32LE(jsonBytes, 4);
  bytes.write(json, HEAD_BYTES);
  for (const [{ buffer, byteOffset, byteLength }, { offset }] of places)
    bytes.set(new Uint8Array(buffer, byteOffset, byteLength), start + offset);
  bytes.writeUInt32LE(crc32(bytes.subarray(4)));
  return bytes;
}

/** Whether the bytes are as they were written. */
export function isWhole(bytes: Buffer): boolean {
  return bytes.length >= HEAD_BYTES && bytes.readUInt32LE() === crc32(bytes.subarray(4));
}

/**
 * Nothing if another release wrote them.
 * @param bytes whole, and at a multiple of four in their buffer
 */
export function modelIn({ buffer, byteOffset, byteLength }: Uint8Array): Model | undefined {
  const bytes = Buffer.from(buffer, byteOffset, byteLength);
  const jsonBytes = bytes.readUInt32LE(4);
  const { format, model } = JSON.parse(bytes.toString('utf8', HEAD_BYTES, HEAD_BYTES + jsonBytes));
  const start = byteOffset + startOfArrays(jsonBytes);
  // A reviver would be called for every id, which takes far longer.
  const withArrays = (value: unknown): unknown => {
    if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
    if (!('typedArray' in value))
      return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, withArrays(member)]));
    const { typedArray, offset, length } = value as Placed;
    return new ARRAY_TYPES[typedArray](buffer as ArrayBuffer, start + offset, length);
  };
  return format === FORMAT ? (withArrays(model) as Model) : undefined;
}

function startOfArrays(jsonBytes: number): number {
  return HEAD_BYTES + 4 * Math.ceil(jsonBytes / 4);
}
