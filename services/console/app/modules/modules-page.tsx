import type { ReactNode } from 'react';
import { countOf } from '../format.ts';
import { moduleLink, useAddress } from '../navigation/address.ts';
import { Empty } from '../widgets/empty.tsx';
import { Waiting } from '../widgets/failure.tsx';
import { Icon } from '../widgets/icon.tsx';
import { PageHeader } from '../widgets/page-header.tsx';
import { readProlog } from '../xquery/prolog.ts';
import { useModules } from './catalogue.ts';
import { ModuleEditor } from './module-editor.tsx';

const functionsIn = (source: string): number => readProlog(source).declared.filter(({ signature }) => signature).length;

/** The list of modules, or with `namespace` one of them. */
export function ModulesPage({ namespace }: { namespace?: string }): ReactNode {
  const query = useModules();
  const isNew = useAddress().parameters.has('new');
  const modules = query.data?.modules;
  const stored = modules?.find((module) => module.namespace === namespace);
  if (modules && (stored || isNew)) return <ModuleEditor key={namespace} stored={stored} others={modules} />;

  const newButton = (
    <a className="button" href="#/modules?new">
      <Icon name="plus" /> New module
    </a>
  );
  return (
    <>
      <PageHeader title="Modules">{Boolean(modules?.length) && newButton}</PageHeader>
      <div className="page">
        {!modules && <Waiting for={query} />}
        {modules && namespace && <p className="notice">No module has the namespace {namespace}.</p>}
        {modules?.length === 0 && (
          <Empty icon="code" title="Share functions between queries">
            <p>Store an XQuery library module, and any query can import it by its namespace.</p>
            {newButton}
          </Empty>
        )}
        <ul className="cards">
          {modules?.map((module) => (
            <li key={module.namespace}>
              <a href={moduleLink(module.namespace)}>
                <Icon name="code" />
                <strong>{module.namespace}</strong>
                <small>{countOf(functionsIn(module.source), 'function')}</small>
              </a>
            </li>
          ))}
        </ul>
      </div>
    </>
  );
}
