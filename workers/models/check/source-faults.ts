// Errors that name a place in a model's source.

import { placeAfter, XylemError } from '../../protocol/errors.ts';
import type { WrittenXPath } from '../format/model.ts';

/** Thrown by checks that do not have the source at hand. `placed` turns it into INVALID_MODEL. */
export class ModelFault extends Error {
  readonly at: number;

  constructor(at: number, message: string) {
    super(message);
    this.at = at;
  }
}

/** `at` is an offset in the source, or a piece of the syntax tree. */
export function refuse(at: number | { loc?: { start: number } }, message: string): never {
  throw new ModelFault(typeof at === 'number' ? at : (at.loc?.start ?? 0), message);
}

export function invalidModel(source: string, at: number, message: string): XylemError {
  return XylemError.at('INVALID_MODEL', placeAfter(source.slice(0, at)), message);
}

export function placed<Result>(source: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw error instanceof ModelFault ? invalidModel(source, error.at, error.message) : error;
  }
}

/** Where a character of an XPath is written in the source. They differ by escapes, and by a block's indentation. */
export function offsetInSource(source: string, xpath: WrittenXPath, offset: number): number {
  return source.startsWith('"""', xpath.from) ? inBlock(source, xpath, offset) : inString(source, xpath, offset);
}

function inString(source: string, { from, to }: WrittenXPath, offset: number): number {
  const written = /\\u\{([0-9a-f]+)\}|\\u[0-9a-f]{4}|\\.|./isy;
  written.lastIndex = from + 1;
  for (let passed = 0; passed < offset && written.lastIndex < to - 1; ) {
    const codePoint = written.exec(source)?.[1];
    passed += codePoint && Number.parseInt(codePoint, 16) > 0xffff ? 2 : 1;
  }
  return written.lastIndex;
}

/** A block string loses only white space and backslashes, so its other characters are met in the source in order. */
function inBlock(source: string, { text, from, to }: WrittenXPath, offset: number): number {
  let at = from + '"""'.length;
  for (let index = 0; index <= offset && index < text.length; index++) {
    if (/[ \t\n]/.test(text[index])) continue;
    at = source.indexOf(text[index], at);
    if (index === offset) break;
    at++;
  }
  return Math.min(at, to);
}
