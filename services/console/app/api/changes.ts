// Subscribes to a collection's change feed, and refreshes the page's data when the collection changes.

import { createClient } from 'graphql-ws';
import { useEffect, useState } from 'react';
import { Signal, useSignal } from '../signal.ts';
import { refreshViews } from './cache.ts';
import { apiKey, credentials } from './key.ts';

const CHANGES = 'subscription ($collection: String!) { changes(collection: $collection) { cursor } }';
const REFRESH_PAUSE_MS = 250;
const RETRY_MS = 2000;

/** Counts the changes to the collection on screen, so that a view can tell that its data is out of date. */
export const changeCount = new Signal(0);

let isRefreshing = false;
let isOutdated = false;

/** Refreshes the live queries. Changes that arrive during a refresh lead to just one more. */
async function refreshSoon(): Promise<void> {
  isOutdated = true;
  if (isRefreshing) return;
  isRefreshing = true;
  while (isOutdated) {
    isOutdated = false;
    await refreshViews();
    await new Promise((resolve) => setTimeout(resolve, REFRESH_PAUSE_MS));
  }
  isRefreshing = false;
}

/** Keeps the views up to date with a collection. Returns whether the feed is connected. */
export function useChangeFeed(collection: string, exists: boolean): boolean {
  const [isConnected, setConnected] = useState(false);
  const key = useSignal(apiKey);

  useEffect(() => {
    if (!exists) return;
    const client = createClient({
      url: `${location.origin.replace(/^http/, 'ws')}/graphql`,
      connectionParams: credentials,
      retryAttempts: 0,
      on: {
        connected: () => {
          setConnected(true);
          // Catch up on any changes made while the feed was disconnected.
          void refreshSoon();
        },
      },
    });
    let isWanted = true;
    let retry: number | undefined;
    const onEnd = (): void => {
      if (!isWanted) return;
      setConnected(false);
      retry = window.setTimeout(listen, RETRY_MS);
    };
    const onChange = (): void => {
      changeCount.set(changeCount.get() + 1);
      void refreshSoon();
    };
    const listen = (): void => {
      client.subscribe(
        { query: CHANGES, variables: { collection } },
        { next: ({ data }) => data && onChange(), error: onEnd, complete: onEnd },
      );
    };
    listen();
    return () => {
      isWanted = false;
      clearTimeout(retry);
      setConnected(false);
      Promise.resolve(client.dispose()).catch(() => 'it never connected');
    };
  }, [collection, exists, key]);

  return isConnected;
}
