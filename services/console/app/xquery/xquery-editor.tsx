import type { CompletionSource } from '@codemirror/autocomplete';
import { useQuery } from '@tanstack/react-query';
import { type ReactNode, useMemo, useRef, useState } from 'react';
import { type Operation, request } from '../api/client.ts';
import { CodeEditor, type CodeEditorProps } from '../code/code-editor.tsx';
import { useCollections } from '../collections/catalogue.ts';
import { useModules } from '../modules/catalogue.ts';
import { completeXQuery, type Surroundings } from './completion.ts';
import { readProlog } from './prolog.ts';
import { XQUERY } from './tokens.ts';

const BUILT_INS: Operation<{ builtInFunctions: Surroundings['builtIns'] }> =
  '{ builtInFunctions { name declaration } }';

type XQueryEditorProps = Omit<CodeEditorProps, 'language'> & Pick<Surroundings, 'paths' | 'namespaces' | 'variables'>;

export function XQueryEditor({ paths, namespaces, variables, ...props }: XQueryEditorProps): ReactNode {
  const builtIns = useQuery({ queryKey: [BUILT_INS], queryFn: ({ signal }) => request(BUILT_INS, {}, signal) });
  const stored = useModules().data?.modules;
  const surroundings: Surroundings = {
    builtIns: builtIns.data?.builtInFunctions ?? [],
    modules: useMemo(() => stored?.map(({ source }) => readProlog(source)) ?? [], [stored]),
    collections: useCollections().data?.collections.map(({ name }) => name) ?? [],
    paths,
    namespaces,
    variables,
  };
  const latest = useRef(surroundings);
  latest.current = surroundings;
  const [language] = useState(() => {
    const autocomplete: CompletionSource = (context) => completeXQuery(context, latest.current);
    return [XQUERY, XQUERY.data.of({ autocomplete })];
  });
  return <CodeEditor {...props} language={language} />;
}
