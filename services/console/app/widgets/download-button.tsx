import { useMutation } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { get } from '../api/client.ts';
import { announce } from './announcements.tsx';
import { Icon } from './icon.tsx';

const SAVING_MS = 60_000;

export function saveFile(content: Blob | string, name: string): void {
  // Use a generic type. With its own, an SVG or XHTML blob could be opened as a page with this origin.
  const href = URL.createObjectURL(new Blob([content], { type: 'application/octet-stream' }));
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), SAVING_MS);
}

/** Downloads with fetch, because a plain link cannot send the API key. */
export function DownloadButton({ url, name, label }: { url: string; name: string; label: string }): ReactNode {
  const download = useMutation({
    mutationFn: async () => saveFile(await (await get(url)).blob(), name),
    onError: (error) => announce(`The download failed: ${error.message}`),
  });
  return (
    <button type="button" disabled={download.isPending} onClick={() => download.mutate()}>
      <Icon name="download" /> {download.isPending ? 'Downloading…' : label}
    </button>
  );
}
