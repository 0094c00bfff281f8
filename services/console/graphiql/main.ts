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
import { askForKey, authorization, fetchWithKey } from './key.ts';

const wsClient = createClient({
  url: `${location.origin.replace(/^http/, 'ws')}/graphql`,
  connectionParams: authorization,
  on: { closed: (event) => (event as CloseEvent).code === CloseCode.Unauthorized && askForKey() },
});
const fetcher = createGraphiQLFetcher({
  url: '/graphql',
  fetch: fetchWithKey,
  wsClient,
  enableIncrementalDelivery: false,
});

const given = new URLSearchParams(location.search);
const query = given.get('query');
// Always set the variables of a linked query, or it would get those of the tab that was open last.
const linked = query === null ? {} : { initialQuery: query, initialVariables: given.get('variables') ?? '' };

const container = document.getElementById('graphiql') as HTMLElement;
createRoot(container).render(
  createElement(GraphiQL, {
    fetcher,
    defaultQuery: examples,
    defaultEditorToolsVisibility: given.get('variables') ? 'variables' : undefined,
    ...linked,
  }),
);
