// Reads a local file in its own encoding: to tell whether it is XML, to search it, or to show a line that the server refused.

const HEAD_BYTES = 256;
const LINES_BEFORE = 2;
const CHARACTERS_AROUND = 60;

export interface ExcerptLine {
  number: number;
  before: string;
  /** The character where the error is. Only the last line has one. */
  marked?: string;
  after?: string;
}

function encodingOf(head: Uint8Array): string {
  const [first, second] = head;
  if ((first === 0xff && second === 0xfe) || (first === 0x3c && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second === 0x3c)) return 'utf-16be';
  const declared = /^\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)/.exec(new TextDecoder().decode(head))?.[1];
  try {
    return new TextDecoder(declared).encoding;
  } catch {
    return 'utf-8';
  }
}

const headOf = async (file: Blob): Promise<Uint8Array> => new Uint8Array(await file.slice(0, HEAD_BYTES).arrayBuffer());

/** The text of an XML file, in the encoding that its first bytes or its declaration show. */
export async function textOf(file: Blob): Promise<string> {
  return new TextDecoder(encodingOf(await headOf(file))).decode(await file.arrayBuffer());
}

export async function hasXmlDeclaration(file: Blob): Promise<boolean> {
  const head = await headOf(file);
  return /^\s*<\?xml\s/.test(new TextDecoder(encodingOf(head)).decode(head));
}

/** The text around an error's position, with the lines before it. `line` and `column` count from 1, in characters. */
export async function excerptAt(file: Blob, line: number, column: number): Promise<ExcerptLine[]> {
  const reader = file
    .stream()
    .pipeThrough(new TextDecoderStream(encodingOf(await headOf(file))))
    .getReader();
  const lines: ExcerptLine[] = [];
  let current = { number: 1, before: '', marked: '', after: '' };
  let [place, previous, isComplete] = [0, '', false];
  for (let chunk = await reader.read(); !chunk.done && !isComplete; chunk = await reader.read()) {
    for (const character of chunk.value) {
      const endsPair = previous === '\r' && character === '\n';
      previous = character;
      if (endsPair) continue;
      const endsLine = character === '\r' || character === '\n';
      isComplete = current.number === line && (endsLine || place > column + CHARACTERS_AROUND);
      if (isComplete) break;
      if (endsLine) {
        if (current.number >= line - LINES_BEFORE) lines.push({ number: current.number, before: current.before });
        current = { number: current.number + 1, before: '', marked: '', after: '' };
        place = 0;
        continue;
      }
      place++;
      if (current.number < line) current.before += place <= 2 * CHARACTERS_AROUND ? character : '';
      else if (place > column) current.after += character;
      else if (place === column) current.marked = character;
      else if (place >= column - CHARACTERS_AROUND) current.before += character;
      else current.before = '…';
    }
  }
  await reader.cancel();
  return [...lines, { ...current, marked: current.marked || ' ' }];
}
