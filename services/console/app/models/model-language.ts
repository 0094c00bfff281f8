// Highlighting and completion for a model, which is GraphQL SDL with Xylem's directives.

import { type CompletionContext, type CompletionResult, snippetCompletion } from '@codemirror/autocomplete';
import { StreamLanguage, type StringStream, syntaxTree } from '@codemirror/language';
import type { Extension } from '@codemirror/state';

const SCALARS = ['String', 'ID', 'Int', 'Float', 'Boolean', 'Decimal', 'Date', 'DateTime', 'Markup'];
/** In a snippet, `#{}` is a place to fill in. */
const DIRECTIVES = [
  ['@xpath(select: "#{}")', 'where the value lies'],
  ['@from(collection: "#{}", xpath: "#{}")', 'gives the type root fields'],
  ['@key', 'finds an object by this value'],
  ['@link(from: "#{}", to: "#{}")', 'objects of another type'],
  ['@search', 'search reads this field'],
  ['@namespace(prefix: "#{}", uri: "#{}")', 'after extend schema'],
  ['@value(is: "#{}")', "an enum value's text"],
  ['@deprecated(reason: "#{}")', 'warns clients'],
].map(([snippet, detail]) => snippetCompletion(snippet, { label: snippet.replace(/\(.*/, ''), detail }));

function scan(stream: StringStream, state: { isInBlockString: boolean }): string | null {
  if (state.isInBlockString) {
    if (stream.match(/^(?:\\"""|.)*?"""/)) state.isInBlockString = false;
    else stream.skipToEnd();
    return 'comment';
  }
  if (stream.match('"""')) {
    state.isInBlockString = true;
    return 'comment';
  }
  const startsLine = stream.string.slice(0, stream.pos).trim() === '';
  // A string that starts a line is a description.
  if (stream.match(/^"(?:[^"\\]|\\.)*"?/)) return startsLine ? 'comment' : 'string';
  if (stream.match(/^#.*/)) return 'comment';
  if (stream.match(/^@\w*/)) return 'variableName';
  if (stream.match(/^-?\d[\d.]*/)) return 'number';
  if (stream.match(/^\w+(?=\s*:)/)) return null;
  if (stream.match(/^(?:type|enum|extend|schema)\b/)) return 'keyword';
  if (stream.match(/^\w+/)) return 'typeName';
  stream.next();
  return null;
}

function complete(context: CompletionContext): CompletionResult | null {
  const { state, pos } = context;
  if (/string|comment/.test(syntaxTree(state).resolveInner(pos, -1).name)) return null;
  const directive = context.matchBefore(/@\w*/);
  if (directive) return { from: directive.from, options: DIRECTIVES, validFor: /^@\w*$/ };
  const [, typed] = /^[^(]*:\s*\[?(\w*)$/.exec(state.sliceDoc(state.doc.lineAt(pos).from, pos)) ?? [];
  if (typed === undefined || (typed === '' && !context.explicit)) return null;
  const declared = [...state.doc.toString().matchAll(/^\s*(?:type|enum)\s+(\w+)/gm)].map(([, label]) => ({ label }));
  const options = [...SCALARS.map((label) => ({ label, boost: 1 })), ...declared];
  return { from: pos - typed.length, options, validFor: /^\w*$/ };
}

export const MODEL_LANGUAGE: Extension = StreamLanguage.define({
  name: 'model',
  startState: () => ({ isInBlockString: false }),
  token: scan,
  languageData: { autocomplete: complete, commentTokens: { line: '#' }, closeBrackets: { brackets: [...'([{"'] } },
});
