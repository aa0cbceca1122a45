import fc from 'fast-check';
import { expect, it } from 'vitest';
import { seedMember } from '../support/auth.js';
import { seedPublication } from '../support/seed.js';
import { useServer } from '../support/server.js';
import { ask, BY_RELEVANCE } from './support.js';

const server = useServer();

const words = (maxLength: number, minLength = 0) =>
  fc
    .array(fc.constantFrom('ant', 'bee', 'cat', 'cow', 'elk', 'fox'), { minLength, maxLength })
    .map((all) => all.join(' '));
const post = fc.record({
  title: words(2, 1),
  customExcerpt: words(2),
  html: words(5),
  language: fc.constantFrom(null, 'pl'),
  visibility: fc.constantFrom(...(['PUBLIC', 'MEMBERS'] as const)),
});
const term = fc.record({
  phrase: fc.oneof(words(1, 1), words(2, 1), fc.constant('c*')),
  isNegated: fc.constantFrom(false, false, true),
});
const query = fc.array(fc.array(term, { minLength: 1, maxLength: 3 }), { minLength: 1, maxLength: 2 });

it('finds what a model of the query finds, in what each caller may read', async () => {
  const site = await seedPublication(server);
  const member = await seedMember(server, site, 'READER');
  const posts = await Promise.all(fc.sample(post, { seed: 1616, numRuns: 40 }).map((fields) => site.post(fields)));
  const list = (order: string) =>
    `posts(first: 100, filter: { search: $query }, ${order}) { totalCount nodes { slug } }`;

  const property = fc.asyncProperty(query, fc.boolean(), async (clauses, isMember) => {
    const expected = posts.filter(({ title, customExcerpt, html, visibility }) => {
      const texts = [title, customExcerpt, isMember || visibility === 'PUBLIC' ? html : ''];
      const has = (phrase: string) => texts.some((text) => ` ${text}`.includes(` ${phrase.replace('*', '')}`));
      return clauses.some((terms) => terms.every(({ phrase, isNegated }) => has(phrase) !== isNegated));
    });
    const typed = clauses
      .map((terms) => terms.map(({ phrase, isNegated }) => `${isNegated ? '-' : ''}"${phrase}"`).join(' '))
      .join(' or ');
    const answer = await ask(
      isMember ? member : server,
      site,
      `ranked: ${list(BY_RELEVANCE)} dated: ${list('')}`,
      typed,
    );
    for (const { totalCount, nodes } of [answer.ranked, answer.dated]) {
      expect(nodes.map(({ slug }) => slug).sort()).toEqual(expected.map(({ slug }) => slug).sort());
      expect(totalCount).toBe(expected.length);
    }
  });
  await fc.assert(property, { seed: 1617, numRuns: 30 });
});
