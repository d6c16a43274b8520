import { expect, test } from "vitest";
import { flatten } from "@/lib/event/flatten";
import { normaliseDocument } from "../wrappers/document";
import { read } from "../testing/lines";

const LINE = "2026-03-14T09:26:53.589Z INFO up";
const POD = "web-cart-7d9c6b5f4-m4n7p";
const containers = (pod, container) => `/var/log/containers/${pod}_shop_${container}-${"a".repeat(64)}.log`;
const pods = (pod, container) => `/var/log/pods/shop_${pod}_3f2b8c1e-77aa-4c0d-9d51-0e6a41b9c2f7/${container}/0.log`;

test.each([
  ["a Deployment", POD],
  ["a StatefulSet", "web-cart-2"],
  ["a DaemonSet or a Job", "web-cart-bcdfg"],
  ["an indexed Job", "web-cart-3-m4n7p"],
  ["a CronJob", "web-cart-29112480-m4n7p"],
])("the pod of %s is an instance of its workload", (_, host) => {
  const expected = { service: "web-cart", host };
  for (const source of [containers(host, "app"), pods(host, "main")]) {
    expect(read(LINE, { source })).toMatchObject([{ ...expected, fields: { "kubernetes.namespace": "shop" } }]);
  }
  expect(read(`2026-03-14T09:26:54.000000001Z stdout F ${LINE}`, { source: `${host}.log` })).toMatchObject([expected]);
  expect(read(`[pod/${host}/app] ${LINE}`)).toMatchObject([expected]);
});

test.each([`${POD}.log.gz`, "web-cart-x7k2p.log", `/logs/${POD}/app.log`])("%s is named after a pod", (source) => {
  expect(read(LINE, { source })).toMatchObject([{ service: "web-cart", host: expect.stringMatching(/^web-cart-/) }]);
});

test.each(["web-bff", "order-center", "api-https", "db-pgsql", "user-mngmt", "cart-v2", "worker-1"])(
  "%s is not taken for a pod",
  (service) => {
    expect(read(LINE, { source: `${service}.log` })).toMatchObject([{ service, host: undefined }]);
  },
);

test("a sidecar is a service of its own", () => {
  expect(read(LINE, { source: pods(POD, "istio-proxy") })).toMatchObject([{ service: "istio-proxy", host: POD }]);
});

test.each([
  [{ kubernetes: { pod: { name: POD }, container: { name: "app" } } }, "web-cart"],
  [{ kubernetes: { pod_name: POD } }, "web-cart"],
  [{ kubernetes: { pod_name: POD, container_name: "envoy" } }, "envoy"],
  [{ kubernetes: { pod_name: POD }, service: { name: "basket" } }, "basket"],
  [{ log: { file: { path: containers(POD, "app") } } }, "web-cart"],
])("a shipper's %j names the pod, not the node", (fields, service) => {
  const document = flatten({ message: LINE, host: { name: "node-1" }, ...fields });
  expect(normaliseDocument(document, { zone: "UTC" }, () => "index").body).toMatchObject({ service, host: POD });
});
