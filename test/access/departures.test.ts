import { afterAll, describe, expect, it } from 'vitest';
import { systemContext } from '../../src/core/context.js';
import { grantRoles } from '../../src/features/identity/accounts/administer.js';
import { PASSWORD } from '../accounts/support.js';
import { type SeededUser, seedMember, seedUser } from '../support/auth.js';
import { startMailbox } from '../support/mail.js';
import { unique } from '../support/seed.js';
import { codesOf, useServer } from '../support/server.js';
import { attempt, databaseId, mutate, type Site, seedSite } from '../writing/support.js';

const mailbox = await startMailbox();
afterAll(() => mailbox.close());
const server = useServer({ SMTP_URL: mailbox.url, CATCHWORD_WEBHOOK_ALLOW_HOSTS: '127.0.0.1' });

const endAdmin = ({ email }: SeededUser) => grantRoles(systemContext(server.platform), { email, isAdmin: false });
const admins = () => server.prisma.user.count({ where: { isAdmin: true } });

describe('the last instance admin', () => {
  const seedAdmins = async () => {
    await server.prisma.user.updateMany({ data: { isAdmin: false } });
    return Promise.all([1, 2].map(() => seedUser(server, { isAdmin: true, password: PASSWORD })));
  };

  it('cannot delete their account, also when two do so at once', async () => {
    const both = await seedAdmins();
    const answers = await Promise.all(both.map((admin) => attempt(admin, 'accountDelete', { password: PASSWORD })));
    expect(answers.flatMap(({ errors = [] }) => errors)).toMatchObject([
      { message: expect.stringMatching(/no instance admin.*user grant --admin/), extensions: { code: 'CONFLICT' } },
    ]);
    expect(await admins()).toBe(1);
  });

  it('stays when two delete each other', async () => {
    const both = await seedAdmins();
    await Promise.all(both.map((admin, index) => attempt(admin, 'userDelete', { id: both[1 - index]!.globalId })));
    expect(await admins()).toBe(1);
  });
});

describe('an invitation', () => {
  async function signUpsBy(site: Site, sender: SeededUser, loseRight: () => Promise<unknown>) {
    const token = unique('token');
    await site.invite(`${unique('guest')}@example.com`, token, sender.id);
    await loseRight();
    return codesOf(await attempt(server, 'invitationSignUp', { token, password: PASSWORD }));
  }

  it("ends with its sender's time as an admin, except where they are an owner", async () => {
    const [site, own] = [await seedSite(server), await seedSite(server)];
    const admin = await seedMember(server, own, 'OWNER', { isAdmin: true });
    const elsewhere = () => signUpsBy(site, admin, () => endAdmin(admin));
    expect(await signUpsBy(own, admin, async () => expect(await elsewhere()).toEqual(['BAD_USER_INPUT']))).toEqual([]);
    expect(await site.read('invitations { totalCount }')).toEqual({ invitations: { totalCount: 0 } });
  });

  it('is refused if it is still stored although its sender is no admin', async () => {
    const [site, former] = [await seedSite(server), await seedUser(server)];
    expect(await signUpsBy(site, former, async () => {})).toEqual(['BAD_USER_INPUT']);
  });

  it("is refused while its sender's role is withheld", async () => {
    const site = await seedSite(server);
    const require = () =>
      server.prisma.publication.update({ where: { id: site.id }, data: { requiresSecondFactor: true } });
    expect(await signUpsBy(site, site.owner, require)).toEqual(['BAD_USER_INPUT']);
  });
});

describe('a webhook', () => {
  const URL = 'http://127.0.0.1:9/a-secret-path';
  const create = async (site: Site, maker: SeededUser): Promise<string> => {
    const input = { publicationId: site.publicationId, url: URL, eventTypes: ['POST_DELETED'] };
    return (await mutate(maker, 'webhookCreate', input, 'webhook { id }')).webhook.id;
  };
  const memberId = async (user: SeededUser) =>
    (await user.data('{ viewer { memberships { nodes { id } } } }')).viewer.memberships.nodes[0].id;
  const reportsOf = async (site: Site) =>
    (await site.read('auditLog(action: "webhook.maker_left") { nodes { subjectId reason } }')).auditLog.nodes;

  it('shows who made it, and their id once they are gone', async () => {
    const site = await seedSite(server);
    const maker = await seedMember(server, site, 'OWNER', { name: 'Maker', password: PASSWORD });
    await create(site, maker);
    const shown = async () => (await site.read('webhooks { nodes { createdBy { name } createdById } }')).webhooks.nodes;
    expect(await shown()).toEqual([{ createdBy: { name: 'Maker' }, createdById: maker.globalId }]);
    await mutate(maker, 'accountDelete', { password: PASSWORD });
    expect(await shown()).toEqual([{ createdBy: null, createdById: maker.globalId }]);
  });

  it.each<[string, boolean, (site: Site, maker: SeededUser) => Promise<unknown>]>([
    ['leaves', false, (site, maker) => mutate(maker, 'publicationLeave', { publicationId: site.publicationId })],
    ['is removed', false, async (site, maker) => mutate(site.owner, 'memberRemove', { id: await memberId(maker) })],
    [
      'is demoted',
      false,
      async (site, maker) => mutate(site.owner, 'memberUpdate', { id: await memberId(maker), role: 'EDITOR' }),
    ],
    ['stops being an admin', true, (_site, maker) => endAdmin(maker)],
    [
      'was an admin and is deleted',
      true,
      async (_site, maker) => mutate(await seedUser(server, { isAdmin: true }), 'userDelete', { id: maker.globalId }),
    ],
  ])('is reported to the owners when its maker %s', async (_how, isAdmin, depart) => {
    const site = await seedSite(server);
    const maker = await (isAdmin ? seedUser(server, { isAdmin }) : seedMember(server, site, 'OWNER'));
    const [id, other] = [await create(site, maker), await create(site, site.owner)];
    await depart(site, maker);
    expect(await reportsOf(site)).toEqual([{ subjectId: id, reason: 'http://127.0.0.1:9: They made it' }]);
    const { subject, text } = await mailbox.take(site.owner.email);
    expect(subject).toBe(`Review the webhooks of ${site.slug}`);
    const named = [id, other, 'a-secret-path', maker.email].map((part) => text.includes(part));
    expect(named).toEqual([true, false, false, !isAdmin]);
  });

  it('is reported if the owner who leaves chose its URL, or may have made it, and not when a reader leaves', async () => {
    const site = await seedSite(server);
    const [owner, reader] = [await seedMember(server, site, 'OWNER'), await seedMember(server, site, 'READER')];
    const [moved, old] = [await create(site, site.owner), await create(site, site.owner)];
    await mutate(owner, 'webhookUpdate', { id: moved, url: `${URL}/mine` });
    await server.prisma.webhook.update({ where: { id: databaseId(old) }, data: { createdById: null } });
    await mutate(reader, 'publicationLeave', { publicationId: site.publicationId });
    expect(await reportsOf(site)).toEqual([]);
    await mutate(owner, 'publicationLeave', { publicationId: site.publicationId });
    expect(await reportsOf(site)).toEqual([
      { subjectId: old, reason: expect.stringContaining('Its maker is not known') },
      { subjectId: moved, reason: expect.stringContaining('They chose its URL') },
    ]);
  });
});
