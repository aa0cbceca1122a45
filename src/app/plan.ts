import type { Config } from '../platform/config/index.js';
import type { Registry, Store } from '../platform/platform.js';
import { pendingMigrations } from '../platform/postgres/migrate.js';
import { readerOn, withSchemaSession } from '../platform/postgres/migration-lock.js';
import { DEFAULT_SCHEMA } from '../platform/postgres/schema-names.js';
import type { Plan } from '../server/feature.js';

/** What a start would do to the database. Its session cannot write. */
export function planStart(store: Store, config: Config, registry: Registry): Promise<Required<Plan>> {
  return withSchemaSession(store.url, store, async (client) => {
    await client.query('SET default_transaction_read_only = on');
    const pending = await pendingMigrations({ client, schema: store.schema ?? DEFAULT_SCHEMA }, registry.migrations);
    const plans: Plan[] = [{ changes: pending.map((label) => `Apply the ${label}`) }];
    for (const { plan } of registry.features)
      if (plan) plans.push(await plan({ db: readerOn(client), config, registry }));
    const all = (part: keyof Plan): string[] => plans.flatMap((plan) => plan[part] ?? []);
    return { changes: all('changes'), warnings: all('warnings'), problems: all('problems') };
  });
}
