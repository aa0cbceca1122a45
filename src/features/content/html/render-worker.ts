// The entry point of a worker thread. See `render` in renderer.ts.
import { renderComment } from './comment-html.js';
import { ContentLimitError } from './limits.js';
import { type RenderedBody, renderBody } from './render-body.js';

export interface Rendered {
  post: RenderedBody;
  html: RenderedBody;
  comment: string;
}

export interface RenderTask<Kind extends keyof Rendered> {
  kind: Kind;
  text: string;
}

/** A limit is returned, not thrown, because an error loses its class between threads. */
export type RenderOutcome<Kind extends keyof Rendered> = { rendered: Rendered[Kind] } | { problem: string };

const RENDERERS: { [Kind in keyof Rendered]: (text: string) => Rendered[Kind] } = {
  post: (markdown) => renderBody({ markdown }),
  html: (html) => renderBody({ html }),
  comment: renderComment,
};

export default function runTask<Kind extends keyof Rendered>({ kind, text }: RenderTask<Kind>): RenderOutcome<Kind> {
  try {
    return { rendered: RENDERERS[kind](text) };
  } catch (error) {
    if (error instanceof ContentLimitError) return { problem: error.message };
    throw error;
  }
}
