// Loaded into a sidecar with --import. One SIGURG fills its heap past the mirror's limit, and the next lets go.
const { getHeapStatistics } = require('node:v8');

let ballast;

process.on('SIGURG', () => {
  if (ballast === undefined) {
    ballast = [];
    globalThis.gc();
    const target = 0.85 * (getHeapStatistics().heap_size_limit - 48 * 2 ** 20);
    while (getHeapStatistics().used_heap_size < target) ballast.push(new Array(2 ** 17).fill(0.5));
    console.log('The heap is full.');
  } else {
    ballast = undefined;
  }
});
