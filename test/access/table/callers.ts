import { bearer, type KeySeed, type SeededUser } from '../../support/auth.js';
import { sharedCertificate } from '../../support/certificates.js';
import { KITCHEN_SCOPES } from '../../support/kitchen.js';
import { newSigner } from '../../support/signing.js';
import type { Question } from './ask.js';
import { appToken, machineToken, viaProvider } from './identity.js';
import type { Row } from './row.js';
import { draft, idOf, PEOPLE, type Person, type Stage } from './scene.js';

export interface CallerKind {
  /** Whose credential it is. */
  person?: Person;
  headers(stage: Stage, row: Row, question: Question): Promise<Record<string, string>>;
  may(row: Row): boolean;
  /** The code with which the field is refused, if it is not the usual one. */
  deniedWith?(row: Row): string | false;
  /** The code with which the whole request gets 401, if the credential is no good. */
  rejectedWith?(row: Row): string | false;
}

const isPublic = (row: Row) => row.allow.includes('anonymous');

function signedIn(person: Person): CallerKind {
  return {
    person,
    headers: async (stage) => (await stage.person(person)).headers,
    may: (row) => row.allow.includes(person),
  };
}

function key(person: Person, seed: (row: Row, stage: Stage) => KeySeed, isEnough: (row: Row) => boolean): CallerKind {
  return {
    person,
    async headers(stage, row) {
      const fields = seed(row, stage);
      const user = await stage.person(person);
      return (await stage.once(`${person} ${JSON.stringify(fields)}`, () => user.key(fields))).headers;
    },
    may: (row) => isPublic(row) || (row.allow.includes(person) && !row.needsSignIn && isEnough(row)),
  };
}

const always = () => true;
const needsNoScope = ({ scopes = [] }: Row) => scopes.length === 0;
const justTheScopes = ({ scopes = [] }: Row) => ({ scopes });
const allOtherScopes = ({ scopes = [] }: Row) => ({
  scopes: KITCHEN_SCOPES.filter((scope) => !scopes.includes(scope)),
});
const confinedElsewhere = (_row: Row, { elsewhere }: Stage) => ({ publicationId: elsewhere.id });

const signer = newSigner();
const boundKey = key(
  'owner',
  (row) => ({ ...justTheScopes(row), certificateFingerprint: sharedCertificate().fingerprint }),
  always,
);
const signingKey = key('owner', (row) => ({ ...justTheScopes(row), publicKey: signer.publicKey }), always);

/** A key that needs a proof, sent with it. */
function proven(kind: CallerKind, proof: (stage: Stage, question: Question) => object): CallerKind {
  return {
    ...kind,
    headers: async (stage, row, question) => ({
      ...(await kind.headers(stage, row, question)),
      ...(await proof(stage, question)),
    }),
  };
}

const unproven = (kind: CallerKind): CallerKind => ({ ...kind, rejectedWith: () => 'UNAUTHENTICATED' });

function ownersToken(
  get: typeof appToken,
  seed: (row: Row) => { scopes: string[] },
  isEnough: (row: Row) => boolean,
): CallerKind {
  return {
    person: 'owner',
    headers: (stage, row) =>
      stage.once(`${get.name} ${seed(row).scopes}`, async () =>
        get(stage.server, await stage.person('owner'), seed(row).scopes),
      ),
    may: (row) => isPublic(row) || (row.allow.includes('owner') && !row.needsSignIn && !row.makesKey && isEnough(row)),
  };
}

const ownerViaProvider: CallerKind = {
  ...signedIn('owner'),
  headers: ({ once, person, server }) => once('provider', async () => viaProvider(server, await person('owner'))),
};

const ownerSignedInLongAgo: CallerKind = {
  person: 'owner',
  headers: ({ once, person, server }) =>
    once('long ago', async () => {
      const { headers, credentialId: id } = await (await person('owner')).session();
      await server.prisma.session.update({ where: { id }, data: { signedInAt: new Date(0) } });
      return headers;
    }),
  may: (row) => row.allow.includes('owner') && !row.isSensitive,
  deniedWith: (row) => row.allow.includes('owner') && 'STEP_UP_REQUIRED',
};

type Stale = keyof SeededUser & `${'expired' | 'revoked'}${string}`;

function stale(kind: Stale, code: string, { opensWaysIn = true } = {}): CallerKind {
  return {
    headers: async ({ once, person }) => (await once(kind, async () => (await person('owner'))[kind]())).headers,
    may: isPublic,
    rejectedWith: (row) => !(row.isWayIn && opensWaysIn) && code,
  };
}

const previewOfAnotherDraft: CallerKind = {
  headers: (stage) =>
    stage.once('preview', async () => {
      const create = 'mutation ($postId: ID!) { previewTokenCreate(input: { postId: $postId }) { token } }';
      const data = await (await stage.person('owner')).data(create, { postId: idOf('Post', await draft(stage)) });
      return bearer(data.previewTokenCreate.token);
    }),
  may: isPublic,
};

/** Every kind of caller. A new one says how to get its headers, and how its rights follow from a row. */
export const CALLERS = {
  anonymous: { headers: async () => ({}), may: isPublic } as CallerKind,
  ...(Object.fromEntries(PEOPLE.map((person) => [person, signedIn(person)])) as Record<Person, CallerKind>),
  ownerKeyWithJustTheScopes: key('owner', justTheScopes, always),
  ownerKeyWithAllOtherScopes: key('owner', allOtherScopes, needsNoScope),
  ownerKeyConfinedElsewhere: key('owner', confinedElsewhere, needsNoScope),
  adminKeyWithJustTheScopes: key('admin', justTheScopes, always),
  adminKeyWithAllOtherScopes: key('admin', allOtherScopes, needsNoScope),
  adminKeyConfinedElsewhere: key('admin', confinedElsewhere, needsNoScope),
  readerKeyWithAllScopes: key('reader', () => ({}), always),
  ownerKeyWithItsCertificate: proven(boundKey, () => sharedCertificate().headers),
  ownerKeyWithoutItsCertificate: unproven(boundKey),
  ownerKeyWithItsSignature: proven(signingKey, ({ server }, question) =>
    signer.sign(server.url, JSON.stringify(question)),
  ),
  ownerKeyWithoutItsSignature: unproven(signingKey),
  ownerViaProvider,
  ownerSignedInLongAgo,
  ownerAppWithJustTheScopes: ownersToken(appToken, justTheScopes, always),
  ownerAppWithAllOtherScopes: ownersToken(appToken, allOtherScopes, needsNoScope),
  ownerMachineWithJustTheScopes: ownersToken(machineToken, justTheScopes, always),
  ownerMachineWithAllOtherScopes: ownersToken(machineToken, allOtherScopes, needsNoScope),
  previewOfAnotherDraft,
  expiredSession: stale('expiredSession', 'TOKEN_EXPIRED'),
  expiredKey: stale('expiredKey', 'TOKEN_EXPIRED'),
  revokedSession: stale('revokedSession', 'UNAUTHENTICATED'),
  revokedKey: stale('revokedKey', 'UNAUTHENTICATED', { opensWaysIn: false }),
};

export type CallerName = keyof typeof CALLERS;
