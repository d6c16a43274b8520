import { hash } from "node:crypto";
import type { Config } from "@/lib/config/config";
import { isProblem } from "@/lib/event/problem";
import type { Saved, StateStore } from "@/lib/state/state";
import { Connection, whenAbsent } from "./connection/connection";
import { unavailable } from "./connection/failures";
import type { SearchAnswer, SortValue } from "./connection/searcher";

const PAGE_SIZE = 1000;
const INDEX_BODY = {
  settings: { auto_expand_replicas: "0-1" },
  mappings: { dynamic: false, properties: { kind: { type: "keyword" }, key: { type: "keyword" } } },
};

const keyOf = (kind: string, id: string): string => hash("sha256", JSON.stringify([kind, id]), "hex");
const savedIn = (source: Record<string, unknown> | undefined): Saved => JSON.parse(String(source?.saved)) as Saved;

/** Keeps saved things in one index, as JSON text, so that several Spoors can share them. */
class ClusterState implements StateStore {
  private created: Promise<unknown> | undefined;

  constructor(
    private readonly connection: Connection,
    private readonly index: string,
  ) {}

  async get(kind: string, id: string): Promise<Saved | undefined> {
    const found = await this.connection
      .request<{ _source: Record<string, unknown> }>("GET", `/${this.index}/_doc/${keyOf(kind, id)}`)
      .catch(whenAbsent(undefined));
    return found && savedIn(found._source);
  }

  async list(kind: string, after?: SortValue[]): Promise<Saved[]> {
    const body = { query: { term: { kind } }, size: PAGE_SIZE, sort: ["key"], search_after: after };
    const answer = await this.connection
      .request<SearchAnswer>("POST", `/${this.index}/_search`, { body })
      .catch(whenAbsent(undefined));
    if (!answer) return [];
    if (answer._shards?.successful !== answer._shards?.total)
      throw unavailable(`Not all shards of ${this.index} answer.`);
    const { hits } = answer.hits;
    const rest = hits.length < PAGE_SIZE ? [] : await this.list(kind, hits.at(-1)!.sort);
    return [...hits.map((hit) => savedIn(hit._source)), ...rest];
  }

  async put(kind: string, saved: Saved): Promise<void> {
    await (this.created ??= this.create());
    const key = keyOf(kind, saved.id);
    const body = { kind, key, saved: JSON.stringify(saved) };
    await this.connection.request("PUT", `/${this.index}/_doc/${key}`, { body, query: { refresh: true } });
  }

  delete(kind: string, id: string): Promise<boolean> {
    return this.connection
      .request("DELETE", `/${this.index}/_doc/${keyOf(kind, id)}`, { query: { refresh: true } })
      .then(() => true, whenAbsent(false));
  }

  private async create(): Promise<void> {
    try {
      await this.connection.request("PUT", `/${this.index}`, { body: INDEX_BODY });
    } catch (error) {
      if (isProblem(error) && error.details?.type === "resource_already_exists_exception") return;
      this.created = undefined;
      throw error;
    }
  }
}

export function openClusterState(config: Config): StateStore {
  return new ClusterState(new Connection(config), `${config.indexPrefix}-state`);
}
