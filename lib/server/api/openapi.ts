import { z } from "zod";
import type { Route } from "./route";

const METHODS = ["GET", "POST", "PUT", "PATCH", "DELETE"];

const warningSchema = z.object({ code: z.string(), message: z.string() });
const warningsSchema = z.looseObject({
  warnings: z.array(warningSchema).describe("Each reason why the response is incomplete or inexact"),
});
const failureSchema = z.object({ error: warningSchema.loose() });

function jsonSchemaOf(schema: z.ZodType) {
  const { $schema, ...rest } = z.toJSONSchema(schema, { io: "input", unrepresentable: "any" });
  return rest;
}

const asJson = (schema: object) => ({ "application/json": { schema } });
const reference = (name: string) => ({ $ref: `#/components/schemas/${name}` });

/** Every JSON response has `warnings`, beside the fields of its route's own schema. */
function responseSchemaOf({ response }: Route["spec"]): object {
  return response ? { allOf: [reference("Answer"), jsonSchemaOf(response)] } : reference("Answer");
}

function operationOf(path: string, { spec }: Route) {
  const inPath = [...path.matchAll(/\{(\w+)\}/g)].map(([, name]) => ({
    name,
    in: "path",
    required: true,
    schema: { type: "string" },
  }));
  const { properties = {}, required = [] } = spec.query ? jsonSchemaOf(spec.query) : {};
  const inQuery = Object.entries(properties).map(([name, schema]) => ({
    name,
    in: "query",
    required: required.includes(name),
    description: typeof schema === "object" ? schema.description : undefined,
    schema,
  }));
  return {
    summary: spec.summary,
    description: spec.need === "anyone" ? "Needs no login." : `Needs the ${spec.need} role.`,
    security: spec.need === "anyone" ? [] : [{ token: [] }],
    parameters: [...inPath, ...inQuery],
    requestBody: spec.body && { required: true, content: asJson(jsonSchemaOf(spec.body)) },
    responses: {
      200: { description: "Success", content: spec.streams ? undefined : asJson(responseSchemaOf(spec)) },
      default: { description: "A failure", content: asJson(reference("Failure")) },
    },
  };
}

/** `modules` holds each route file's exports under its path, in Next's spelling: `/api/traces/[id]`. */
export function openApiOf(modules: Map<string, Record<string, unknown>>, version: string) {
  const paths = [...modules]
    .sort(([a], [b]) => a.localeCompare(b))
    .map(([folder, exported]) => {
      const path = folder.replace(/\[+\.*(\w+)\]+/g, "{$1}");
      const methods = METHODS.filter((method) => exported[method]);
      return [
        path,
        Object.fromEntries(
          methods.map((method) => [method.toLowerCase(), operationOf(path, exported[method] as Route)]),
        ),
      ];
    });
  return {
    openapi: "3.1.0",
    info: { title: "Spoor", version, license: { name: "MIT", identifier: "MIT" } },
    paths: Object.fromEntries(paths),
    components: {
      schemas: { Answer: jsonSchemaOf(warningsSchema), Failure: jsonSchemaOf(failureSchema) },
      securitySchemes: { token: { type: "http", scheme: "bearer" } },
    },
  };
}
