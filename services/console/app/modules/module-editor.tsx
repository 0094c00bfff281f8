import { type ReactNode, useMemo, useState } from 'react';
import { type Operation, request } from '../api/client.ts';
import type { CodeEditorProps } from '../code/code-editor.tsx';
import { FaultLine } from '../code/fault-line.tsx';
import { marksOfError } from '../code/marks.ts';
import { SourceForm } from '../code/source-form.tsx';
import { useUnsavedText } from '../code/unsaved-text.ts';
import { useCheck } from '../code/use-check.ts';
import { go, moduleLink, useAddress } from '../navigation/address.ts';
import { ConfirmedButton } from '../widgets/confirmed-button.tsx';
import { Icon } from '../widgets/icon.tsx';
import { PageHeader } from '../widgets/page-header.tsx';
import { importOf, readProlog } from '../xquery/prolog.ts';
import { XQueryEditor } from '../xquery/xquery-editor.tsx';
import type { StoredModule } from './catalogue.ts';

const CHECK = 'query ($text: String!) { checkModule(source: $text) { namespace } }';
const PUT: Operation<{ putModule: { namespace: string } }> =
  'mutation ($source: String!) { putModule(source: $source) { namespace } }';
const DELETE = 'mutation ($namespace: String!) { deleteModule(namespace: $namespace) }';

const EXAMPLE = `module namespace shop = "urn:example:shop";

declare function shop:with-tax($price as xs:decimal) as xs:decimal {
  round($price * 1.2, 2)
};
`;

/** Without `stored`, it starts a new module. */
export function ModuleEditor({ stored, others }: { stored?: StoredModule; others: StoredModule[] }): ReactNode {
  const { parameters } = useAddress();
  const original = stored?.source ?? EXAMPLE;
  const [source, setSource] = useUnsavedText(`module ${stored?.namespace ?? ''}`, original);
  const [cursor, setCursor] = useState<CodeEditorProps['cursor']>(() => {
    const [line, column] = [Number(parameters.get('line')), Number(parameters.get('column'))];
    return line >= 1 && column >= 1 ? { line, column } : undefined;
  });
  const checked = useCheck(CHECK, source);
  const module = useMemo(() => readProlog(source).module, [source]);
  const namespace = module?.namespace;
  const marked = useMemo(
    () => checked && { text: checked.text, marks: marksOfError(checked.error, namespace) },
    [checked, namespace],
  );
  const replacesOther = namespace !== stored?.namespace && others.some((other) => other.namespace === namespace);

  return (
    <>
      <PageHeader title={stored?.namespace ?? 'New module'} parent={{ label: 'Modules', link: '#/modules' }}>
        {stored && (
          <ConfirmedButton
            verb="Delete"
            subject={stored.namespace}
            consequence="Queries and models that import this module will fail. This cannot be undone."
            write={() => request(DELETE, { namespace: stored.namespace }).then(() => go('#/modules'))}
          >
            <Icon name="trash" /> Delete
          </ConfirmedButton>
        )}
      </PageHeader>
      <div className="page filled">
        <SourceForm
          what="module"
          source={source}
          original={original}
          isNew={!stored}
          replaces={replacesOther ? `Another module has the namespace ${namespace}.` : undefined}
          onDiscard={() => setSource(null)}
          save={async () => moduleLink((await request(PUT, { source })).putModule.namespace)}
          status={
            <FaultLine error={checked?.text === source ? checked.error : null} ownModule={namespace} onShow={setCursor}>
              {module && <code>{importOf(module.prefix, module.namespace)}</code>}
            </FaultLine>
          }
        >
          <XQueryEditor label="Module" value={source} onChange={setSource} marked={marked} cursor={cursor} />
        </SourceForm>
      </div>
    </>
  );
}
