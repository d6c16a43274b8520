import type { TransportOptions, TransportRequestOptions, TransportRequestParams } from "@elastic/elasticsearch";
import type { Config } from "@/lib/config/config";
import { isObject } from "@/lib/util/json";
import { addressOf } from "./address";
import { problemOfNetwork, problemOfResponse, type Peer } from "./failures";
import { elasticsearch } from "./library";
import { PinnedAgent } from "./pinned-agent";
import { LosslessSerializer } from "./serializer";

const { Client, ClusterConnectionPool, errors, HttpConnection, Transport } = elasticsearch;

/** A transport that works with Elasticsearch 7 and OpenSearch too, and turns every failure into a `Problem`. */
function transportTo(peer: Peer): typeof Transport {
  return class extends Transport {
    constructor(options: TransportOptions) {
      // OpenSearch fails the product check, and only Elasticsearch 8 accepts the client's own media types.
      super({ ...options, productCheck: undefined, vendoredHeaders: undefined });
    }

    override async request<Body>(params: TransportRequestParams, options?: TransportRequestOptions): Promise<Body> {
      const response = await super.request<Body>(params, { ...options, meta: true }).catch((error: unknown) => {
        options?.signal?.throwIfAborted();
        throw error instanceof errors.ResponseError
          ? problemOfResponse(peer, error.meta)
          : problemOfNetwork(peer, error);
      });
      // A redirect or a web page comes from something that is not a cluster, such as Kibana.
      if (!isObject(response.body) || response.statusCode >= 300) throw problemOfResponse(peer, response);
      return response.body;
    }
  };
}

/** The official client, set up from Spoor's settings. */
export class ClusterClient extends Client {
  readonly peer: Peer;

  constructor(config: Config) {
    const { urls, auth, ca, fingerprint } = addressOf(config);
    const peer = { label: urls.map(({ href }) => href.replace(/\/$/, "")).join(", "), hasCredentials: Boolean(auth) };
    super({
      nodes: urls.map(String),
      auth,
      tls: { ca },
      agent: fingerprint && urls[0]?.protocol === "https:" ? () => new PinnedAgent(fingerprint) : undefined,
      Transport: transportTo(peer),
      Serializer: LosslessSerializer,
      Connection: HttpConnection,
      ConnectionPool: ClusterConnectionPool,
      resurrectStrategy: "optimistic",
      // This allows one retry on each other node, and one for a keep-alive socket that has gone stale.
      maxRetries: urls.length,
      requestTimeout: config.queryTimeout,
      headers: { "user-agent": "spoor" },
      enableMetaHeader: false,
    });
    this.peer = peer;
  }
}
