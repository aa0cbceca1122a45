import type { InitializeHook, ResolveHook } from 'node:module';

// Hooks for Node's module loader, which runs them on a thread of its own.

let running: Record<string, string> = {};

export const initialize: InitializeHook<Record<string, string>> = (urlsByName) => {
  running = urlsByName;
};

export const resolve: ResolveHook = (specifier, context, next) =>
  next(Object.hasOwn(running, specifier) ? (running[specifier] as string) : specifier, context);
