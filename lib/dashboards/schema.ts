import { z } from "zod";
import { queryTextSchema, wholeNumber } from "@/lib/config/setting";
import { isTextField } from "@/lib/event/fields";
import { fieldNamed } from "@/lib/query/field-names";
import { parseInstant } from "@/lib/time/parse-range";
import { DISPLAYS, isAdditive, METRICS, needsField, PANEL_OPTIONS, PANEL_TYPES } from "./model";

export const EXPORT_FORMAT = 1;
export const MAX_PANELS = 40;
const GRID_COLUMNS = 4;

export const oneOf = <const T extends readonly string[]>(values: T) =>
  z.enum(values, `use one of ${values.join(", ")}`);
const label = (what: string) =>
  z.string(`give ${what}`).trim().min(1, `give ${what}`).max(120, "use 120 characters at most");
const fieldNameSchema = z
  .string()
  .trim()
  .min(1)
  .max(300)
  .refine((name) => !isTextField(fieldNamed(name)), "free text cannot be grouped or measured; choose another field");
const timeSchema = z
  .string()
  .max(100)
  .refine((text) => parseInstant(text, { now: Date.now(), zone: "UTC" }) !== undefined, "use a time such as now-1h");

/** The part of a panel that decides its data, as opposed to its look. `checkSpec` completes its validation. */
export const panelSpecSchema = z.object({
  type: oneOf(PANEL_TYPES),
  query: queryTextSchema.default(""),
  metric: oneOf(METRICS).default("count"),
  field: fieldNameSchema.optional().describe("The field of the metric or of the heatmap"),
  by: fieldNameSchema.optional().describe("The field that splits a time series, or whose top values are listed"),
  size: wholeNumber(1, 50).default(8).describe("How many series, values or rows"),
});
export type PanelSpec = z.infer<typeof panelSpecSchema>;

export function checkSpec(spec: PanelSpec, context: z.RefinementCtx): void {
  const refuse = (field: string, message: string): void => context.addIssue({ code: "custom", path: [field], message });
  if (needsField(spec) && !spec.field) refuse("field", "name the field to measure");
  if (PANEL_OPTIONS[spec.type].by === "required" && !spec.by) refuse("by", "name the field whose values to list");
}

export const panelSchema = z
  .object({
    title: label("the panel a title"),
    ...panelSpecSchema.shape,
    display: oneOf(DISPLAYS).default("bar"),
    width: wholeNumber(1, GRID_COLUMNS).default(2).describe("In columns of the grid"),
  })
  .superRefine(checkSpec)
  .refine(({ type, display, metric }) => !PANEL_OPTIONS[type].display || display !== "pie" || isAdditive(metric), {
    path: ["display"],
    error: "a pie shows parts of a whole, so it needs a count or a sum",
  });
export type Panel = z.infer<typeof panelSchema>;

const contentSchema = z.object({
  name: label("the dashboard a name"),
  query: queryTextSchema.default("").describe("The filter that the dashboard opens with"),
  from: timeSchema.optional(),
  to: timeSchema.optional(),
  panels: z.array(panelSchema, "use a list of panels").max(MAX_PANELS, `use ${MAX_PANELS} panels at most`),
});
export type DashboardDraft = z.infer<typeof contentSchema>;

/** A new dashboard, or an exported file. */
export const dashboardDraftSchema = z.object(
  {
    spoorDashboard: z.number().max(EXPORT_FORMAT, "a newer Spoor exported this; upgrade to import it").optional(),
    ...contentSchema.shape,
  },
  "use a dashboard as Spoor exports it",
);

export const dashboardChangeSchema = contentSchema.extend({
  revision: z.number("give the revision that was changed").describe("The revision that the change was made to"),
});
export type DashboardChange = z.infer<typeof dashboardChangeSchema>;

export const dashboardSchema = contentSchema.extend({
  revision: z.number().describe("Rises with each save"),
  id: z.string(),
  savedAt: z.string(),
  savedBy: z.string().optional(),
});
export type Dashboard = z.infer<typeof dashboardSchema>;

export const dashboardResponseSchema = z.object({ dashboard: dashboardSchema });
