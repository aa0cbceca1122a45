import { z } from 'zod';
import { defineSettings } from '../config/setting.js';

function isBucketUrl(text: string): boolean {
  if (!/^https?:\/\//i.test(text) || !URL.canParse(text)) return false;
  const { href, origin, pathname } = new URL(text);
  return href === origin + pathname;
}

const url = {
  variable: 'CATCHWORD_S3_URL',
  description:
    'The S3 bucket for uploaded files, with or without a folder, such as `https://BUCKET.s3.eu-west-1.amazonaws.com` or `https://s3.example.com/BUCKET/blog`. When unset, they go to the data folder.',
  rule: z
    .string()
    .refine(isBucketUrl, { error: "must be a bucket's http or https address, without a password or a query" })
    .transform((text) => new URL(text).href.replace(/\/$/, ''))
    .optional(),
};

const accessKeyId = {
  variable: 'CATCHWORD_S3_ACCESS_KEY_ID',
  description: 'The id of an access key that may list the bucket, and get, put and delete its objects.',
  rule: z.string().optional(),
};

const secretAccessKey = {
  variable: 'CATCHWORD_S3_SECRET_ACCESS_KEY',
  description: "That key's secret.",
  rule: z.string().optional(),
};

export const storageSettings = defineSettings({
  name: 'storage',
  title: 'File storage',
  settings: {
    url,
    region: {
      variable: 'CATCHWORD_S3_REGION',
      description: "The bucket's region.",
      default: 'us-east-1',
      rule: z.string().regex(/^[\w-]+$/, 'must be the name of a region, such as eu-west-1'),
    },
    accessKeyId,
    secretAccessKey,
  },
  check: (source) =>
    [accessKeyId, secretAccessKey]
      .filter((part) => source.isSet(part) !== source.isSet(url))
      .map(({ variable }) => ({
        variable,
        message: source.isSet(url) ? `must be set with ${url.variable}` : `needs ${url.variable}`,
      })),
});
