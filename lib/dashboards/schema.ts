import { z } from "zod";
import { queryTextSchema } from "@/lib/config/setting";
import { isTextField } from "@/lib/event/fields";
import { fieldNamed } from "@/lib/query/field-names";
import { parseInstant } from "@/lib/time/range";
import {
  isAdditive,
  COMPUTED_TYPES,
  DISPLAYS,
  GRID_COLUMNS,
  METRICS,
  needsField,
  PANEL_TYPES,
  type PanelSpec,
} from "./model";

export const EXPORT_FORMAT = 1;
export const MAX_PANELS = 40;

const oneOf = <const T extends readonly string[]>(values: T) => z.enum(values, `use one of ${values.join(", ")}`);

function wholeNumber(max: number) {
  const hint = `use a whole number from 1 to ${max}`;
  return z.coerce.number(hint).int(hint).min(1, hint).max(max, hint);
}

const label = (what: string) =>
  z.string(`give ${what}`).trim().min(1, `give ${what}`).max(120, "use 120 characters at most");
const fieldName = z
  .string()
  .trim()
  .min(1)
  .max(300)
  .refine((name) => !isTextField(fieldNamed(name)), "free text cannot be grouped or measured; choose another field");
const time = z
  .string()
  .max(100)
  .refine((text) => parseInstant(text, { now: Date.now(), zone: "UTC" }) !== undefined, "use a time such as now-1h");

const SPEC_SHAPE = {
  query: queryTextSchema.default(""),
  metric: oneOf(METRICS).default("count"),
  field: fieldName.optional(),
  by: fieldName.optional(),
  size: wholeNumber(50).default(8),
};

export function checkSpec(spec: PanelSpec, context: z.RefinementCtx): void {
  const refuse = (field: string, message: string): void => context.addIssue({ code: "custom", path: [field], message });
  if (needsField(spec) && !spec.field) refuse("field", "name the field to measure");
  if (spec.type === "top" && !spec.by) refuse("by", "name the field whose values to list");
}

export const COMPUTED_SPEC_SHAPE = { ...SPEC_SHAPE, type: oneOf(COMPUTED_TYPES) };

export const PANEL = z
  .object({
    title: label("the panel a title"),
    type: oneOf(PANEL_TYPES),
    ...SPEC_SHAPE,
    display: oneOf(DISPLAYS).default("bar"),
    width: wholeNumber(GRID_COLUMNS).default(2),
  })
  .superRefine(checkSpec)
  .refine(({ type, display, metric }) => type !== "top" || display !== "pie" || isAdditive(metric), {
    path: ["display"],
    error: "a pie shows parts of a whole, so it needs a count or a sum",
  });

const CONTENT = {
  name: label("the dashboard a name"),
  query: queryTextSchema.default(""),
  from: time.optional(),
  to: time.optional(),
  panels: z.array(PANEL, "use a list of panels").max(MAX_PANELS, `use ${MAX_PANELS} panels at most`),
};

export const DASHBOARD_DRAFT = z.object(
  {
    spoorDashboard: z.number().max(EXPORT_FORMAT, "a newer Spoor exported this; upgrade to import it").optional(),
    ...CONTENT,
  },
  "use a dashboard as Spoor exports it",
);

export const DASHBOARD_CHANGE = z.object({
  ...CONTENT,
  revision: z.number("give the revision that was changed").describe("The revision that the change was made to"),
});

export const DASHBOARD = DASHBOARD_CHANGE.extend({
  id: z.string(),
  savedAt: z.string(),
  savedBy: z.string().optional(),
});
