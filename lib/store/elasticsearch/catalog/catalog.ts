import type { estypes } from "@elastic/elasticsearch";
import pLimit from "p-limit";
import type { Config } from "@/lib/config/config";
import { aliasesWith, FIELD_ALIASES } from "@/lib/event/field-aliases";
import { compileParseRules } from "@/lib/formats/pipeline/rules";
import { LINE_FIELDS, PATH_FIELDS } from "@/lib/formats/wrappers/document";
import { MINUTE_MS } from "@/lib/time/units";
import { isProblem, type Warning } from "@/lib/util/problem";
import type { CacheSection, StoreCache } from "../../cache";
import type { FieldInfo } from "../../store";
import type { ClusterClient } from "../connection/client";
import { ignoreNotFound } from "../connection/failures";
import { totalOf, type Searcher } from "../connection/searcher";
import { detectLayout, type DetectedLayout } from "../detect/detect";
import { LayoutFields } from "../detect/layout-fields";
import { fetchMappings, type Mappings } from "../detect/layouts";
import { fetchOwnFields, ownDataset } from "../own/dataset";
import { checkFormat, dayOfIndex, eventsPattern, PATHS } from "../own/mapping";
import type { Dataset } from "../plan/dataset";
import { ALL, terms } from "../plan/dsl";
import { familiesOf, type Family, type SkippedFamily } from "./families";
import { distinctFields, mappedFieldsOf, sampledFieldsOf } from "./fields";

/** What detection found in an index family. A family that Spoor wrote has datasets, but no layouts. */
export interface DetectedFamily {
  family: Family;
  mappings: Mappings;
  layouts: DetectedLayout[];
  datasets: Dataset[];
  sampledFields: FieldInfo[];
  mappedFields: FieldInfo[];
}

/** The cluster's logs, as they were last discovered. Every read searches all the `datasets`, and gets the `warnings`. */
export interface LogIndices {
  families: DetectedFamily[];
  skipped: SkippedFamily[];
  datasets: Dataset[];
  warnings: Warning[];
}

/** After this, a read starts a new discovery in the background. After `STALE_MS`, it also waits for it. */
const FRESH_MS = 5000;
const STALE_MS = 15_000;
const OWN_FIELDS_TTL_MS = 10_000;
const SAMPLE_TTL_MS = 5 * MINUTE_MS;
/** A smaller sample holds every document that there was, so it is taken again at each discovery. */
const MIN_REUSABLE_SAMPLE_SIZE = 150;
const DETECTION_CONCURRENCY = 4;

const looksLikeLogs = (mapping: LayoutFields): boolean =>
  mapping.withRole("time").length > 0 &&
  [...mapping.lines, ...mapping.withRole("message", "level", "requestId", "path")].length > 0;

/** For `catch`: leaves out a family that cannot be detected, unless that is a bug or Spoor is too old for it. */
const skipping =
  (family: Family) =>
  (error: unknown): SkippedFamily => {
    if (!isProblem(error) || error.code === "newer_format") throw error;
    return { name: family.name, reason: error.message.replace(/\.$/, ""), missed: true };
  };

/** Discovers which indices hold logs and how to read them, and notices when that changes. */
export class Catalog {
  private readonly fresh: CacheSection<LogIndices>;
  private readonly stale: CacheSection<LogIndices>;
  private readonly families: CacheSection<DetectedFamily>;
  private readonly ownFields: CacheSection<FieldInfo[][]>;
  private ownFieldsVersion = 0;
  private readonly parseRules: ReturnType<typeof compileParseRules>;

  constructor(
    private readonly client: ClusterClient,
    private readonly searcher: Searcher,
    cache: StoreCache,
    private readonly config: Config,
    private readonly writable: boolean,
  ) {
    this.fresh = cache.section("fresh indices", { ttlMs: FRESH_MS });
    this.stale = cache.section("stale indices", { ttlMs: STALE_MS });
    this.families = cache.section("index families", { ttlMs: SAMPLE_TTL_MS });
    this.ownFields = cache.section("own fields", { ttlMs: OWN_FIELDS_TTL_MS });
    this.parseRules = compileParseRules(config);
  }

  async logIndices(): Promise<LogIndices> {
    const stale = this.stale.get("");
    const fresh = this.fresh.remember("", () => this.discover());
    if (!stale?.datasets.length) return fresh;
    // If the discovery fails, the searches that follow will meet the same failure and report it.
    fresh.catch(() => undefined);
    return stale;
  }

  /** The own fields of all the logs. Those that events are known to have come before those that are only mapped. */
  async fields({ families, datasets }: LogIndices): Promise<FieldInfo[]> {
    const detected = families.flatMap(({ layouts }) => layouts.flatMap(({ parts }) => parts));
    const written = datasets.filter((dataset) => !detected.some((part) => part.dataset === dataset));
    const own = await this.ownFields.remember(String(this.ownFieldsVersion), () =>
      Promise.all(written.map((dataset) => fetchOwnFields(this.searcher, dataset))),
    );
    const [sampled, mapped] = [families.map((one) => one.sampledFields), families.map((one) => one.mappedFields)];
    return distinctFields([...own, ...sampled, ...mapped].flat());
  }

  expireOwnFields(): void {
    this.ownFieldsVersion++;
  }

  /** The indices, aliases and data streams that `--index` matches. */
  async resolve(requestTimeout?: number): Promise<estypes.IndicesResolveIndexResponse> {
    const patterns = (this.config.index ?? "*").split(",").flatMap((pattern) => pattern.trim() || []);
    const resolve = (name: string[]) =>
      this.client.indices
        .resolveIndex({ name, expand_wildcards: ["open", "closed"] }, { requestTimeout })
        .catch((error) => {
          // A missing name is not a failure, but a 404 from something that is not a cluster is.
          if (!isProblem(error) || error.code === "not_a_cluster") throw error;
          return ignoreNotFound(error);
        });
    const all = await resolve(patterns);
    if (all) return all;
    // Elasticsearch 8 responds 404 to the whole list if one name is missing, so each name is tried by itself.
    const exclusions = patterns.filter((pattern) => pattern.startsWith("-"));
    const names = patterns.length > 1 ? patterns.filter((pattern) => !exclusions.includes(pattern)) : [];
    const each = await Promise.all(names.map((name) => resolve([name, ...exclusions])));
    return {
      indices: each.flatMap((one) => one?.indices ?? []),
      aliases: each.flatMap((one) => one?.aliases ?? []),
      data_streams: each.flatMap((one) => one?.data_streams ?? []),
    };
  }

  private async discover(): Promise<LogIndices> {
    const { index, indexPrefix: prefix, indices: rules } = this.config;
    const listed = familiesOf(await this.resolve(), rules, index !== undefined);
    const found: LogIndices = { families: [], skipped: listed.skipped, datasets: [], warnings: [] };
    const logs = listed.families.filter(({ name }) => name !== `${prefix}-state`);
    const limit = pLimit(DETECTION_CONCURRENCY);
    const outcomes = await Promise.all(logs.map((one) => limit(() => this.detect(one).catch(skipping(one)))));
    for (const [i, outcome] of outcomes.entries()) {
      if ("family" in outcome) found.families.push(outcome);
      // The indices that this process writes are searched by pattern instead, so that a new day's index is found at once.
      if (this.writable && logs[i]!.indices.every((name) => dayOfIndex(prefix, name) !== undefined)) continue;
      if ("family" in outcome) found.datasets.push(...outcome.datasets);
      else found.skipped.push(outcome);
    }
    if (this.writable) found.datasets.push(ownDataset(`${prefix}-events`, [eventsPattern(prefix)]));
    for (const { name, reason, missed } of found.skipped)
      if (missed) found.warnings.push({ code: "index_skipped", message: `${name} is left out: ${reason}.` });
    if (!found.datasets.length && !found.families.length) {
      const { label } = this.client.peer;
      const problem = index
        ? `No index of logs on ${label} matches “${index}”.`
        : `No index on ${label} looks like logs.`;
      const message = `${problem} Name the indices with --index, and check that this user may read them. spoor doctor lists what was skipped.`;
      found.warnings.push({ code: "no_indices", message });
    }
    this.stale.set("", found);
    return found;
  }

  /** Fetches the family's mappings, and samples its documents unless the last sample still holds. */
  private async detect(family: Family): Promise<DetectedFamily | SkippedFamily> {
    const { name, rule } = family;
    const { errorHash: hashField, ...named } = rule?.fields ?? {};
    const aliases = Object.keys(named).length ? aliasesWith(named) : FIELD_ALIASES;
    const matters = (field: string): boolean => aliases.has(field) || [...LINE_FIELDS, ...PATH_FIELDS].includes(field);
    const mappings = await fetchMappings(this.client, family, matters);
    const key = `${family.kind} ${name} ${rule?.match ?? ""}`;
    const cached = this.families.get(key);
    if (cached?.mappings.digest === mappings.digest && (await this.sampleStillHolds(cached))) return cached;

    const zone = rule?.tz ?? this.parseRules.zone;
    const rules = { ...this.parseRules, zone, service: rule?.service, family: name, aliases, hashField };
    const layouts: DetectedLayout[] = [];
    const datasets: Dataset[] = [];
    for (const [i, layout] of mappings.layouts.entries()) {
      const id = `${key} ${i}`;
      if (layout.fields.has(PATHS.words)) {
        await this.checkFormats(layout.targets);
        datasets.push({ ...ownDataset(name, layout.targets, layout.only ? terms("_index", layout.only) : ALL), id });
      } else if (this.config.index || rule || looksLikeLogs(new LayoutFields(layout, aliases))) {
        const detected = await detectLayout(this.searcher, { id, layout, rules, rule });
        layouts.push(detected);
        datasets.push(...detected.parts.flatMap(({ dataset, documents }) => (documents.length ? dataset : [])));
      }
    }
    if (datasets.length || layouts.some(({ parts }) => parts.length)) {
      const fields = { sampledFields: layouts.flatMap(sampledFieldsOf), mappedFields: layouts.flatMap(mappedFieldsOf) };
      const detected = { family, mappings, layouts, datasets, ...fields };
      this.families.set(key, detected);
      return detected;
    }
    if (!mappings.layouts.length) return { name, reason: "none of its shards answers", missed: true };
    if (mappings.layouts.every(({ fields }) => !fields.size)) return { name, reason: "it has no fields yet" };
    if (layouts.length)
      return { name, reason: "no field holds a time; name one under indices in spoor.yaml", missed: true };
    return { name, reason: "it has no time and message that Spoor knows; name it with --index to read it" };
  }

  /** A part that had no documents is not searched, so the first document that arrives in one calls for a new sample. */
  private async sampleStillHolds({ layouts }: DetectedFamily): Promise<boolean> {
    if (layouts.some(({ documents }) => documents.length < MIN_REUSABLE_SAMPLE_SIZE)) return false;
    const empty = layouts.flatMap(({ parts }) => parts.filter(({ documents }) => !documents.length));
    const probes = empty.map(({ dataset }) =>
      this.searcher.search(dataset, { query: dataset.scope, size: 0, track_total_hits: 1 }),
    );
    return !(await Promise.all(probes)).some(totalOf);
  }

  private async checkFormats(index: string[]): Promise<void> {
    const request = { index, ignore_unavailable: true, filter_path: "*.mappings._meta" };
    for (const [name, { mappings }] of Object.entries(await this.client.indices.getMapping(request)))
      checkFormat(`The index ${name}`, mappings._meta?.spoor?.format ?? 0);
  }
}
