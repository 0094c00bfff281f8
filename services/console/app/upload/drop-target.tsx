// The whole window accepts dropped files. Otherwise the browser would navigate away from the console to show them.

import { type ReactNode, useEffect, useEffectEvent, useState } from 'react';
import { Signal, useSignal } from '../signal.ts';
import { announce } from '../widgets/announcements.tsx';
import { Icon } from '../widgets/icon.tsx';
import { droppedFiles, type PickedFile } from './picked-files.ts';

interface Receiver {
  invitation: string;
  onDrop: (files: PickedFile[]) => void;
}

const receiver = new Signal<Receiver | null>(null);

/** Passes dropped files to `onDrop` while the calling page is shown. `invitation` is displayed during the drag. */
export function useDrops(invitation: string, onDrop: Receiver['onDrop']): void {
  const receive = useEffectEvent(onDrop);
  useEffect(() => {
    receiver.set({ invitation, onDrop: (files) => receive(files) });
    return () => receiver.set(null);
  }, [invitation]);
}

export function DropTarget(): ReactNode {
  const [depth, setDepth] = useState(0);
  const invitation = useSignal(receiver)?.invitation;
  useEffect(() => {
    const listening = new AbortController();
    const on = (type: 'dragenter' | 'dragleave' | 'dragover' | 'drop', act?: (transfer: DataTransfer) => void): void =>
      addEventListener(
        type,
        (event) => {
          if (!event.dataTransfer?.types.includes('Files')) return;
          event.preventDefault();
          act?.(event.dataTransfer);
        },
        { signal: listening.signal },
      );
    on('dragover');
    on('dragenter', () => setDepth((entered) => entered + 1));
    on('dragleave', () => setDepth((entered) => Math.max(0, entered - 1)));
    on('drop', (transfer) => {
      setDepth(0);
      droppedFiles(transfer).then(receiver.get()?.onDrop, (error: Error) =>
        announce(`The files could not be read: ${error.message}`),
      );
    });
    return () => listening.abort();
  }, []);

  if (depth === 0 || !invitation) return null;
  return (
    <div className="drop-target">
      <Icon name="upload" />
      {invitation}
    </div>
  );
}
