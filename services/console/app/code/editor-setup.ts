// What every editor has, whatever its language. Its colours are in styles/code.css.

import {
  acceptCompletion,
  autocompletion,
  closeBrackets,
  closeBracketsKeymap,
  closeCompletion,
  moveCompletionSelection,
  selectedCompletion,
} from '@codemirror/autocomplete';
import { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
import { bracketMatching, syntaxHighlighting } from '@codemirror/language';
import { lintGutter, nextDiagnostic } from '@codemirror/lint';
import { search, searchKeymap } from '@codemirror/search';
import type { Extension } from '@codemirror/state';
import { type EditorView, highlightSpecialChars, keymap, lineNumbers } from '@codemirror/view';
import { tagHighlighter, tags } from '@lezer/highlight';

const CLASSES = tagHighlighter([
  { tag: tags.keyword, class: 'code-keyword' },
  { tag: tags.function(tags.variableName), class: 'code-function' },
  { tag: tags.variableName, class: 'xml-attribute' },
  { tag: tags.attributeName, class: 'xml-attribute' },
  { tag: tags.typeName, class: 'xml-name' },
  { tag: tags.literal, class: 'xml-value' },
  { tag: tags.comment, class: 'xml-comment' },
  { tag: tags.meta, class: 'xml-meta' },
]);

/** With no completion on offer, Tab leaves the editor, as it does any other field. */
function acceptChosenOrFirst(view: EditorView): boolean {
  if (!selectedCompletion(view.state)) moveCompletionSelection(true)(view);
  return acceptCompletion(view);
}

/** The form around the editor submits on Ctrl+Enter, which would otherwise also add a line. */
function leaveToForm(view: EditorView): boolean {
  closeCompletion(view);
  return true;
}

export const EDITOR_SETUP: Extension = [
  lineNumbers(),
  lintGutter(),
  highlightSpecialChars(),
  history(),
  bracketMatching(),
  closeBrackets(),
  search({ top: true }),
  // Nothing is chosen at first, so that Enter after a finished word starts a new line.
  autocompletion({ selectOnOpen: false, interactionDelay: 0, icons: false }),
  syntaxHighlighting(CLASSES),
  keymap.of([
    { key: 'Ctrl-Enter', run: leaveToForm },
    { key: 'Meta-Enter', run: leaveToForm },
    { key: 'Tab', run: acceptChosenOrFirst },
    { key: 'F8', run: nextDiagnostic },
    ...closeBracketsKeymap,
    ...defaultKeymap,
    ...searchKeymap,
    ...historyKeymap,
  ]),
];
