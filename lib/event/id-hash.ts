/** The FNV-1a hash of an id in lower case. The embedded store keeps these on disk, so it must never change. */
export function hashOfId(id: string): number {
  const lower = id.toLowerCase();
  let key = 0x811c9dc5;
  for (let i = 0; i < lower.length; i++) key = Math.imul(key ^ lower.charCodeAt(i), 0x01000193);
  return key | 0;
}
