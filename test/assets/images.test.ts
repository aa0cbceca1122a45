import fc from 'fast-check';
import sharp from 'sharp';
import { expect, it } from 'vitest';
import { collectFiles } from '../../src/features/assets/files/collect.js';
import { CROPS, regionOf, sizeOf, sourceSetWidths, WIDTHS } from '../../src/features/assets/images/variants.js';
import { issuePathsOf, useServer } from '../support/server.js';
import { bytesOf, filesOf, newLibrary, picture, useFolder } from './support.js';

const server = useServer({
  CATCHWORD_DATA_DIR: useFolder(),
  CATCHWORD_WORKER: 'off',
  CATCHWORD_MAX_IMAGE_PIXELS: '1000000',
});

const imageAt = async (url: string) => sharp(await bytesOf(await fetch(url)));
const plain = (background: sharp.Color) => sharp({ create: { width: 100, height: 100, channels: 4, background } });
const isRed = async (image: sharp.Sharp) => (await image.stats()).channels[0]!.mean > 200;

it('makes variants upright and without location data, and leaves the original as it is', async () => {
  const { upload, read } = await newLibrary(server);
  const photo = await picture()
    .withMetadata({ orientation: 6 })
    .withExifMerge({ IFD3: { GPSLatitudeRef: 'N', GPSLatitude: '51/1 30/1 3230/100' } })
    .jpeg()
    .toBuffer();
  const asset = await upload(photo, { name: 'IMG 1.JPG', alt: 'Two colours' });
  const found = await read(
    asset,
    `width height alt placeholder srcSet(format: WEBP) narrow: url(width: 350) wide: url(width: 9000)
     webp: url(format: WEBP) avif: url(width: 64, format: AVIF) png: url(width: 64, format: PNG)`,
  );
  expect(found).toMatchObject({ width: 600, height: 900, alt: 'Two colours' });
  expect(found.srcSet).toBe(`${asset.url}?w=400&format=webp 400w, ${asset.url}?w=640&format=webp 600w`);
  expect(await (await imageAt(found.placeholder)).metadata()).toMatchObject({ width: 11, height: 16 });
  expect((await bytesOf(await fetch(asset.url))).equals(photo)).toBe(true);

  const expected = {
    narrow: ['jpeg', 400],
    wide: ['jpeg', 600],
    webp: ['webp', 600],
    avif: ['avif', 64],
    png: ['png', 64],
  };
  for (const [field, [format, width]] of Object.entries(expected)) {
    const response = await fetch(found[field]);
    expect(response.headers.get('content-type')).toBe(`image/${format}`);
    const { exif, orientation, ...size } = await sharp(await bytesOf(response)).metadata();
    expect([size.width, size.height, exif, orientation]).toEqual([width, Number(width) * 1.5, undefined, undefined]);
  }
  const top = await (await imageAt(found.narrow)).extract({ left: 0, top: 0, width: 400, height: 250 }).toBuffer();
  expect(await isRed(sharp(top))).toBe(true);
  const square = await imageAt((await read(asset, 'url(crop: SQUARE)')).url);
  expect(await square.metadata()).toMatchObject({ width: 600, height: 600 });
});

it('makes a variant once, from the listed sizes only, and removes it with its asset', async () => {
  const { upload, mutate } = await newLibrary(server);
  const before = filesOf(server);
  const { id, url } = await upload(await picture().png().toBuffer());
  const answers = await Promise.all([1024, 1024, 1280, 1920, 2560].map((width) => fetch(`${url}?w=${width}`)));
  expect(new Set(answers.map(({ headers }) => headers.get('etag'))).size).toBe(1);
  expect(filesOf(server)).toHaveLength(before.length + 2);
  for (const query of ['w=401', 'w=-1', 'format=tiff', 'crop=2x1']) {
    expect(await (await fetch(`${url}?${query}`)).json()).toMatchObject({
      status: 400,
      detail: expect.stringContaining('Must be one of'),
    });
  }
  await mutate('assetDelete', { id });
  await collectFiles.run(server.platform, undefined, new AbortController().signal);
  expect(filesOf(server)).toEqual(before);
});

it('crops around the focal point, at a new address when that moves', async () => {
  const { upload, read, mutate } = await newLibrary(server);
  const asset = await upload(await picture(900, 300).webp().toBuffer());
  async function cropAt(x: number) {
    await mutate('assetUpdate', { id: asset.id, focalPoint: { x, y: 0.5 } });
    const { url, focalPoint } = await read(asset, 'url(width: 128, crop: SQUARE) focalPoint { x y }');
    expect(focalPoint).toEqual({ x, y: 0.5 });
    return { url, isRed: await isRed(await imageAt(url)) };
  }
  const [left, right] = [await cropAt(0.1), await cropAt(1)];
  expect([left.isRed, right.isRed]).toEqual([true, false]);
  expect((await fetch(left.url)).url).toBe(right.url);
  const refused = await mutate('assetUpdate', { id: asset.id, focalPoint: { x: 50, y: 0 } });
  expect(issuePathsOf(refused)).toEqual(['input.focalPoint.x']);
});

it('keeps the variants of a private image private', async () => {
  const { upload, read } = await newLibrary(server);
  const asset = await upload(await picture().avif({ effort: 0 }).toBuffer(), { private: 'true' });
  const { url, signedUrl } = await read(asset, 'url(width: 64) signedUrl(width: 64)');
  expect(await (await imageAt(signedUrl)).metadata()).toMatchObject({ width: 64 });
  expect((await fetch(url)).status).toBe(404);
});

it.each([
  ['half transparent', () => plain({ r: 200, g: 0, b: 0, alpha: 0.5 }).png(), [200, 0, 0, 128]],
  ['in 16 bits', () => plain('#c80000').toColourspace('rgb16').png(), [200, 0, 0, 255]],
  ['in grey', () => plain('#646464').toColourspace('b-w').png(), [100, 100, 100, 255]],
  ['in CMYK', () => plain('#646464').withIccProfile('cmyk').jpeg(), [100, 100, 100, 255]],
  ['in Display P3', () => plain('#c80000').withIccProfile('p3').jpeg(), [200, 0, 0, 255]],
])('keeps the colours of an image that is %s', async (_kind, make, colour) => {
  const { url } = await (await newLibrary(server)).upload(await make().toBuffer());
  const pixels = await (await imageAt(`${url}?w=64&format=png`)).ensureAlpha().raw().toBuffer();
  for (const [band, value] of colour.entries()) expect(Math.abs(pixels[band]! - value)).toBeLessThan(16);
});

it('leaves an animation whole', async () => {
  const { upload, read } = await newLibrary(server);
  const frames = [await picture(200, 100).png().toBuffer(), await picture(200, 100).negate().png().toBuffer()];
  const gif = await sharp(frames, { join: { animated: true } })
    .gif()
    .toBuffer();
  const asset = await upload(gif);
  expect(await read(asset, 'width height srcSet')).toEqual({ width: 200, height: 100, srcSet: null });
  expect((await bytesOf(await fetch(`${asset.url}?w=64`))).equals(gif)).toBe(true);
});

it('refuses an image that is cut off or has too many pixels, and leaves nothing behind', async () => {
  const { upload } = await newLibrary(server);
  const before = filesOf(server);
  for (const format of ['jpeg', 'png', 'webp', 'gif'] as const) {
    const whole = await picture().toFormat(format).toBuffer();
    const refusal = await upload(whole.subarray(0, whole.length * 0.6));
    expect(refusal).toMatchObject({ status: 400, detail: expect.stringContaining(`image/${format}, but is damaged`) });
    expect(refusal.detail).not.toContain(server.platform.config.dataDir);
  }
  expect(await upload(await picture(2000, 501).png().toBuffer())).toMatchObject({ status: 413, limit: 'pixels' });
  expect(filesOf(server)).toEqual(before);
});

it('keeps every crop inside its image, and every variant within the bounds that its srcSet states', () => {
  const [length, percent] = [fc.integer({ min: 1, max: 60_000 }), fc.integer({ min: 0, max: 100 })];
  const images = fc.record({ width: length, height: length, focusX: percent, focusY: percent });
  const property = fc.property(images, fc.constantFrom(undefined, ...CROPS), (image, crop) => {
    const { left, top, width, height } = crop ? regionOf(image, crop) : { ...image, left: 0, top: 0 };
    expect(left >= 0 && top >= 0 && left + width <= image.width && top + height <= image.height).toBe(true);
    for (const { asked, actual } of sourceSetWidths(image, crop)) {
      const size = sizeOf(image, { width: asked, crop });
      expect(WIDTHS).toContain(asked);
      expect(size.width).toBe(actual);
      expect(size.width <= width && size.height <= height && size.width * size.height < 5_010_000).toBe(true);
    }
  });
  fc.assert(property, { seed: 17, numRuns: 300 });
});
