/** Where a content, or one of its variants, lies in the storage. The folders keep any one listing short. */
export function keyOf(digest: string, variant?: string): string {
  const path = `${digest.slice(0, 2)}/${digest}`;
  return variant ? `variants/${path}-${variant}` : `originals/${path}`;
}
