/// <reference types="vite/client" />
import 'graphiql/setup-workers/vite';
import 'graphiql/style.css';
import './key-dialog.css';
import { createGraphiQLFetcher } from '@graphiql/toolkit';
import { GraphiQL } from 'graphiql';
import { CloseCode, createClient } from 'graphql-ws';
import { createElement } from 'react';
import { createRoot } from 'react-dom/client';
import examples from './examples.graphql?raw';
import { firstQuery } from './first-query.ts';
import { askForKey, authorization, fetchWithKey } from './key.ts';

/** The page is served beside each API: the main one, and that of each model or collection. */
const endpoint = location.pathname.replace(/graphiql\/?$/i, 'graphql');
const isModel = endpoint !== '/graphql';

const wsClient = createClient({
  url: `${location.origin.replace(/^http/, 'ws')}${endpoint}`,
  connectionParams: authorization,
  on: { closed: (event) => (event as CloseEvent).code === CloseCode.Unauthorized && askForKey() },
});
const fetcher = createGraphiQLFetcher({
  url: endpoint,
  fetch: fetchWithKey,
  wsClient,
  enableIncrementalDelivery: false,
});

const given = new URLSearchParams(location.search);
const query = given.get('query');
// Always set the variables of a linked query, or it would get those of the tab that was open last.
const linked = query === null ? {} : { initialQuery: query, initialVariables: given.get('variables') ?? '' };

async function ask(text: string, variables: Record<string, unknown>): Promise<unknown> {
  const body = JSON.stringify({ query: text, variables });
  const response = await fetchWithKey(endpoint, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body,
  });
  return (await response.json()).data;
}

/** Each model keeps its own tabs and history, since another API's queries would not run on it. */
const ownKeys = (): string[] => Object.keys(localStorage).filter((key) => key.startsWith(`${endpoint} `));
const storageOfModel = {
  getItem: (key: string) => localStorage.getItem(`${endpoint} ${key}`),
  setItem: (key: string, value: string) => localStorage.setItem(`${endpoint} ${key}`, value),
  removeItem: (key: string) => localStorage.removeItem(`${endpoint} ${key}`),
  clear() {
    for (const key of ownKeys()) localStorage.removeItem(key);
  },
  get length() {
    return ownKeys().length;
  },
};

if (isModel) document.title = `${decodeURIComponent(endpoint.split('/')[2])} · ${document.title}`;
const container = document.getElementById('graphiql') as HTMLElement;
createRoot(container).render(
  createElement(GraphiQL, {
    fetcher,
    defaultQuery: isModel ? await firstQuery(ask) : examples,
    storage: isModel ? storageOfModel : undefined,
    defaultEditorToolsVisibility: given.get('variables') ? 'variables' : undefined,
    ...linked,
  }),
);
