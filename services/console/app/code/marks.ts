// Errors and hints at places in the text of an editor. This file loads no editor, so any page may import it.

import { extensionsOf } from '../api/errors.ts';

export interface Mark {
  /** Both count from 1, and the column counts characters, as the API does. */
  line: number;
  column: number;
  message: string;
  severity: 'error' | 'warning';
}

/** Marks are right only for the text that the server saw. */
export interface MarkedText {
  text: string;
  marks: Mark[];
}

const LEADING_PLACE = /^line (\d+), column (\d+): /i;

/** No mark if the error has no place, or lies in a module other than `ownModule`. */
export function marksOfError(error: Error | null, ownModule?: string): Mark[] {
  const { line, column, module = ownModule } = extensionsOf(error);
  if (!error || !line || !column || module !== ownModule) return [];
  return [{ line, column, message: error.message.replace(LEADING_PLACE, ''), severity: 'error' }];
}

export function marksOfHints(hints: string[]): Mark[] {
  return hints.flatMap((hint) => {
    const [place, line, column] = LEADING_PLACE.exec(hint) ?? [];
    if (!place) return [];
    return { line: Number(line), column: Number(column), message: hint.slice(place.length), severity: 'warning' };
  });
}
