import { type ReactNode, useState } from 'react';
import { countOf, formatBytes, formatNumber } from '../format.ts';
import { useSignal } from '../signal.ts';
import { IconButton } from '../widgets/icon.tsx';
import { FileFailure } from './file-failure.tsx';
import { stopUploads, uploadProgress } from './uploads.ts';

const FAILURES_AT_A_TIME = 20;
const SKIPPED_SHOWN = 5;

export function UploadPanel(): ReactNode {
  const progress = useSignal(uploadProgress);
  const [shown, setShown] = useState(FAILURES_AT_A_TIME);
  if (!progress) return null;
  const { isRunning, total, stored, totalBytes, sentBytes, current, skipped, failures } = progress;
  return (
    <section className="uploads stack" aria-label="Uploads">
      <header className="spread">
        <h2 aria-live="polite">
          {total === 0 ? 'No XML files were found' : `Stored ${formatNumber(stored)} of ${countOf(total, 'file')}`}
          {failures.length > 0 && `, ${formatNumber(failures.length)} refused`}
        </h2>
        {isRunning ? (
          <button type="button" onClick={stopUploads}>
            Stop
          </button>
        ) : (
          <IconButton icon="close" label="Dismiss" onClick={() => uploadProgress.set(null)} />
        )}
      </header>
      <progress aria-label="Sent" max={totalBytes || 1} value={sentBytes} />
      {isRunning && (
        <small className="clipped">
          {sentBytes < totalBytes ? `${formatBytes(sentBytes)} of ${formatBytes(totalBytes)}` : 'Indexing'} · {current}
        </small>
      )}
      {skipped.length > 0 && (
        <small>
          Skipped {countOf(skipped.length, 'file')} that did not look like XML:{' '}
          {skipped.slice(0, SKIPPED_SHOWN).join(', ')}
          {skipped.length > SKIPPED_SHOWN && ', …'}
        </small>
      )}
      {failures.slice(0, shown).map(({ id, uri, file, error }) => (
        <div key={id}>
          <h3>{uri}</h3>
          <FileFailure error={error} file={file} />
        </div>
      ))}
      {failures.length > shown && (
        <button type="button" onClick={() => setShown(shown + FAILURES_AT_A_TIME)}>
          Show more
        </button>
      )}
    </section>
  );
}
