// Parses the Mermaid text of `Schema.classDiagram`, so that the console can draw part of it. We do not use Mermaid: it
// is many times the size of this console, and draws only whole diagrams, while a schema such as UBL has a thousand
// classes.

export interface DiagramClass {
  id: string;
  label: string;
  stereotype?: string;
  /** The named type from which it inherits its members and parts. */
  typeName?: string;
  hasText: boolean;
  members: string[];
  parts: { part: DiagramClass; bounds: string }[];
}

const CLASS = /^\s*class (\w+)(?:\["(.*)"\])?(?: \{\n([\s\S]*?)\n\s*\})?$/gm;
const PART = /^\s*(\w+) \*-- (?:"(.*)" )?(\w+)$/gm;
const INHERITANCE = /^\s*(\w+) <\|-- (\w+)$/gm;

const unescaped = (text: string): string => text.replace(/#(\d+);/g, (_, code) => String.fromCodePoint(Number(code)));

/** The classes for elements and groups, each with its inherited members and parts filled in. */
export function readClassDiagram(mermaid: string): DiagramClass[] {
  const classes = new Map<string, DiagramClass>();
  for (const [, id, label = id, body = ''] of mermaid.matchAll(CLASS)) {
    const lines = body.split('\n').flatMap((line) => line.trim() || []);
    const stereotype = /^<<(\w+)>>$/.exec(lines[0] ?? '')?.[1];
    const members = lines.slice(stereotype ? 1 : 0).map((line) => unescaped(line.replace(/^\+(\S+) (\S+)/, '@$2: $1')));
    classes.set(id, { id, label: unescaped(label), stereotype, members, hasText: false, parts: [] });
  }
  for (const [, whole, bounds = '', id] of mermaid.matchAll(PART)) {
    const part = classes.get(id);
    if (part) classes.get(whole)?.parts.push({ part, bounds });
  }
  const inheritances = [...mermaid.matchAll(INHERITANCE)].map(([, base, heir]) => [
    classes.get(base),
    classes.get(heir),
  ]);
  for (const [base, heir] of inheritances) if (heir && !base) heir.hasText = true;
  for (const [base, heir] of inheritances)
    if (heir && base)
      Object.assign(heir, { typeName: base.label, hasText: base.hasText, members: base.members, parts: base.parts });
  return [...classes.values()].filter(({ stereotype }) => stereotype !== 'abstract' && stereotype !== 'enumeration');
}
