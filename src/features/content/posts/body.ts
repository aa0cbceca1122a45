import type { Context } from '../../../core/context.js';
import type { StoredMarkdown } from '../../../core/custom/values.js';
import { badInput, type Issue } from '../../../core/errors.js';
import { toStoredHtml } from '../../assets/html.js';
import { ContentLimitError, type RenderedBody, render } from '../html/index.js';

type BodyColumns = RenderedBody & { markdown: string };

async function tryRender(context: Context, markdown: string): Promise<BodyColumns | Issue> {
  try {
    const rendered = await render(context, 'post', markdown);
    return { markdown, ...rendered, html: await toStoredHtml(context, rendered.html) };
  } catch (error) {
    if (!(error instanceof ContentLimitError)) throw error;
    return { path: ['markdown'], message: error.message };
  }
}

/** The columns that are made from a post's Markdown. */
export async function renderColumns(context: Context, markdown: string): Promise<BodyColumns> {
  const outcome = await tryRender(context, markdown);
  if ('path' in outcome) throw badInput([outcome]);
  return outcome;
}

/** Adds what only rendering finds to the problems of an input that is refused anyway, so that one answer tells all. */
export async function addBodyIssues(
  context: Context,
  { markdown }: Record<string, unknown>,
  issues: Issue[],
): Promise<Issue[]> {
  const isValid = typeof markdown === 'string' && !issues.some(({ path }) => path[0] === 'markdown');
  if (issues.length === 0 || !isValid) return issues;
  const outcome = await tryRender(context, markdown);
  return 'path' in outcome ? [...issues, outcome] : issues;
}

/** A project's Markdown field is rendered as a post's body is. */
export async function renderField(context: Context, field: { text: StoredMarkdown; problem?: string }): Promise<void> {
  const outcome = await tryRender(context, field.text.markdown);
  if ('path' in outcome) field.problem = outcome.message;
  else field.text.html = outcome.html;
}
