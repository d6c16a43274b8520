import { hash } from "node:crypto";
import type { Config } from "@/lib/config/config";
import { isProblem, Problem } from "@/lib/util/problem";
import { parseSavedItem, requireUndamaged, type DamagedItem, type SavedItem, type StateStore } from "@/lib/state/state";
import { ClusterClient, whenAbsent } from "./connection/client";
import { unavailable } from "./connection/failures";
import type { Hit, SearchResponse, SortValue } from "./connection/searcher";

interface Stored {
  _id: string;
  _source: Record<string, unknown>;
  _seq_no: number;
  _primary_term: number;
}

const PAGE_SIZE = 1000;
/** A try fails only because another's write got in, so this many can change one thing at once. */
const MAX_TRIES = 50;
const INDEX_BODY = {
  settings: { auto_expand_replicas: "0-1" },
  mappings: { dynamic: false, properties: { kind: { type: "keyword" }, key: { type: "keyword" } } },
};

const keyOf = (kind: string, id: string): string => hash("sha256", JSON.stringify([kind, id]), "hex");

/** Keeps saved things in one index, as JSON text, so that several Spoors can share them. */
class ClusterState implements StateStore {
  private created: Promise<unknown> | undefined;

  constructor(
    private readonly connection: ClusterClient,
    private readonly index: string,
  ) {}

  async get(kind: string, id: string): Promise<SavedItem | undefined> {
    const found = await this.read(kind, id);
    return found && requireUndamaged(this.savedIn(found));
  }

  async list(kind: string, after?: SortValue[]): Promise<(SavedItem | DamagedItem)[]> {
    const body = { query: { term: { kind } }, size: PAGE_SIZE, sort: ["key"], search_after: after };
    const answer = await this.connection
      .request<SearchResponse>("POST", `/${this.index}/_search`, { body })
      .catch(whenAbsent(undefined));
    if (!answer) {
      // It may have been deleted, and a write alone would make it again with a mapping that cannot be listed.
      this.created = undefined;
      return [];
    }
    if (answer._shards?.successful !== answer._shards?.total)
      throw unavailable(`Not all shards of ${this.index} answer.`);
    const { hits } = answer.hits;
    const rest = hits.length < PAGE_SIZE ? [] : await this.list(kind, hits.at(-1)!.sort);
    return [...hits.map((hit) => this.savedIn(hit)), ...rest];
  }

  async put(kind: string, saved: SavedItem): Promise<void> {
    await (this.created ??= this.create());
    await this.write(kind, saved);
  }

  async update(kind: string, id: string, change: (saved: SavedItem) => SavedItem): Promise<SavedItem | undefined> {
    let tried: SavedItem | undefined;
    for (let tries = 0; tries < MAX_TRIES; tries++) {
      const found = await this.read(kind, id);
      if (!found) return undefined;
      // A write whose answer is lost is sent again, and then conflicts with itself.
      if (tried && found._source.saved === JSON.stringify(tried)) return tried;
      tried = change(requireUndamaged(this.savedIn(found)));
      try {
        await this.write(kind, tried, { if_seq_no: found._seq_no, if_primary_term: found._primary_term });
        return tried;
      } catch (error) {
        if (!isProblem(error) || error.details?.status !== 409) throw error;
      }
    }
    throw new Problem("conflict", "Too many are changing this at once, so your change was not saved.", 409);
  }

  delete(kind: string, id: string): Promise<boolean> {
    return this.connection
      .request("DELETE", this.pathOf(kind, id), { query: { refresh: true } })
      .then(() => true, whenAbsent(false));
  }

  private savedIn({ _id, _source }: Pick<Hit, "_id" | "_source">): SavedItem | DamagedItem {
    return parseSavedItem(String(_source?.saved), `The field “saved” of ${this.index}/_doc/${_id}`);
  }

  private pathOf(kind: string, id: string): string {
    return `/${this.index}/_doc/${keyOf(kind, id)}`;
  }

  private read(kind: string, id: string): Promise<Stored | undefined> {
    return this.connection.request<Stored>("GET", this.pathOf(kind, id)).catch(whenAbsent(undefined));
  }

  private async write(kind: string, saved: SavedItem, condition: Record<string, number> = {}): Promise<void> {
    const body = { kind, key: keyOf(kind, saved.id), saved: JSON.stringify(saved) };
    await this.connection.request("PUT", this.pathOf(kind, saved.id), { body, query: { refresh: true, ...condition } });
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
  return new ClusterState(new ClusterClient(config), `${config.indexPrefix}-state`);
}
