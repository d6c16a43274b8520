import { BlockList, isIP } from "node:net";

/** The server sets this header to the socket's address on every request, replacing any value that the client sent. */
export const PEER_HEADER = "x-spoor-peer";

const familyOf = (address: string): "ipv4" | "ipv6" => (isIP(address) === 6 ? "ipv6" : "ipv4");

/** Makes a function that tells whether an address is among these addresses and CIDR ranges. */
export function addressMatcher(ranges: string[]): (address: string) => boolean {
  const list = new BlockList();
  for (const [address = "", bits] of ranges.map((range) => range.split("/"))) {
    if (bits) list.addSubnet(address, Number(bits), familyOf(address));
    else list.addAddress(address, familyOf(address));
  }
  return (address) => isIP(address) > 0 && list.check(address, familyOf(address));
}

const inLoopback = addressMatcher(["127.0.0.0/8", "::1"]);

export const withoutBrackets = (host: string): string => host.replace(/^\[(.*)\]$/, "$1");
export const isLoopback = (host: string): boolean =>
  /(?:^|\.)localhost$/i.test(host) || inLoopback(withoutBrackets(host));

/** The nearest hop that is not a trusted proxy. Entries before it in X-Forwarded-For come from that hop, and may be forged. */
export function clientAddress(headers: Headers, isTrusted: (address: string) => boolean): string {
  const forwarded = headers.get("x-forwarded-for")?.split(",") ?? [];
  const hops = [...forwarded, headers.get(PEER_HEADER) ?? ""].map((hop) => hop.trim());
  return (hops.findLast((hop) => !isTrusted(hop)) ?? hops[0]!).replace(/^::ffff:/, "").slice(0, 64);
}
