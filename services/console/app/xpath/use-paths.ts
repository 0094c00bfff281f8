import { useMemo } from 'react';
import { useLive } from '../api/cache.ts';
import type { Operation } from '../api/client.ts';
import { type PathNode, pathTree } from './path-tree.ts';

const PATHS: Operation<{ collection: { paths: { path: string; count: number }[] } | null }> =
  'query ($name: String!) { collection(name: $name) { paths { path count } } }';

export function usePaths(collection: string): PathNode {
  const paths = useLive(PATHS, { name: collection }).data?.collection?.paths;
  return useMemo(() => pathTree(paths ?? []), [paths]);
}
