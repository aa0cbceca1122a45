import { systemContext } from '../../../core/context.js';
import { defineJob } from '../../../platform/jobs/job.js';
import { sql } from '../../../platform/postgres/sql.js';
import type { Feature } from '../../feature.js';
import { publishDuePosts } from './publish.js';

// The posts themselves are the schedule. So one that was imported, restored or due during downtime needs no job of its own.
const publishScheduledPosts = defineJob({
  name: 'posts.publish_due',
  dueWhen: (now) => sql`EXISTS (SELECT FROM posts WHERE status = 'SCHEDULED' AND published_at <= ${now})`,
  async run(platform): Promise<void> {
    await publishDuePosts(systemContext(platform));
  },
});

export const schedulingFeature: Feature = { jobs: [publishScheduledPosts] };
