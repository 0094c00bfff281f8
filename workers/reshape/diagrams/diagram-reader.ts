// Parses a class diagram line by line. Mermaid and PlantUML are so alike that one parser reads both.

import { XylemError } from '../../protocol/errors.ts';
import type { Occurrence } from '../../schema/components.ts';

export interface Line {
  text: string;
  number: number;
}

export interface UmlClass {
  id: string;
  /** Its label, or its id if it has none. */
  name: string;
  /** Where it is first mentioned. */
  line: Line;
  stereotypes: Line[];
  members: Line[];
  parts: (Occurrence & { part: UmlClass; line: Line })[];
  parents: { parent: UmlClass; line: Line }[];
}

export function refuse({ number }: Line, cause: string): never {
  throw XylemError.at('INVALID_SCHEMA', { line: number, column: 1 }, cause);
}

const MAX_LINE_LENGTH = 2000;
const WORD = String.raw`[\p{L}\p{M}\p{N}_]+`;
const ID = String.raw`(?:\x60[^\x60]+\x60|"[^"]+"|${WORD}(?:[.-]${WORD})*)`;
const pattern = (source: string): RegExp => new RegExp(`^${source}$`, 'u');

/** Statements that only affect how the diagram is drawn. They are ignored. */
const DECORATION =
  /^(?:classDiagram(?:-v2)?$|@startuml|@enduml|(?:left to right|top to bottom) direction$|acc(?:Title|Descr)\s*:|!(?:theme|pragma) |(?:direction|title|caption|header|footer|scale|skinparam|hide|show|style|classDef|cssClass|click|link|callback|note|legend)(?: |$))/;
const BLOCKS: [start: RegExp, end: RegExp][] = [
  [/^---$/, /^---$/],
  [/^\/'(?!.*'\/$)/, /'\/$/],
  [/^(?:skinparam|accDescr)\b.*\{$/, /^\}$/],
  [/^<style>$/, /^<\/style>$/],
  [/^note (?:left|right|top|bottom|as|on)\b[^:]*$/, /^end ?note$/],
  [/^legend(?: (?:left|right|top|bottom|center))*$/, /^end ?legend$/],
];
const GROUPING = /^(?:namespace|package|together)\b[^{]*\{$/;
const CLASS = pattern(
  String.raw`(?<keyword>abstract class|abstract|class|enum)\s+(?<id>${ID})(?:\s*\["(?<label>[^"]*)"\]|\s+as\s+(?<alias>${ID}))?` +
    String.raw`(?::::[\w-]+)?(?<stereotypes>(?:\s*<<[^<>]+>>)*)(?:\s+#\w+)?(?:\s+extends\s+(?<parent>${ID}))?\s*(?:\{(?<body>.*))?`,
);
const RELATION = pattern(
  String.raw`(?<left>${ID})\s*(?:"(?<leftBounds>[^"]*)"\s*)?(?<leftEnd><\||[*o<])?(?<stroke>-+(?:(?:\[[^\]]*\]|up|down|left|right|[udlr])-+)?|\.\.+)` +
    String.raw`(?<rightEnd>\|>|[*>]|o(?=[\s"]))?\s*(?:"(?<rightBounds>[^"]*)"\s*)?(?<right>${ID})\s*(?::.*)?`,
);
const MEMBER = pattern(String.raw`(?<id>${ID})\s*:\s*(?<member>.+)`);
const ANNOTATION = pattern(String.raw`(?<stereotype><<[^<>]+>>)\s*(?<id>${ID})`);

const unquoted = (id: string): string => id.replace(/^[`"]|[`"]$/g, '');

export function boundsOf(text: string | undefined, line: Line): Occurrence {
  const [, least, most] = /^(?:([0-9]+)\.\.)?([0-9]+|\*|n|many)$/.exec(text?.replaceAll(' ', '') ?? '1') ?? [];
  if (!most) refuse(line, `expected a multiplicity such as 1, 0..1, *, 1..* or 2..4, found "${text}"`);
  const max = /[0-9]/.test(most) ? Number(most) : null;
  const min = least === undefined ? (max ?? 0) : Number(least);
  if (max !== null && max < Math.max(min, 1)) refuse(line, `the multiplicity ${text} allows nothing`);
  return { min, max };
}

export function readDiagram(diagram: string): UmlClass[] {
  const reader = new DiagramReader();
  for (const [index, text] of diagram.split(/\r\n?|\n/).entries())
    reader.read({ text: text.trim(), number: index + 1 });
  return reader.finish();
}

class DiagramReader {
  private readonly classes = new Map<string, UmlClass>();
  private readonly groupings: Line[] = [];
  private body: { of: UmlClass; line: Line } | undefined;
  private block: { end: RegExp; line: Line } | undefined;

  read(line: Line): void {
    const { text } = line;
    if (text.length > MAX_LINE_LENGTH) refuse(line, `a line holds at most ${MAX_LINE_LENGTH} characters`);
    if (this.block) {
      if (this.block.end.test(text)) this.block = undefined;
    } else if (/^(?:$|%%|'|\/'.*'\/$|```)/.test(text)) return;
    else if (this.body) this.readBody(this.body.of, line);
    else this.readStatement({ ...line, text: text.replace(/;$/, '') });
  }

  finish(): UmlClass[] {
    const unclosed = this.block?.line ?? this.body?.line ?? this.groupings.at(-1);
    if (unclosed) refuse(unclosed, 'what starts here is never closed');
    return [...this.classes.values()];
  }

  private classOf(written: string, line: Line): UmlClass {
    const id = unquoted(written);
    const found = this.classes.get(id) ?? { id, name: id, line, stereotypes: [], members: [], parts: [], parents: [] };
    this.classes.set(id, found);
    return found;
  }

  private readStatement(line: Line): void {
    const { text } = line;
    const relation = RELATION.exec(text)?.groups;
    const declaration = CLASS.exec(text)?.groups;
    const member = (MEMBER.exec(text) ?? ANNOTATION.exec(text))?.groups;
    const [, end] = BLOCKS.find(([start]) => start.test(text)) ?? [];
    // Try classes, members and relations before decorations, because a class may be named `title` or `note`.
    if (declaration) this.declare(declaration, line);
    else if (member && !/^acc(?:Title|Descr)$/.test(member.id))
      this.addMember(this.classOf(member.id, line), { ...line, text: member.member ?? member.stereotype });
    else if (relation && (relation.leftEnd || relation.rightEnd || /--|\.\.|\s-\s/.test(text)))
      this.relate(relation, line);
    else if (end) this.block = { end, line };
    else if (GROUPING.test(text)) this.groupings.push(line);
    else if (text === '}' ? !this.groupings.pop() : !DECORATION.test(text) || /[*|o]--|--[*|o]/.test(text))
      refuse(line, `expected a class, a member, a part (*--) or inheritance (<|--), found ${JSON.stringify(text)}`);
  }

  private declare({ keyword, id, label, alias, stereotypes, parent, body }: Record<string, string>, line: Line): void {
    const [key, name] = alias?.startsWith('"') || alias === undefined ? [id, label ?? alias] : [alias, id];
    const declared = this.classOf(key, line);
    if (name !== undefined) declared.name = unquoted(name);
    if (keyword !== 'class')
      declared.stereotypes.push({ ...line, text: keyword === 'enum' ? 'enumeration' : 'abstract' });
    for (const [text] of stereotypes.matchAll(/<<[^<>]+>>/g)) this.addMember(declared, { ...line, text });
    if (parent) declared.parents.push({ parent: this.classOf(parent, line), line });
    if (body === undefined) return;
    this.body = { of: declared, line };
    this.readBody(declared, { ...line, text: body.trim() });
  }

  private readBody(owner: UmlClass, line: Line): void {
    const isLast = line.text.endsWith('}') && !/\{[^{}]*\}$/.test(line.text);
    const text = isLast ? line.text.slice(0, -1).trim() : line.text;
    if (isLast) this.body = undefined;
    const isSeparator = /^(?:(--|\.\.|==|__)(?:.*\1)?|-+)$/.test(text);
    if (text && !isSeparator) this.addMember(owner, { ...line, text });
  }

  private addMember(owner: UmlClass, line: Line): void {
    const [, stereotype] = /^<<(.+)>>$/.exec(line.text) ?? [];
    if (stereotype) owner.stereotypes.push({ ...line, text: stereotype.trim() });
    else owner.members.push(line);
  }

  private relate(groups: Record<string, string>, line: Line): void {
    const { leftEnd = '', rightEnd = '', stroke, leftBounds, rightBounds } = groups;
    if (stroke.includes('[hidden]')) return;
    const [left, right] = [this.classOf(groups.left, line), this.classOf(groups.right, line)];
    const ends = stroke[0] === '-' ? `${leftEnd} ${rightEnd}` : '';
    if (ends === '<| ') right.parents.push({ parent: left, line });
    else if (ends === ' |>') left.parents.push({ parent: right, line });
    else if (/^[*o] >?$/.test(ends)) left.parts.push({ ...boundsOf(rightBounds, line), part: right, line });
    else if (/^<? [*o]$/.test(ends)) right.parts.push({ ...boundsOf(leftBounds, line), part: left, line });
    else
      refuse(line, 'a DTD has parts (*--) and inheritance (<|--), but no other relation; an IDREF attribute can refer');
  }
}
