/** The console stores its key under the same name, so a tab opened from it has the key too. */
const STORED_AS = 'xylem.key';

let asking: Promise<boolean> | undefined;

export function authorization(): { authorization?: string } {
  const key = sessionStorage.getItem(STORED_AS);
  return key ? { authorization: `Bearer ${key}` } : {};
}

/**
 * Like `fetch`, but asks for an API key until the server accepts one. An Authorization header from GraphiQL's editor
 * wins.
 */
export async function fetchWithKey(input: RequestInfo | URL, init: RequestInit = {}): Promise<Response> {
  for (;;) {
    const headers = new Headers(init.headers);
    if (headers.has('authorization')) return fetch(input, init);
    const sent = authorization().authorization;
    if (sent) headers.set('authorization', sent);
    const response = await fetch(input, { ...init, headers });
    if (response.status !== 401) return response;
    if (sent === authorization().authorization && !(await askForKey())) return response;
  }
}

/** Shows the dialog that asks for an API key. Resolves to false if the user declines. */
export function askForKey(): Promise<boolean> {
  asking ??= new Promise((resolve) => {
    const dialog = document.getElementById('key-dialog') as HTMLDialogElement;
    const input = dialog.querySelector('input') as HTMLInputElement;
    (document.getElementById('key-refused') as HTMLElement).hidden = !sessionStorage.getItem(STORED_AS);
    dialog.onclose = () => {
      const isGiven = dialog.returnValue === 'use';
      if (isGiven) sessionStorage.setItem(STORED_AS, input.value.trim());
      input.value = '';
      asking = undefined;
      resolve(isGiven);
    };
    dialog.returnValue = '';
    dialog.showModal();
  });
  return asking;
}
