// A block of typed arrays in shared memory, little-endian:
//
//   | column count u32 | length u32 × count | column 0 | column 1 | ...     each column starts on a multiple of 4
//
// A layout names the columns in order. New columns may be added at its end, and read as empty in older blocks.

type TypedArray = Uint8Array | Int16Array | Int32Array;
interface ArrayType {
  readonly BYTES_PER_ELEMENT: number;
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): TypedArray;
}
export type BlockLayout = Record<string, ArrayType>;
export type BlockArrays<Shape extends BlockLayout> = {
  [Name in keyof Shape]: Shape[Name] extends Uint8ArrayConstructor
    ? Uint8Array
    : Shape[Name] extends Int16ArrayConstructor
      ? Int16Array
      : Int32Array;
};

const padded = (bytes: number): number => Math.ceil(bytes / 4) * 4;

export function allocateArrays<Shape extends BlockLayout>(
  layout: Shape,
  lengthOf: (name: keyof Shape) => number,
): SharedArrayBuffer {
  const names = Object.keys(layout);
  const header = [names.length, ...names.map(lengthOf)];
  const bytes = names.reduce((sum, name) => sum + padded(lengthOf(name) * layout[name].BYTES_PER_ELEMENT), 0);
  const block = new SharedArrayBuffer(header.length * 4 + bytes);
  new Uint32Array(block).set(header);
  return block;
}

export function writeArrays<Shape extends BlockLayout>(
  layout: Shape,
  values: Record<keyof Shape, ArrayLike<number>>,
): SharedArrayBuffer {
  const block = allocateArrays(layout, (name) => values[name].length);
  const columns = readArrays(layout, block);
  for (const name of Object.keys(layout)) columns[name].set(values[name]);
  return block;
}

export function readArrays<Shape extends BlockLayout>(layout: Shape, block: SharedArrayBuffer): BlockArrays<Shape> {
  const header = new Uint32Array(block);
  const columns: Record<string, TypedArray> = {};
  let offset = (header[0] + 1) * 4;
  Object.entries(layout).forEach(([name, Type], index) => {
    const length = index < header[0] ? header[index + 1] : 0;
    columns[name] = new Type(block, offset, length);
    offset += padded(length * Type.BYTES_PER_ELEMENT);
  });
  return columns as BlockArrays<Shape>;
}
