import { SHOP_RANGE } from "./test";

/** A path to each kind of page, with something to show. */
export async function everyPage(shop) {
  const { groups } = await shop.get("/api/errors");
  const details = [`/trace/${shop.truth.samples.affected[0].id}`, `/errors/${groups[0].hash}`, "/services/web"];
  const lists = ["/", "/search", "/traces", "/errors", "/incident", "/dashboards", "/alerts", "/sources"];
  return [...details, ...lists].map((path) => `${path}?${SHOP_RANGE}`);
}
