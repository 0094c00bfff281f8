import { type ComponentType, lazy, type ReactNode, Suspense } from 'react';

function NotLoaded(): ReactNode {
  return (
    <p className="notice bad" role="alert">
      This part of the console did not load. The server may have stopped, or been upgraded. Reload the page.
    </p>
  );
}

/** A component whose code is fetched when it is first shown. The editors are as large as the rest of the console. */
export function lazyView<Props extends object>(load: () => Promise<ComponentType<Props>>): ComponentType<Props> {
  const View = lazy<ComponentType<Props>>(async () => ({ default: await load().catch(() => NotLoaded) }));
  return (props) => (
    <Suspense fallback={<p className="loading">Loading…</p>}>
      <View {...props} />
    </Suspense>
  );
}
