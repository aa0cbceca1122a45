import type { Plugin as YogaPlugin } from 'graphql-yoga';
import type { RequestContext } from '../graphql/context.js';
import type { Platform } from '../platform/platform.js';
import { StartupError } from '../platform/startup-error.js';

/** What stands between the socket and a resolver, in the order that a request meets it. */
export const PHASES = [
  /** The request gets its id and address, and is observed from here to its end. */
  'receive',
  /** Plain HTTP, foreign origins and oversized bodies are turned away. */
  'screen',
  /** Every path but the GraphQL endpoint is answered. */
  'route',
  /** The credential becomes an actor. */
  'authenticate',
  /** The operation's text is found, and it waits for room to run. */
  'admit',
  /** A known answer ends the operation here. */
  'cache',
  /** The document is parsed, measured and validated, and so are the variables. */
  'validate',
  /** A call is held against the caller's quota. */
  'meter',
  /** The operation is priced, and the caller's budget pays. */
  'charge',
  /** The executor is chosen and wrapped. Other people's plugins go here by default. */
  'execute',
  /** Whichever executor that is, its answer is bounded and its mutations are limited. */
  'guard',
  /** Refusals are counted and charged for. */
  'settle',
  /** Errors are masked, and the answer is written. */
  'respond',
] as const;

export type Phase = (typeof PHASES)[number];

/** Yoga's server context and its GraphQL context are both our one `RequestContext`. */
export type Plugin = YogaPlugin<RequestContext, RequestContext>;

/** A plugin that was written for some other context type. */
export type ForeignPlugin = object;

export class PhasedPlugin {
  constructor(
    readonly phase: Phase,
    readonly create: (platform: Platform) => Plugin,
  ) {}
}

/** `create` runs once for each app. Within a phase, plugins keep the order of their features. */
export function inPhase(phase: Phase, create: (platform: Platform) => Plugin): PhasedPlugin {
  if (!PHASES.includes(phase)) throw new StartupError(`No phase "${phase}". Expected one of ${PHASES.join(', ')}.`);
  return new PhasedPlugin(phase, create);
}

export function createPlugins(platform: Platform): Plugin[] {
  const plugins = platform.registry.features
    .flatMap(({ plugins = [] }) => plugins)
    .map((plugin) => (plugin instanceof PhasedPlugin ? plugin : inPhase('execute', () => plugin)));
  return PHASES.flatMap((name) => plugins.filter(({ phase }) => phase === name).map(({ create }) => create(platform)));
}
