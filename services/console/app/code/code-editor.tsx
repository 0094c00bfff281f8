// A CodeMirror editor as a controlled React component.

import { type Diagnostic, setDiagnostics } from '@codemirror/lint';
import { Annotation, type Extension, type Text } from '@codemirror/state';
import { EditorView, placeholder } from '@codemirror/view';
import { type ReactNode, useEffect, useLayoutEffect, useRef, useState } from 'react';
import { EDITOR_SETUP } from './editor-setup.ts';
import type { Mark, MarkedText } from './marks.ts';

export interface CodeEditorProps {
  label: string;
  value: string;
  onChange: (value: string) => void;
  /** Highlighting and completion. It is read once, when the editor is made. */
  language: Extension;
  marked?: MarkedText;
  example?: string;
  /** Puts the cursor here, each time that it is another object. */
  cursor?: Pick<Mark, 'line' | 'column'>;
}

/** Set on a change that came from `value`, which must not be reported back as typing. */
const fromValue = Annotation.define<boolean>();
const WORD = /^(?:\/*[$@%]?[\p{L}\p{N}\p{M}_:.-]+|.)/u;

function offsetOf(text: Text, { line, column }: Pick<Mark, 'line' | 'column'>): number {
  const found = text.line(Math.min(line, text.lines));
  return found.from + [...found.text].slice(0, column - 1).join('').length;
}

/** The API gives only where a fault starts, so the word there is underlined. */
function diagnosticOf(text: Text, mark: Mark): Diagnostic {
  const from = offsetOf(text, mark);
  const word = WORD.exec(text.sliceString(from, text.lineAt(from).to))?.[0] ?? '';
  return { from, to: from + word.length, message: mark.message, severity: mark.severity };
}

export function CodeEditor(props: CodeEditorProps): ReactNode {
  const { value, marked, cursor } = props;
  const parent = useRef<HTMLDivElement>(null);
  const latest = useRef(props);
  latest.current = props;
  const [view, setView] = useState<EditorView>();

  useLayoutEffect(() => {
    const { value: doc, label, language, example } = latest.current;
    const made = new EditorView({
      doc,
      parent: parent.current as HTMLElement,
      extensions: [
        EDITOR_SETUP,
        language,
        example ? placeholder(example) : [],
        EditorView.contentAttributes.of({ 'aria-label': label }),
        EditorView.updateListener.of(({ docChanged, transactions, state }) => {
          if (docChanged && !transactions.some((one) => one.annotation(fromValue)))
            latest.current.onChange(state.doc.toString());
        }),
      ],
    });
    setView(made);
    return () => made.destroy();
  }, []);

  // A later effect could run after the next keystroke, and would then undo it.
  useLayoutEffect(() => {
    if (!view || view.state.toText(value).eq(view.state.doc)) return;
    view.dispatch({ changes: { from: 0, to: view.state.doc.length, insert: value }, annotations: fromValue.of(true) });
  }, [view, value]);

  // Once the text has changed, the marks move along with it until those of the new text arrive.
  useEffect(() => {
    if (!view || (marked && !view.state.toText(marked.text).eq(view.state.doc))) return;
    const diagnostics = marked?.marks.map((mark) => diagnosticOf(view.state.doc, mark)) ?? [];
    view.dispatch(setDiagnostics(view.state, diagnostics));
  }, [view, marked]);

  useEffect(() => {
    if (!view || !cursor) return;
    const anchor = offsetOf(view.state.doc, cursor);
    view.dispatch({ selection: { anchor }, effects: EditorView.scrollIntoView(anchor, { y: 'nearest', yMargin: 60 }) });
    view.focus();
  }, [view, cursor]);

  return <div ref={parent} className="code-editor" />;
}
