export { withHeadingIds } from './anchors.js';
export { renderComment, sanitizeCommentHtml } from './comment-html.js';

export { htmlToText } from './html-to-text.js';
export { ContentLimitError, MAX_BODY_DEPTH, MAX_BODY_LENGTH } from './limits.js';
export { markdownToHtml, takeTitle } from './markdown.js';
export { type Body, type RenderedBody, renderBody } from './render-body.js';
export { render } from './renderer.js';
export { escapeHtml, safeUrl } from './sanitize.js';
