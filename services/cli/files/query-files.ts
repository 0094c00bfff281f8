// Reads the text of a query, a library module or a model, and says where in it an error is.

import { readFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { decodeQueryText } from '../../gateway/query-text.ts';
import { hasCode } from '../client/api-error.ts';
import { CommandError, usageError } from '../exit-codes.ts';
import { describe, FileError } from './problems.ts';

/** `-` is standard input. */
export async function readQueryFile(file: string): Promise<string> {
  const isInput = file === '-';
  let text: string;
  try {
    text = decodeQueryText(await (isInput ? buffer(process.stdin) : readFile(file)));
  } catch (error) {
    throw new CommandError(`${isInput ? 'standard input' : file}: ${FileError.from(error).message}`);
  }
  if (isInput && text.trim() === '') throw usageError('standard input is empty');
  return text;
}

/** Gives an error in the text of `file` the form `file:line:column: message`, which editors can jump to. */
export function placedInFile(file: string, error: unknown): unknown {
  if (file === '-' || !hasCode(error, 'XQUERY_ERROR', 'INVALID_MODEL')) return error;
  const { line, column } = error.details;
  const place = `line ${line}, column ${column}: `;
  const message = error.message.slice(error.message.indexOf(place) + place.length);
  return new CommandError(describe({ file, line, column, code: error.code, message }));
}
