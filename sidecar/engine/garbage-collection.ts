// An index that was dropped is freed by the next full garbage collection, and a quiet process may not have one for
// hours. Node has no stable call that asks for one in short steps. But V8 starts an incremental collection whenever
// 64 MB of buffers have been allocated since the last, and a buffer that is never written takes no real memory.

const TRIGGER_BYTES = 65 * 2 ** 20;

/** Less than this can wait for the next collection that comes by itself. */
const WORTH_COLLECTING_BYTES = 8 * 2 ** 20;

/** Searches and the journal's compactor may read a dropped index for a little longer. */
const DELAY_MS = 5000;

let droppedBytes = 0;
let timer: NodeJS.Timeout | undefined;

/** Sees to it that this much memory, which is no longer used, is soon freed. */
export function collectSoon(bytes: number): void {
  droppedBytes += bytes;
  if (droppedBytes < WORTH_COLLECTING_BYTES) return;
  clearTimeout(timer);
  timer = setTimeout(() => {
    droppedBytes = 0;
    try {
      new ArrayBuffer(TRIGGER_BYTES);
    } catch {
      // V8 collects all that it can before it refuses an allocation, which serves as well.
    }
  }, DELAY_MS).unref();
}
