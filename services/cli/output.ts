// Data goes to stdout and messages to stderr. Control characters are escaped in messages, and in data that goes to a
// terminal, so that a document or a file name cannot send it escape sequences.

import { StringDecoder } from 'node:string_decoder';

/** The program that reads stdout has closed it, as `head` does. The command then ends quietly. */
export class ClosedPipe extends Error {}

const CONTROL = /\p{Cc}/gu;
const CONTROL_BESIDES_LAYOUT = /(?![\t\n]|\r\n|\r$)\p{Cc}/gu;

const escaped = (control: string): string => `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`;

export const asOneLine = (text: string): string => text.replace(CONTROL, escaped);

export function print(data: string | Uint8Array): Promise<void> {
  const { stdout } = process;
  return write(stdout.isTTY ? data.toString().replace(CONTROL_BESIDES_LAYOUT, escaped) : data);
}

/** Writes with no escaping: for binary data, or coloured text whose other parts have been through `asOneLine`. */
export function write(data: string | Uint8Array): Promise<void> {
  return new Promise((resolve, reject) => {
    process.stdout.write(data, (error?: NodeJS.ErrnoException | null) => {
      if (error) reject(error.code === 'EPIPE' ? new ClosedPipe() : error);
      else resolve();
    });
  });
}

export const printLines = (lines: string[]): Promise<void> => print(lines.map((line) => `${line}\n`).join(''));

export const printJson = (values: unknown[]): Promise<void> => printLines(values.map((value) => JSON.stringify(value)));

export async function printAll(chunks: AsyncIterable<Buffer>): Promise<void> {
  const decoder = process.stdout.isTTY ? new StringDecoder() : undefined;
  for await (const chunk of chunks) await print(decoder?.write(chunk) ?? chunk);
}

/** Prints a message for the user on stderr. */
export function tell(message: string): void {
  process.stderr.write(`${asOneLine(message)}\n`);
}

/** A number with commas between its thousands. */
export const figure = (count: number): string => count.toLocaleString('en');

/** Such as `1 file` or `1,200 files`. */
export const counted = (count: number, noun: string): string => `${figure(count)} ${noun}${count === 1 ? '' : 's'}`;

/** The first few, and how many more there are. */
export function someOf(names: string[], shown = 5): string {
  const more = names.length > shown ? ` and ${figure(names.length - shown)} more` : '';
  return names.slice(0, shown).join(', ') + more;
}
