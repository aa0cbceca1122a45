import { afterAll, expect, it } from 'vitest';
import { bearer } from '../support/auth.js';
import { startProvider } from '../support/provider.js';
import { addSecondFactor } from '../support/second-factor.js';
import { codesOf, useServer } from '../support/server.js';
import { attempt, mutate, seedSite } from '../writing/support.js';

const provider = await startProvider();
afterAll(() => provider.close());
const server = useServer({ ...provider.env, CATCHWORD_JWT_ISSUER: provider.issuer, CATCHWORD_WORKER: 'off' });

it("keeps an app's token from sensitive actions once the account has a second factor, and from no others", async () => {
  const site = await seedSite(server);
  const { publicationId, owner } = site;
  const token = await provider.token({
    sub: await provider.link(server, owner),
    scope: 'members:write posts:write',
    auth_time: Math.floor(Date.now() / 1000),
    amr: ['mfa'],
  });
  const app = server.with(bearer(token));
  const invite = () => attempt(app, 'invitationCreate', { publicationId, email: 'new@example.com', role: 'OWNER' });
  expect(codesOf(await invite())).toEqual([]);

  await addSecondFactor(server, owner);
  await mutate(owner, 'publicationRequireSecondFactor', { id: publicationId, isRequired: true });
  const switchOff = await attempt(app, 'publicationRequireSecondFactor', { id: publicationId, isRequired: false });
  expect([await invite(), switchOff].flatMap(({ errors }) => errors)).toMatchObject(
    Array(2).fill({ message: expect.stringContaining('second factor'), extensions: { code: 'FORBIDDEN' } }),
  );
  expect(await site.read('requiresSecondFactor')).toEqual({ requiresSecondFactor: true });
  expect(await site.draft({}, 'slug', app)).toEqual({ slug: 'hello' });
});
