// Drives a CodeMirror editor of the console.

export function codeEditor(tab, label) {
  const content = () => tab.page.getByRole('textbox', { name: label, exact: true });
  return {
    /** Replaces the whole text, as pasting would, and leaves the cursor at its end. */
    async fill(text) {
      await content().focus();
      await tab.page.keyboard.press('ControlOrMeta+A');
      await tab.page.keyboard.insertText(text);
    },
    text: async () => (await content().locator('.cm-line').allTextContents()).join('\n'),
    /** The texts of the spans that have a class. */
    spans: (className) => content().locator(`.${className}`).allTextContents(),
    completions: () => tab.page.locator('.cm-completionLabel').allTextContents(),
  };
}
