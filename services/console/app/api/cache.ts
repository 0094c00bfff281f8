// The console's cache of server data (TanStack Query), and the hooks that read and write through it.

import { QueryClient, type UseMutationResult, type UseQueryResult, useMutation, useQuery } from '@tanstack/react-query';
import { type Operation, request, type Variables } from './client.ts';

/** Queries whose key starts with this are fetched again after every write or change notification. */
export const LIVE = 'live';

// Data is dropped as soon as it is off the screen, because no change feed keeps it up to date there. The browser's
// offline state is ignored, since the server is usually on the same machine.
export const cache = new QueryClient({
  defaultOptions: {
    queries: { retry: false, gcTime: 0, refetchOnWindowFocus: false, refetchOnReconnect: false, networkMode: 'always' },
    mutations: { networkMode: 'always' },
  },
});

export const refreshViews = (): Promise<void> => cache.invalidateQueries({ queryKey: [LIVE] });

export function useLive<Data>(
  operation: Operation<Data>,
  variables: Variables = {},
  options: { enabled?: boolean; refetchInterval?: number } = {},
): UseQueryResult<Data> {
  return useQuery({
    queryKey: [LIVE, operation, variables],
    queryFn: ({ signal }) => request(operation, variables, signal),
    ...options,
  });
}

/** A mutation that refreshes the live queries once it succeeds. */
export function useWrite<Input = void>(
  write: (input: Input) => Promise<unknown>,
): UseMutationResult<unknown, Error, Input> {
  return useMutation({ mutationFn: write, onSuccess: refreshViews });
}
