// The program of an image process. See processes.ts.
import sharp, { type Sharp } from 'sharp';
import type { Format, Region, Size } from './variants.js';

export interface ImageFacts extends Size {
  isAnimated: boolean;
  placeholder: string;
}

export interface Tasks {
  inspect(task: { path: string; maxPixels: number }): Promise<ImageFacts | (Size & { isTooLarge: true })>;
  convert(task: { path: string; out: string; size: Size; region?: Region; format: Format }): Promise<null>;
}

export type Reply = { result: unknown } | { problem: string };

const PLACEHOLDER_PIXELS = 16;

/** The pixels are counted by `inspect`. Many sound cameras write files that the decoders warn of. */
const open = (path: string): Sharp => sharp(path, { autoOrient: true, limitInputPixels: false, failOn: 'error' });

const ENCODERS: Record<Format, (image: Sharp) => Sharp> = {
  jpeg: (image) => image.flatten({ background: 'white' }).jpeg({ quality: 82, progressive: true }),
  png: (image) => image.png(),
  webp: (image) => image.webp({ quality: 80 }),
  // The default effort takes several times as long.
  avif: (image) => image.avif({ quality: 55, effort: 2, chromaSubsampling: '4:2:0' }),
};

const tasks: Tasks = {
  async inspect({ path, maxPixels }) {
    const { autoOrient: size, pages = 1 } = await open(path).metadata();
    if (size.width * size.height > maxPixels) return { ...size, isTooLarge: true };
    // Reads the first frame to its end, and so finds a file that is cut off.
    const tiny = await open(path).resize(PLACEHOLDER_PIXELS, PLACEHOLDER_PIXELS, { fit: 'inside' }).webp().toBuffer();
    return { ...size, isAnimated: pages > 1, placeholder: `data:image/webp;base64,${tiny.toString('base64')}` };
  },

  // sharp writes no metadata unless it is asked to, so the camera's position stays behind.
  async convert({ path, out, size, region, format }) {
    const source = region ? open(path).extract(region) : open(path);
    // In two steps, so that the decoder has given its memory back before the encoder takes its own.
    const { data, info } = await source
      .resize({ ...size, fit: 'fill' })
      .raw()
      .toBuffer({ resolveWithObject: true });
    await ENCODERS[format](sharp(data, { raw: { ...size, channels: info.channels } })).toFile(out);
    return null;
  },
};

sharp.cache(false);
sharp.concurrency(1);
// libvips picks a decoder by itself, and some, such as SVG's, can do far more than decode.
sharp.block({ operation: ['VipsForeignLoad'] });
sharp.unblock({ operation: ['Jpeg', 'Png', 'Webp', 'Nsgif', 'Heif'].map((name) => `VipsForeignLoad${name}File`) });

// Ctrl-C reaches the whole process group, and the server may still need this conversion.
process.on('SIGINT', () => {});
process.on('message', async ({ kind, task }: { kind: keyof Tasks; task: never }) => {
  const reply: Reply = await tasks[kind](task).then(
    (result) => ({ result }),
    (error: Error) => ({ problem: error.message }),
  );
  if (process.connected) process.send?.(reply);
  // V8 feels no pressure from the pixels that sharp holds for it.
  globalThis.gc?.();
});
