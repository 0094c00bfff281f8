// Problems with single files, printed as `file:line:column: message` so that editors can jump to them.

import { getSystemErrorMap } from 'node:util';
import { hasCode, type Violation } from '../client/api-error.ts';
import { messageOf } from '../exit-codes.ts';
import { asOneLine } from '../output.ts';

export interface Problem {
  file: string;
  line?: number;
  column?: number;
  code: string;
  message: string;
  /** For a broken Schematron rule: its id, if it has one. */
  rule?: string;
}

/** A fault of the file system or of an archive, which concerns one file only. */
export class FileError extends Error {
  static from(cause: unknown): FileError {
    if (cause instanceof FileError) return cause;
    const { errno, syscall } = cause as NodeJS.ErrnoException;
    const inWords = syscall && errno ? getSystemErrorMap().get(errno)?.[1] : undefined;
    return new FileError(inWords ?? messageOf(cause), { cause });
  }
}

/**
 * The error codes that one document can cause. Any other error would also hit the next file, so it ends the command.
 */
export const CODES_OF_A_FILE = ['MALFORMED_XML', 'INVALID_DOCUMENT', 'LIMIT_EXCEEDED', 'BAD_USER_INPUT', 'TIMEOUT'];

/** The problems that an error stands for. It is rethrown unless this file caused it. */
export function problemsFrom(file: string, error: unknown): Problem[] {
  if (error instanceof FileError) return [{ file, code: 'FILE_ERROR', message: error.message }];
  if (!hasCode(error, ...CODES_OF_A_FILE, 'INVALID_SCHEMA')) throw error;
  const { violations, line, column } = error.details;
  if (violations?.length) return violations.map((violation) => problemOf(file, violation));
  const place = `line ${line}, column ${column}: `;
  const at = error.message.indexOf(place);
  return [{ file, line, column, code: error.code, message: error.message.slice(at < 0 ? 0 : at + place.length) }];
}

export function problemOf(file: string, { line, column, message, rule }: Violation): Problem {
  const place = { file, line: line ?? undefined, column: column ?? undefined };
  return { ...place, code: 'INVALID_DOCUMENT', message, ...(rule && { rule }) };
}

export function describe({ file, line, column, message, rule }: Problem): string {
  // Published rules often start their messages with their ids.
  const id = rule === undefined || message.replace(/^\[/, '').startsWith(rule) ? '' : `[${rule}] `;
  return asOneLine(`${file}${line === undefined ? '' : `:${line}:${column}`}: ${id}${message}`);
}

/** Sorts by file name. Sorting is stable, so one file's problems keep their order. */
export const byFile = (a: { file: string }, b: { file: string }): number =>
  a.file < b.file ? -1 : Number(a.file > b.file);
