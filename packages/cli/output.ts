export function print(content: string | Uint8Array): Promise<void> {
  // A reader such as `head` may close the pipe early.
  return new Promise((done) => process.stdout.on('error', () => undefined).write(content, () => done()));
}
