import { z } from 'zod';
import { line, parseInput } from '../../core/validation.js';
import type { Builder } from '../../graphql/builder.js';
import { connectionField } from '../../graphql/connection.js';
import { outputFields } from '../../graphql/field.js';
import { nodeRef, nodeType, versionField, viewerCanField } from '../../graphql/node.js';
import { PRICES } from '../limits/cost/prices.js';
import { asSubject, publications } from '../publications/entity.js';
import { isResizable, sourceSetOf, urlOf } from './addresses.js';
import { assets, assetsOfPublication } from './entity.js';
import { assetFields, MAX_NAME_LENGTH } from './fields.js';
import { CROPS, FORMATS, type Focus, type Variant, WIDTHS } from './images/variants.js';
import { assetSettings } from './settings.js';
import { signAddress } from './signatures.js';
import { bytesUsed } from './store.js';

export const FOCAL_POINT = {
  description: 'The point of an image that a crop keeps in view.',
  x: 'From 0 at the left to 1 at the right.',
  y: 'From 0 at the top to 1 at the bottom.',
};

const DEFAULT_SECONDS = 3600;
const MAX_SECONDS = 7 * 86_400;
const SECONDS_RANGE = `Must be from 1 to ${MAX_SECONDS}`;

const addressRules = z.object({
  width: z.int().min(1, 'Must be at least 1').nullish(),
  format: z.enum(FORMATS).nullish(),
  crop: z.enum(CROPS).nullish(),
  seconds: z.int().min(1, SECONDS_RANGE).max(MAX_SECONDS, SECONDS_RANGE).nullish(),
});

export function addAssetTypes(builder: Builder): void {
  const ImageFormat = builder.enumType('ImageFormat', {
    description: 'How a variant of an image is encoded.',
    values: {
      JPEG: { value: 'jpeg', description: 'For every program. What was transparent becomes white.' },
      PNG: { value: 'png', description: 'Lossless, and large for a photo.' },
      WEBP: { value: 'webp', description: 'Smaller than JPEG, and read by every browser.' },
      AVIF: { value: 'avif', description: 'The smallest, and the slowest to make.' },
    } as const,
  });
  const ImageCrop = builder.enumType('ImageCrop', {
    description: 'The shape to which an image is cut, around its focal point.',
    values: {
      SQUARE: { value: '1x1', description: 'As wide as it is high.' },
      LANDSCAPE_4_3: { value: '4x3', description: '4 wide by 3 high.' },
      LANDSCAPE_3_2: { value: '3x2', description: '3 wide by 2 high.' },
      LANDSCAPE_16_9: { value: '16x9', description: '16 wide by 9 high.' },
      PORTRAIT_3_4: { value: '3x4', description: '3 wide by 4 high.' },
      PORTRAIT_9_16: { value: '9x16', description: '9 wide by 16 high.' },
    } as const,
  });
  const FocalPoint = builder.objectRef<Focus>('FocalPoint').implement({
    access: 'inherited',
    description: FOCAL_POINT.description,
    fields: (t) => ({
      x: t.float({ description: FOCAL_POINT.x, resolve: ({ focusX }) => focusX / 100 }),
      y: t.float({ description: FOCAL_POINT.y, resolve: ({ focusY }) => focusY / 100 }),
    }),
  });

  nodeType(builder, assets, {
    description:
      'A file that was sent to `POST /assets`. Whoever has its id sees a public one. A private one needs `posts:read` or `assets:read`.',
    fields: (t) => {
      const format = t.arg({ type: ImageFormat, description: 'By default that of the original.' });
      const crop = t.arg({ type: ImageCrop, description: 'By default the whole image.' });
      const width = t.arg.int({
        description: `In pixels, rounded up to one of ${WIDTHS.join(', ')}. An image is never enlarged.`,
      });
      return {
        url: t.string({
          description:
            'The address of the file as it was uploaded or, with any argument, of a variant. A file without a `srcSet` has no variants.',
          args: { width, format, crop },
          resolve: (asset, args, context) => urlOf(context, asset, parseInput(addressRules, args)),
        }),
        signedUrl: t.string({
          nullable: true,
          description:
            'An address of a private asset that needs no credential, until it expires. Null for a public one.',
          extensions: { cost: PRICES.statement },
          args: {
            width,
            format,
            crop,
            seconds: t.arg.int({
              description: `How long it works: at most ${MAX_SECONDS}, by default ${DEFAULT_SECONDS}.`,
            }),
          },
          async resolve(asset, args, context) {
            const { seconds, ...variant } = parseInput(addressRules, args);
            if (!asset.isPrivate) return null;
            const signature = await signAddress(context.platform, asset.id, seconds ?? DEFAULT_SECONDS);
            return urlOf(context, asset, variant, [`signature=${signature}`]);
          },
        }),
        srcSet: t.string({
          nullable: true,
          description: 'For the `srcset` of an `<img>`. Null unless it is a still JPEG, PNG, WebP, AVIF or GIF.',
          extensions: { cost: PRICES.object },
          args: { format, crop },
          resolve: (asset, variant: Variant, context) =>
            isResizable(asset)
              ? sourceSetOf(asset, variant.crop, (asked) => urlOf(context, asset, { ...variant, width: asked }))
              : null,
        }),
        name: t.exposeString('name', { description: "The file's name, as plain text." }),
        mimeType: t.exposeString('mimeType', { description: 'Its media type, as its bytes tell it.' }),
        size: t.exposeInt('size', { description: 'In bytes.' }),
        width: t.exposeInt('width', { nullable: true, description: 'Of an image, upright, in pixels.' }),
        height: t.exposeInt('height', { nullable: true, description: 'Of an image, upright, in pixels.' }),
        placeholder: t.exposeString('placeholder', {
          nullable: true,
          description: 'A tiny copy of an image, as a `data:` URL, to show blurred while the image loads.',
        }),
        focalPoint: t.field({
          type: FocalPoint,
          nullable: true,
          description: 'Of an image. It is the middle until one is set.',
          resolve: (asset) => (asset.width === null ? null : asset),
        }),
        ...outputFields(t, assetFields),
        createdAt: t.expose('createdAt', { type: 'DateTime', description: 'When it was uploaded.' }),
        version: versionField(t),
        viewerCanEdit: viewerCanField(t, 'assets:write', (asset) => asset),
      };
    },
  });

  const AssetFilter = builder.inputType('AssetFilter', {
    description: 'An asset must meet every condition that is given.',
    fields: (t) => ({
      name: t.string({ description: 'A part of its name, in any letter case.' }),
      mimeType: t.string({ description: 'The start of its media type, such as `image/`.' }),
    }),
  });
  const AssetQuota = builder.objectRef<{ usedBytes: number; maxBytes: number }>('AssetQuota').implement({
    access: 'inherited',
    description: "How much room a publication's assets take.",
    fields: (t) => ({
      usedBytes: t.exposeFloat('usedBytes', { description: 'The sum of their sizes.' }),
      maxBytes: t.exposeFloat('maxBytes', { description: 'The most that they may take.' }),
    }),
  });
  const access = { scope: 'assets:read', on: asSubject } as const;
  const filterText = line(MAX_NAME_LENGTH).nullish();

  builder.objectFields(nodeRef(builder, publications), (t) => ({
    assets: connectionField(t, {
      of: assets,
      access,
      description: 'Its assets, newest first.',
      args: { filter: t.arg({ type: AssetFilter, description: 'By default all of them.' }) },
      rules: z.object({ filter: z.object({ name: filterText, mimeType: filterText }).nullish() }),
      list: ({ filter }) => assetsOfPublication(filter ?? {}),
    }),
    assetQuota: t.field({
      type: AssetQuota,
      nullable: true,
      access,
      description: 'How much of its quota is used.',
      extensions: { cost: PRICES.countStatement },
      resolve: async ({ id }, _args, { reader, platform }) => ({
        usedBytes: await bytesUsed(reader, id),
        maxBytes: assetSettings.of(platform.config).quotaBytes,
      }),
    }),
  }));
}
