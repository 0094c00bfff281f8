/// <reference types="vite/client" />
import 'graphiql/setup-workers/vite';
import 'graphiql/style.css';
import { createGraphiQLFetcher } from '@graphiql/toolkit';
import { GraphiQL } from 'graphiql';
import { createElement } from 'react';
import { createRoot } from 'react-dom/client';
import examples from './examples.graphql?raw';

const fetcher = createGraphiQLFetcher({ url: '/graphql', enableIncrementalDelivery: false });
const container = document.getElementById('graphiql') as HTMLElement;
createRoot(container).render(createElement(GraphiQL, { fetcher, defaultQuery: examples }));
