import { setFlagsFromString } from 'node:v8';

/**
 * With memory to spare, V8 lets garbage grow to three times what is live before it collects any. Only a command may
 * change that: `createServer` runs in somebody else's process.
 */
export function keepHeapLean(): void {
  setFlagsFromString('--heap-growing-percent=25');
}
