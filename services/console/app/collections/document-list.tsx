import { keepPreviousData, useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { LIVE } from '../api/cache.ts';
import { type Connection, type Operation, request } from '../api/client.ts';
import { formatTime } from '../format.ts';
import { documentLink, linkWith, replaceAddress, useAddress } from '../navigation/address.ts';
import { PickButtons } from '../upload/pick-buttons.tsx';
import { upload } from '../upload/uploads.ts';
import { Empty } from '../widgets/empty.tsx';
import { Waiting } from '../widgets/failure.tsx';
import { Icon } from '../widgets/icon.tsx';
import { FIRST_PAGE, FirstPageLink, Pager } from '../widgets/pager.tsx';
import type { Collection } from './catalogue.ts';

interface Listed {
  uri: string;
  version: number;
  updatedAt: string;
  encoding: string;
  root: { name: string };
}

const DOCUMENTS: Operation<{ collection: { documents: Connection<Listed> } | null }> = `
query ($name: String!, $prefix: String, $after: String) {
  collection(name: $name) {
    documents(uriPrefix: $prefix, first: 50, after: $after) {
      totalCount
      nodes { uri version updatedAt encoding root { name } }
      pageInfo { hasNextPage endCursor }
    }
  }
}`;

export function DocumentList({ collection: { name } }: { collection: Collection }): ReactNode {
  const { parameters } = useAddress();
  const variables = { name, prefix: parameters.get('prefix'), after: parameters.get('after') };
  const query = useQuery({
    queryKey: [LIVE, DOCUMENTS, variables],
    queryFn: ({ signal }) => request(DOCUMENTS, variables, signal),
    placeholderData: keepPreviousData,
  });
  const page = query.data?.collection?.documents;
  return (
    <>
      <div className="spread">
        <input
          type="search"
          className="filter"
          aria-label="Names that start with"
          placeholder="Names that start with…"
          value={variables.prefix ?? ''}
          onChange={(event) => replaceAddress(linkWith({ prefix: event.target.value, ...FIRST_PAGE }))}
        />
        <PickButtons onPick={(files) => upload(name, files)} />
      </div>
      {!page && <Waiting for={query} />}
      {query.error && <FirstPageLink />}
      {page?.totalCount === 0 && (
        <Empty icon="search" title="No name starts like that">
          <p>A name starts with its folder, and case matters.</p>
        </Empty>
      )}
      {page && page.totalCount > 0 && (
        <>
          <div className="table">
            <table aria-label="Documents">
              <thead>
                <tr>
                  <th>Document</th>
                  <th className="wide-only">Root element</th>
                  <th className="wide-only">Encoding</th>
                  <th className="number">Version</th>
                  <th className="wide-only">Changed</th>
                </tr>
              </thead>
              <tbody>
                {page.nodes.map(({ uri, root, encoding, version, updatedAt }) => (
                  <tr key={uri}>
                    <td>
                      <a className="named" href={documentLink(name, uri)}>
                        <Icon name="file" /> {uri}
                      </a>
                    </td>
                    <td className="wide-only">
                      <code className="xml-name">{root.name}</code>
                    </td>
                    <td className="wide-only faint">{encoding}</td>
                    <td className="number">{version}</td>
                    <td className="wide-only faint">{formatTime(updatedAt)}</td>
                  </tr>
                ))}
              </tbody>
            </table>
          </div>
          <Pager page={page} />
        </>
      )}
    </>
  );
}
