import type { ReactNode } from 'react';
import { apiKey, isAskingForKey } from '../api/key.ts';
import { useCollections } from '../collections/catalogue.ts';
import { formatNumber } from '../format.ts';
import logo from '../logo.svg';
import { useSignal } from '../signal.ts';
import { Icon } from '../widgets/icon.tsx';
import { collectionLink, useAddress } from './address.ts';

export function Sidebar(): ReactNode {
  const [section, name] = useAddress().segments;
  const collections = useCollections().data?.collections ?? [];
  const hasKey = useSignal(apiKey) !== null;
  return (
    <nav className="sidebar" aria-label="Main">
      <a className="brand" href="#/">
        <img src={logo} alt="" width="26" height="26" />
        <span>Xylem</span>
      </a>
      <a href="#/" aria-current={section === undefined ? 'page' : undefined}>
        <Icon name="folder" /> Collections
      </a>
      <ul>
        {collections.map((collection) => (
          <li key={collection.name}>
            <a
              href={collectionLink(collection.name)}
              aria-current={section === 'collections' && name === collection.name ? 'page' : undefined}
            >
              <span className="clipped">{collection.name}</span>
              <small>{formatNumber(collection.documentCount)}</small>
            </a>
          </li>
        ))}
      </ul>
      <a href="#/schemas" aria-current={section === 'schemas' ? 'page' : undefined}>
        <Icon name="schema" /> Schemas
      </a>
      <a href="#/models" aria-current={section === 'models' ? 'page' : undefined}>
        <Icon name="table" /> Models
      </a>
      <a href="#/modules" aria-current={section === 'modules' ? 'page' : undefined}>
        <Icon name="code" /> Modules
      </a>
      {/* biome-ignore lint/security/noBlankTarget: the page is ours, and gets the API key only if it has an opener. */}
      <a className="last" href="/graphiql" target="_blank" rel="opener">
        <Icon name="external" /> GraphiQL
      </a>
      {hasKey && (
        <button type="button" onClick={() => isAskingForKey.set(true)}>
          <Icon name="key" /> API key
        </button>
      )}
    </nav>
  );
}
