import { z } from "zod";
import { FIELD_ROLES } from "@/lib/event/field-aliases";
import { durationUnit, httpUrl, optionalText, period, setting, textList, wholeNumber, zone } from "./setting";

const urlsSchema = textList().pipe(z.array(httpUrl("http://localhost:9200")));
const fingerprintSchema = z.string().regex(/^(?:[\da-f]{2}:?){32}$/i, "use the 64 hex digits of a SHA-256 fingerprint");
const prefixSchema = z.string().regex(/^[a-z\d][a-z\d_.-]{0,99}$/, "use lower-case letters, digits, dots and dashes");

/** Overrides what Spoor detects in the indices that match. */
const indexRuleSchema = z.strictObject({
  /** An index, alias or data stream; `*` is a wildcard. */
  match: z.string().min(1),
  skip: z.boolean().optional(),
  fields: z.partialRecord(z.enum([...FIELD_ROLES, "errorHash"]), z.string().min(1)).default({}),
  durationUnit: durationUnit().optional(),
  service: optionalText(),
  tz: zone().optional(),
  shippingDelay: period().optional(),
});

export type IndexRule = z.output<typeof indexRuleSchema>;

export const CLUSTER_SETTINGS = {
  es: setting(urlsSchema.optional(), {
    flag: "<url>",
    help: "Elasticsearch or OpenSearch; separate several nodes with commas",
    otherVariable: "ELASTICSEARCH_URL",
  }),
  esCloudId: setting(optionalText(), { flag: "<id>", help: "an Elastic Cloud deployment, in place of --es" }),
  esUser: setting(optionalText(), {
    flag: "<name>",
    help: "user on the cluster; put the password in SPOOR_ES_PASSWORD",
  }),
  esPassword: setting(z.coerce.string().optional(), { help: "that user's password" }),
  esApiKey: setting(optionalText(), { help: "an API key, encoded or as id:key, in place of a user" }),
  esCa: setting(optionalText(), { flag: "<file>", help: "certificate of the cluster's CA, as PEM" }),
  esFingerprint: setting(fingerprintSchema.optional(), {
    flag: "<sha256>",
    help: "fingerprint of the cluster's CA, in place of --es-ca",
  }),
  index: setting(optionalText(), { flag: "<pattern>", help: "indices to read (default: all that look like logs)" }),
  indexPrefix: setting(prefixSchema.default("spoor"), {
    flag: "<name>",
    help: "name prefix of the indices that Spoor writes (default: spoor)",
  }),
  scanLimit: setting(wholeNumber(1000).default(200_000), {
    flag: "<documents>",
    help: "most documents that Spoor reads when the cluster cannot aggregate them (default: 200000)",
  }),
  indices: z.array(indexRuleSchema).default([]),
};

export function usesCluster(config: { es?: string[]; esCloudId?: string }): boolean {
  return Boolean(config.es?.length || config.esCloudId);
}
