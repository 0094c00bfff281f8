// What the XQuery editor offers at the cursor: names, variables, functions, keywords, and some strings.

import {
  type Completion,
  type CompletionContext,
  type CompletionResult,
  insertCompletionText,
} from '@codemirror/autocomplete';
import type { PathNode } from '../xpath/path-tree.ts';
import { nameCompletions } from './name-completion.ts';
import { addingToProlog, type Declared, importOf, type Prolog, readProlog } from './prolog.ts';
import { KEYWORDS, NAME, type Token, tokenise } from './tokens.ts';

/** What there is outside the text of the query. */
export interface Surroundings {
  builtIns: { name: string; declaration: string }[];
  modules: Prolog[];
  collections: string[];
  /** The paths of the collection that the query runs on, if there is one. */
  paths?: PathNode;
  /** Those that the collection and the request bind, by prefix. */
  namespaces?: [string, string][];
  /** The names of the request's variables. */
  variables?: string[];
}

const UNFINISHED_NAME = new RegExp(String.raw`[$@]?(?:(?:${NAME}|\*):(?![:=]))?(?:${NAME})?$`, 'u');
const TYPES =
  `anyAtomicType anyURI base64Binary boolean date dateTime dayTimeDuration decimal double duration float gYear
  gYearMonth hexBinary integer long numeric QName string time untypedAtomic yearMonthDuration`.split(/\s+/);

/** `importing` is a line that the prolog needs for it. */
function completionOf({ name, signature }: Omit<Declared, 'isPrivate'>, importing?: string): Completion {
  return {
    label: name,
    detail: signature,
    apply: (view, _, from, to) => {
      const addsBrackets = signature !== '' && view.state.sliceDoc(to, to + 1) !== '(';
      const inserted = insertCompletionText(view.state, addsBrackets ? `${name}()` : name, from, to);
      const anchor = from + name.length + (addsBrackets ? (signature.startsWith('()') ? 2 : 1) : 0);
      view.dispatch({ ...inserted, selection: { anchor } });
      if (importing) view.dispatch({ changes: addingToProlog(view.state.doc.toString(), importing) });
    },
  };
}

/** A module that is not imported yet is offered under its own prefix, if that is free, and choosing it imports it. */
function moduleCompletions({ module, declared }: Prolog, query: Prolog): Completion[] {
  if (!module || module.namespace === query.module?.namespace) return [];
  const [bound] = [...query.namespaces].find(([prefix, uri]) => prefix !== '' && uri === module.namespace) ?? [];
  const isImported = query.imported.has(module.namespace);
  if (isImported ? !bound : query.namespaces.has(module.prefix)) return [];
  const prefix = isImported ? bound : module.prefix;
  const importing = isImported ? undefined : importOf(module.prefix, module.namespace);
  return declared
    .filter(({ isPrivate }) => !isPrivate)
    .map(({ name, signature }) =>
      completionOf({ name: name.replace(/^(\$?)(?:Q\{.*\}|.*:)?/, `$1${prefix}:`), signature }, importing),
    );
}

function stringCompletions(before: string, { collections, modules }: Surroundings): CompletionResult | null {
  const [, lead, typed] = /(\bcollection\s*\(|\bimport\s+module\s[^;"']*)\s*["']([^"']*)$/.exec(before) ?? [];
  if (!lead) return null;
  const labels = lead.startsWith('import') ? modules.flatMap(({ module }) => module?.namespace ?? []) : collections;
  return { from: before.length - typed.length, options: labels.map((label) => ({ label })) };
}

function variableNames(tokens: Token[], { variables = [] }: Surroundings): Set<string> {
  const written = tokens.filter(({ kind, text }) => kind === 'variableName' && text !== '$').map(({ text }) => text);
  return new Set([...written, ...variables.map((name) => `$${name}`)]);
}

export function completeXQuery(context: CompletionContext, around: Surroundings): CompletionResult | null {
  const { state: editor, pos, explicit } = context;
  const typed = context.matchBefore(UNFINISHED_NAME)?.text ?? '';
  const from = pos - typed.length;
  const { tokens, state } = tokenise(editor.sliceDoc(0, from));
  const mode = state.modes.at(-1);
  if (mode === '"' || mode === "'") return stringCompletions(editor.sliceDoc(0, pos), around);
  const last = tokens.at(-1);
  const startsStep = /^(?:\/\/?|\[)$|::$/.test(last?.text ?? '');
  if (mode !== 'code' || !(typed || explicit || startsStep)) return null;

  const prolog = readProlog(editor.doc.toString());
  const declared = [
    ...prolog.declared.map((one) => completionOf(one)),
    ...around.modules.flatMap((module) => moduleCompletions(module, prolog)),
  ];
  const isVariable = ({ label }: Completion): boolean => label.startsWith('$');
  if (typed.startsWith('$')) {
    const globals = declared.filter(isVariable);
    const others = [...variableNames(tokens, around)].filter((name) => !globals.some(({ label }) => label === name));
    return { from, options: [...others.map((label) => ({ label, boost: 1 })), ...globals] };
  }

  const keywords = state.isInStep ? [] : [...KEYWORDS].map((label) => ({ label, boost: -1 }));
  if (state.isAfterOperand) return { from, options: keywords };
  const namespaces = new Map([...(around.namespaces ?? []), ...prolog.namespaces]);
  const names = around.paths ? nameCompletions(tokens, around.paths, namespaces) : [];
  if (!typed && (state.isInStep || !explicit)) return { from, options: names };
  if (typed.startsWith('@') || last?.text.endsWith('::')) return { from, options: names };
  const builtIns = around.builtIns.map(({ name, declaration }) =>
    completionOf({
      name: typed.startsWith('fn:') ? name : name.replace(/^fn:/, ''),
      signature: declaration.slice(name.length),
    }),
  );
  const types = TYPES.map((name) => ({ label: `xs:${name}` }));
  // CodeMirror would also offer every function that has the typed letters anywhere, in order.
  const hasTypedWord = ({ label }: Completion): boolean =>
    label.startsWith(typed) || label.includes(`:${typed}`) || label.includes(`-${typed}`);
  const calls = [...declared.filter((one) => !isVariable(one)), ...builtIns, ...types].filter(hasTypedWord);
  // After a slash a name is far likelier than a call, however well the call's letters match.
  const ranked = (options: Completion[], rank: number): Completion[] =>
    state.isInStep
      ? options.map((option) => ({ ...option, section: { name: rank ? 'Functions' : 'Names', rank } }))
      : options;
  return { from, options: [...ranked(names, 0), ...ranked(calls, 1), ...keywords.filter(hasTypedWord)] };
}
