import type { Context } from '../../../core/context.js';
import type { StoredMarkdown } from '../../../core/custom/values.js';
import { badInput, type Issue } from '../../../core/errors.js';
import { completeHtml, toStoredHtml } from '../../assets/html.js';
import { ContentLimitError, type RenderedBody, render } from '../html/index.js';

export type BodyColumns = RenderedBody & { markdown: string | null };

/** An input's body. The rules let at most one of the two through. */
export interface BodyInput {
  markdown?: string | null;
  html?: string | null;
}

async function tryRender(context: Context, { markdown = null, html }: BodyInput): Promise<BodyColumns | Issue> {
  try {
    const rendered = await render(context, markdown === null ? 'html' : 'post', markdown ?? html ?? '');
    return { markdown, ...rendered, html: await toStoredHtml(context, rendered.html) };
  } catch (error) {
    if (!(error instanceof ContentLimitError)) throw error;
    return { path: [markdown === null ? 'html' : 'markdown'], message: error.message };
  }
}

/** The columns that are made from a post's body. */
export async function renderColumns(context: Context, body: BodyInput): Promise<BodyColumns> {
  const outcome = await tryRender(context, body);
  if ('path' in outcome) throw badInput([outcome]);
  return outcome;
}

/** Sanitizing may respell what an import or an earlier release stored, so a body that comes back unchanged is kept. */
export async function sameHtmlTest(context: Context, html: string): Promise<(stored: string) => boolean> {
  const withoutHosts = await toStoredHtml(context, html);
  return (stored) => stored === html || completeHtml(stored, '') === withoutHosts;
}

/** Adds what only rendering finds to the problems of an input that is refused anyway, so that one answer tells all. */
export async function addBodyIssues(
  context: Context,
  { markdown }: Record<string, unknown>,
  issues: Issue[],
): Promise<Issue[]> {
  const isValid = typeof markdown === 'string' && !issues.some(({ path }) => path[0] === 'markdown');
  if (issues.length === 0 || !isValid) return issues;
  const outcome = await tryRender(context, { markdown });
  return 'path' in outcome ? [...issues, outcome] : issues;
}

/** A project's Markdown field is rendered as a post's body is. */
export async function renderField(context: Context, field: { text: StoredMarkdown; problem?: string }): Promise<void> {
  const outcome = await tryRender(context, { markdown: field.text.markdown });
  if ('path' in outcome) field.problem = outcome.message;
  else field.text.html = outcome.html;
}
