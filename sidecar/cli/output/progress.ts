import { printable } from './terminal.ts';

/** Runs the work under a bar on standard error, if that is a terminal. The bar leaves no trace. */
export async function withProgress<T>(
  label: string,
  work: (show: (share: number) => void) => Promise<T>,
): Promise<T> {
  if (!process.stderr.isTTY) return work(() => {});
  const { SingleBar } = await import('cli-progress');
  // The label goes in as a value, so that braces in a file's name are not read as the format's.
  const format = '{bar} {percentage}% {label}';
  const bar = new SingleBar({
    format,
    barsize: 30,
    clearOnComplete: true,
    linewrap: true,
    barCompleteChar: '█',
    barIncompleteChar: '░',
  });
  bar.start(1, 0, { label: printable(label) });
  try {
    return await work((share) => bar.update(share));
  } finally {
    bar.stop();
  }
}

/** Says why a command waits, once for each reason. */
export function waitNotice(): (reason: string) => void {
  let lastReason = '';
  return (reason) => {
    if (reason !== lastReason)
      console.error(`${process.stderr.isTTY ? '\n' : ''}Waiting: ${printable(reason)}`);
    lastReason = reason;
  };
}
