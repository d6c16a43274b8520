// Kept apart from view.ts, so that the parser threads do not load zod.
import { z } from "zod";
import {
  CORE_FIELDS,
  CORE_NAMES,
  keyOfCoreField,
  type CoreFieldRow,
  type CoreValues,
  type FieldGroup,
} from "./core-fields";
import { HASH_BASES } from "./event";

type ShapeOf<Values> = { [Key in keyof Values]-?: z.ZodOptional<z.ZodType<NonNullable<Values[Key]>>> };

function schemaOfField({ type, values, about }: CoreFieldRow): z.ZodType {
  const value = values ? z.enum(values) : type === "number" ? z.number() : z.string();
  return value.optional().describe(about);
}

/** The schema of the core fields in one object of an event. */
function coreFieldsIn<Group extends FieldGroup | undefined>(group: Group) {
  const names = CORE_NAMES.filter((name) => CORE_FIELDS[name].within === group);
  const shape = Object.fromEntries(names.map((name) => [keyOfCoreField(name), schemaOfField(CORE_FIELDS[name])]));
  return z.object(shape as ShapeOf<CoreValues<Group>>);
}

const scalarSchema = z.union([z.string(), z.number(), z.boolean()]);

/** An event as the API gives it. */
export const eventViewSchema = coreFieldsIn(undefined)
  .required({ id: true, service: true, message: true, format: true, source: true })
  .extend({
    time: z.string().describe("When the line was logged, as an ISO time in UTC"),
    http: coreFieldsIn("http").optional(),
    error: coreFieldsIn("error")
      .required({ hash: true })
      .extend({ hashVersion: z.number(), basis: z.enum(HASH_BASES).describe("What the hash was made from") })
      .optional(),
    span: coreFieldsIn("span").optional(),
    fields: z.record(z.string(), z.union([scalarSchema, z.array(scalarSchema)])).describe("The line's own fields"),
    position: z.number().describe("The line's place in its source: a line number, or a shipper's byte offset"),
    raw: z.string().optional().describe("The line as it was written; left out in lists"),
    trimmed: z.boolean().optional().describe("Some text was too long for a list, and was cut"),
  });
export type EventView = z.infer<typeof eventViewSchema>;
