import type { RequestContext } from '../../graphql/context.js';
import { publicUrlOf } from '../../server/mount.js';
import { httpSettings } from '../../server/settings/http.js';
import { type Focus, listedWidth, type Size, sourceSetWidths, type Variant } from './images/variants.js';

// An address is /assets/ID/NAME. After the ID, an image has its size, such as -800x600, and then an s if it has no
// variants. Only the ID is looked up. The size is there so that a body can be completed without the database.

export const ASSETS_PATH = '/assets';

/** The part between the slashes. Its groups are the id, the width, the height and the s. */
export const ADDRESS_KEY = '([0-9a-f]{32})(?:-([1-9]\\d{0,8})x([1-9]\\d{0,8})(s)?)?';

export interface Addressed {
  id: string;
  name: string;
  width: number | null;
  height: number | null;
  isResizable: boolean;
}

/**
 * The form in which a body holds an asset's address, in Markdown and in HTML alike. It needs no escaping in either,
 * and names no host: that is added whenever `html` is read.
 */
export function storedAddressOf({ id, name, width, height, isResizable }: Addressed): string {
  const size = width && height ? `-${width}x${height}${isResizable ? '' : 's'}` : '';
  return `${ASSETS_PATH}/${compactId(id)}${size}/${inPath(name)}`;
}

export const compactId = (id: string): string => id.replaceAll('-', '');
export const idFrom = (compact: string): string => compact.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');

/** Long enough to tell what the file is. It is repeated for each width in a `srcset`. */
const MAX_STEM_LENGTH = 40;

function inPath(name: string): string {
  const [, stem = '', extension = ''] = /^(.*?)(\.[a-z\d]{1,8})?$/is.exec(name) ?? [];
  const words = stem.match(/[\p{L}\p{M}\p{N}_]+/gu) ?? ['file'];
  return encodeURIComponent([...words.join('-')].slice(0, MAX_STEM_LENGTH).join('')) + extension;
}

export function isResizable<Asset extends Addressed>(asset: Asset): asset is Asset & Size {
  return asset.isResizable;
}

/** The query that asks for a variant. A crop names the focal point, so that a new one gives a new address. */
export function queryOf({ width, format, crop }: Variant, focus?: Focus): string[] {
  return [
    width && `w=${listedWidth(width)}`,
    format && `format=${format}`,
    crop && `crop=${crop}&focus=${focus?.focusX}-${focus?.focusY}`,
  ].filter((part) => typeof part === 'string');
}

const PLAIN_URL = /^https?:\/\/[\w.:[\]~/-]+$/;

/** What goes before a stored address. It is only a path if the caller sent no `Host`, or one that would need escaping. */
export function baseUrlOf(context: RequestContext): string {
  const { publicUrl } = httpSettings.of(context.platform.config);
  if (publicUrl) return publicUrl;
  const url = publicUrlOf(context);
  return context.req.headers.host && PLAIN_URL.test(url) ? url : context.basePath;
}

/** Anything but a resizable image has one address, whatever is asked for. */
export function urlOf(
  context: RequestContext,
  asset: Addressed & Focus,
  variant: Variant = {},
  more: string[] = [],
): string {
  const query = [...(asset.isResizable ? queryOf(variant, asset) : []), ...more].join('&');
  return baseUrlOf(context) + storedAddressOf(asset) + (query && `?${query}`);
}

export function sourceSetOf(image: Size, crop: Variant['crop'], urlFor: (width: number) => string): string {
  return sourceSetWidths(image, crop)
    .map(({ asked, actual }) => `${urlFor(asked)} ${actual}w`)
    .join(', ');
}
