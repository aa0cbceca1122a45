import type { Context } from './context.js';
import type { Change } from './write.js';

type Handler<Within, Payload> = (within: Within, payload: Payload) => void | Promise<void>;

/** A point at which a feature lets others join in, without knowing of them. */
export interface Hook<Within, Payload> {
  /** Calls the handlers one after another, in the order of their features. One that throws stops the caller too. */
  run(within: Within, payload: Payload): Promise<void>;
  /** Makes an entry for a feature's `hooks`. */
  on(handler: Handler<Within, Payload>): HookHandler;
}

export interface HookHandler {
  hook: object;
  handler: Handler<never, never>;
}

/** Handlers get the caller's `Change`, and so run inside its transaction, unless `Within` says otherwise. */
export function defineHook<Payload, Within extends Change | Context = Change>(): Hook<Within, Payload> {
  const hook: Hook<Within, Payload> = {
    async run(within, payload): Promise<void> {
      for (const handler of contextOf(within).platform.registry.hooks.get(hook) ?? []) {
        await handler(within as never, payload as never);
      }
    },
    on: (handler) => ({ hook, handler }),
  };
  return hook;
}

export function contextOf(within: Change | Context): Context {
  return 'context' in within ? within.context : within;
}
