import { toText } from '../../query/xpath1/values.ts';
import type { Cell } from './columns.ts';

export type RowFormat = 'csv' | 'jsonl';

interface Lines {
  header: string;
  line(cells: Cell[]): string;
}

/** Without it, Excel reads a CSV file in the system's legacy encoding. */
const BYTE_ORDER_MARK = '\ufeff';
/**
 * The start of a cell that a spreadsheet would run as a formula. East Asian locales accept the full-width signs too.
 */
const FORMULA_START = /^(?:[\t\r\n]|\s*[=+\-@＝＋－＠])/;
/** A signed number, which is safe although it starts like a formula. It may use a decimal point or a decimal comma. */
const SIGNED_NUMBER = /^ *[+-](?:[0-9]+(?:[.,][0-9]+)*\.?|[.,][0-9]+)(?:e[+-]?[0-9]+)?%? *$/i;
/** Semicolons and tabs are quoted too, because spreadsheets in some locales split at them. */
const NEEDS_QUOTES = /[",;\t\r\n]|^$/;

function csvField(cell: Cell): string {
  if (cell === null) return '';
  if (typeof cell !== 'string') return toText(cell);
  const text = FORMULA_START.test(cell) && !SIGNED_NUMBER.test(cell) ? `'${cell}` : cell;
  return NEEDS_QUOTES.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** A line as in https://www.rfc-editor.org/rfc/rfc4180. Readers skip blank lines, so a lone null is written as `""`. */
const csvLine = (cells: Cell[]): string => `${cells.map(csvField).join(',') || '""'}\r\n`;

export const FORMATS: Record<RowFormat, (names: string[]) => Lines> = {
  csv: (names) => ({ header: BYTE_ORDER_MARK + csvLine(names), line: csvLine }),
  jsonl: (names) => {
    const keys = names.map((name, index) => `${index === 0 ? '{' : ','}${JSON.stringify(name)}:`);
    return {
      header: '',
      line: (cells) => {
        let line = '';
        for (let index = 0; index < cells.length; index++) line += keys[index] + JSON.stringify(cells[index]);
        return `${line}}\n`;
      },
    };
  },
};
