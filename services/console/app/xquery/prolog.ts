// Reads what a query or a library module declares, well enough for completion, even while it has errors.

import { NAME, QUALIFIED_NAME, tokenise } from './tokens.ts';

export interface Declared {
  /** As written, with its prefix. A variable's starts with `$`. */
  name: string;
  /** A function's parameters in brackets, and its type. */
  signature: string;
  isPrivate: boolean;
}

export interface Prolog {
  /** Set for a library module. */
  module?: { prefix: string; namespace: string };
  /** By prefix. The default namespace of elements has the prefix ''. */
  namespaces: Map<string, string>;
  imported: Set<string>;
  declared: Declared[];
  /** Where another import or declaration of a namespace can be put. */
  start: number;
}

const LITERAL = `(?:"(?<double>[^"]*)"|'(?<single>[^']*)')`;
const BINDING = new RegExp(
  String.raw`\b(?<verb>declare|module|import\s+module)\s+(?:namespace\s+(?<prefix>${NAME})\s*=|default\s+element\s+namespace)\s*${LITERAL}`,
  'gu',
);
const DECLARATION = new RegExp(
  String.raw`\bdeclare\s+((?:%[^%;{]*?)*?)(?:variable\s+(\$${QUALIFIED_NAME})|function\s+(${QUALIFIED_NAME})\s*(\([^{;]*))`,
  'gu',
);
const HEADING = /^(?:\s*xquery\s+(?:version|encoding)\b[^;]*;)?(?:\s*module\s+namespace\b[^;]*;)?/;

/** Each comment becomes as many spaces, so that every offset stays as it is. */
function withoutComments(text: string): string {
  let blanked = '';
  for (const token of tokenise(text).tokens)
    if (token.kind === 'comment') blanked += text.slice(blanked.length, token.from) + ' '.repeat(token.text.length);
  return blanked + text.slice(blanked.length);
}

export function readProlog(text: string): Prolog {
  const code = withoutComments(text);
  const prolog: Prolog = {
    namespaces: new Map(),
    imported: new Set(),
    declared: [...code.matchAll(DECLARATION)].map(([, annotations, variable, name, signature = '']) => ({
      name: variable ?? name,
      signature: signature.replaceAll(/\s+/g, ' ').trim(),
      isPrivate: annotations.includes('%private'),
    })),
    start: HEADING.exec(code)?.[0].length ?? 0,
  };
  for (const { groups = {} } of code.matchAll(BINDING)) {
    const { verb, prefix = '', double, single } = groups;
    const namespace = (double ?? single).replaceAll('&amp;', '&');
    prolog.namespaces.set(prefix, namespace);
    if (verb === 'module') prolog.module = { prefix, namespace };
    if (verb.startsWith('import')) prolog.imported.add(namespace);
  }
  return prolog;
}

/** The change that adds a line to the prolog of `text`. */
export function addingToProlog(text: string, line: string): { from: number; insert: string } {
  const { start } = readProlog(text);
  return { from: start, insert: start === 0 ? `${line}\n` : `\n${line}` };
}

export function importOf(prefix: string, namespace: string): string {
  return `import module namespace ${prefix} = "${namespace.replaceAll('&', '&amp;').replaceAll('"', '&quot;')}";`;
}
