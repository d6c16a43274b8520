import { ClusterConnectionPool, HttpConnection, Transport } from "@elastic/transport";
import type { Config } from "@/lib/config/config";
import { isObject } from "@/lib/util/json";
import { isProblem } from "@/lib/util/problem";
import { addressOf } from "./address";
import { problemOfNetwork, problemOfResponse, type Peer, type Reply } from "./failures";
import { PinnedAgent } from "./pinned-agent";
import { LosslessSerializer } from "./serializer";

export interface RequestOptions {
  query?: Record<string, string | number | boolean>;
  body?: object;
  /** A body of JSON documents, each followed by a line feed. */
  lines?: Buffer | string;
  signal?: AbortSignal;
  timeoutMs?: number;
}

/** Index names or patterns, as one segment of a path. */
export const segment = (names: string[]): string => names.map(encodeURIComponent).join(",");

/** For `catch`: takes a 404 as this value. */
export function whenAbsent<T>(value: T): (error: unknown) => T {
  return (error) => {
    if (isProblem(error) && error.details?.status === 404) return value;
    throw error;
  };
}

/**
 * HTTP to the cluster, through Elastic's transport without its client.
 * That way it sends plain JSON and makes no product check, which suits every version and OpenSearch.
 */
export class ClusterClient implements Peer {
  readonly label: string;
  readonly hasCredentials: boolean;
  private readonly transport: Transport;

  constructor(config: Config) {
    const { urls, authorization, ca, fingerprint } = addressOf(config);
    this.label = urls.map(({ href }) => href.replace(/\/$/, "")).join(", ");
    this.hasCredentials = Boolean(authorization);
    const connectionPool = new ClusterConnectionPool({
      Connection: HttpConnection,
      tls: { ca },
      agent: fingerprint && urls[0]?.protocol === "https:" ? () => new PinnedAgent(fingerprint) : undefined,
      resurrectStrategy: "optimistic",
    });
    connectionPool.addConnection(urls.map((url) => ({ url })));
    this.transport = new Transport({
      connectionPool,
      serializer: new LosslessSerializer(),
      headers: { "user-agent": "spoor", ...(authorization && { authorization }) },
      // Once for each other node, or once for a kept-alive socket that has gone stale.
      maxRetries: urls.length,
      requestTimeout: config.queryTimeout,
    });
  }

  async request<T>(method: string, path: string, options: RequestOptions = {}): Promise<T> {
    const { query, body, lines, signal, timeoutMs } = options;
    signal?.throwIfAborted();
    let reply: Reply;
    try {
      reply = await this.transport.request(
        { method, path, querystring: query, body, bulkBody: lines },
        { meta: true, signal, requestTimeout: timeoutMs },
      );
    } catch (error) {
      signal?.throwIfAborted();
      const answered = (error as { meta?: Reply }).meta;
      throw answered?.statusCode ? problemOfResponse(this, answered) : problemOfNetwork(this, error);
    }
    if (!isObject(reply.body) || Number(reply.statusCode) >= 300) throw problemOfResponse(this, reply);
    return reply.body as T;
  }

  close(): Promise<void> {
    return this.transport.connectionPool.empty();
  }
}
