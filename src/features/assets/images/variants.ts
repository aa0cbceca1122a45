// Anyone may ask for a variant, and each is stored. So widths, shapes and formats all come from short lists.

export const WIDTHS = [64, 128, 200, 320, 400, 480, 640, 800, 1024, 1280, 1600, 1920, 2560] as const;
export const MAX_WIDTH = 2560;
/** The encoders' memory grows with the pixels. This is a little over 2560 by 1920. */
const MAX_PIXELS = 5_000_000;
/** WebP's limit. */
const MAX_HEIGHT = 16_383;
/** Each one makes every answer with a `srcset` longer. */
const SOURCE_SET_WIDTHS = [400, 800, 1280, 1920, MAX_WIDTH];

export const FORMATS = ['jpeg', 'png', 'webp', 'avif'] as const;
export type Format = (typeof FORMATS)[number];

/** Width by height. */
export const CROPS = ['1x1', '4x3', '3x2', '16x9', '3x4', '9x16'] as const;
export type Crop = (typeof CROPS)[number];

export interface Size {
  width: number;
  height: number;
}

export interface Region extends Size {
  left: number;
  top: number;
}

/** In whole percent, from the left and from the top. */
export interface Focus {
  focusX: number;
  focusY: number;
}

/** What is asked of an image. With none of these, it is the original. */
export interface Variant {
  width?: number | null;
  format?: Format | null;
  crop?: Crop | null;
}

/** The next width on the list that is at least this wide, or else the widest. */
export function listedWidth(wanted: number): number {
  return WIDTHS.find((width) => width >= wanted) ?? MAX_WIDTH;
}

function croppedSize({ width, height }: Size, crop: Variant['crop']): Size {
  if (!crop) return { width, height };
  const [across = 1, down = 1] = crop.split('x').map(Number);
  return {
    width: Math.min(width, atLeastOne((height * across) / down)),
    height: Math.min(height, atLeastOne((width * down) / across)),
  };
}

/** The largest part of the image that has the crop's shape, with the focal point as near its middle as can be. */
export function regionOf(image: Size & Focus, crop: Crop): Region {
  const { width, height } = croppedSize(image, crop);
  const start = (whole: number, part: number, percent: number): number =>
    Math.max(0, Math.min(whole - part, Math.round((whole * percent) / 100 - part / 2)));
  return {
    width,
    height,
    left: start(image.width, width, image.focusX),
    top: start(image.height, height, image.focusY),
  };
}

/** An image is never enlarged. */
export function sizeOf(image: Size, variant: Variant): Size {
  const source = croppedSize(image, variant.crop);
  const ratio = source.height / source.width;
  const widest = Math.floor(Math.min(Math.sqrt(MAX_PIXELS / ratio), MAX_HEIGHT / ratio));
  const width = atLeastOne(Math.min(variant.width ?? MAX_WIDTH, source.width, widest));
  return { width, height: Math.min(MAX_HEIGHT, atLeastOne(width * ratio)) };
}

/** The widths to offer a browser: the one to ask for, and the one that it then gets. */
export function sourceSetWidths(image: Size, crop?: Crop | null): { asked: number; actual: number }[] {
  const widest = sizeOf(image, { crop }).width;
  const narrower = SOURCE_SET_WIDTHS.filter((width) => width < widest);
  return [
    ...narrower.map((width) => ({ asked: width, actual: width })),
    { asked: listedWidth(widest), actual: widest },
  ];
}

const atLeastOne = (length: number): number => Math.max(1, Math.round(length));
