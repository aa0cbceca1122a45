/** The slug of the publication that this site shows. server/start.ts fills it in. */
export const SITE: string = import.meta.env.VITE_PUBLICATION;
