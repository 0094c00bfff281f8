import { type ReactNode, useLayoutEffect, useRef } from 'react';
import { Form } from './form.tsx';
import { IconButton } from './icon.tsx';

interface DialogProps {
  title: string;
  onClose: () => void;
  onSubmit: () => void;
  children: ReactNode;
}

export function Dialog({ title, onClose, onSubmit, children }: DialogProps): ReactNode {
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const element = dialog.current;
    element?.showModal();
    // Close it before it is removed, so that the browser restores the focus.
    return () => element?.close();
  }, []);
  return (
    <dialog ref={dialog} aria-label={title} onClose={onClose}>
      <Form className="stack" onSubmit={onSubmit}>
        <h2>{title}</h2>
        {children}
        <span className="corner">
          <IconButton icon="close" label="Close" onClick={onClose} />
        </span>
      </Form>
    </dialog>
  );
}
