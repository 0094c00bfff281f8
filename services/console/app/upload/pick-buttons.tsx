import { type ReactNode, useRef } from 'react';
import { Icon } from '../widgets/icon.tsx';
import { chosenFiles, type PickedFile } from './picked-files.ts';

type OnPick = (files: PickedFile[]) => void;

function PickButton({ isFolder, onPick }: { isFolder: boolean; onPick: OnPick }): ReactNode {
  const input = useRef<HTMLInputElement>(null);
  return (
    <>
      <button type="button" className={isFolder ? undefined : 'primary'} onClick={() => input.current?.click()}>
        <Icon name={isFolder ? 'folder' : 'upload'} /> {isFolder ? 'Upload a folder' : 'Upload files'}
      </button>
      <input
        ref={input}
        type="file"
        hidden
        multiple
        {...(isFolder && { webkitdirectory: '' })}
        onChange={({ target }) => {
          onPick(chosenFiles(target.files ?? []));
          // Clear the input, so that choosing the same file again after fixing it still fires a change.
          target.value = '';
        }}
      />
    </>
  );
}

export function PickButtons({ onPick }: { onPick: OnPick }): ReactNode {
  return (
    <div className="actions">
      <PickButton isFolder={false} onPick={onPick} />
      <PickButton isFolder onPick={onPick} />
    </div>
  );
}
