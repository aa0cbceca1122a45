// A one-shot command that is caught in the middle of its work, as a long import would be.
import { createCli } from '../../dist/commands/run.js';

await createCli({}).withPlatform(({ db }) =>
  db.prisma.$transaction(
    async (transaction) => {
      await transaction.$executeRaw`CREATE TABLE half_done ()`;
      console.log('working');
      await transaction.$executeRaw`SELECT pg_sleep(600)`;
    },
    { timeout: 600_000, maxWait: 60_000 },
  ),
);
