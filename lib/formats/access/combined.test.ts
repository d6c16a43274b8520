import { expect, test } from "vitest";
import { eventsOf } from "@/lib/store/testing/stores";

test.each([
  ["post /cart HTTP/1.0", { method: "POST", path: "/cart", route: "/cart", status: 400 }],
  ["quit /now", { status: 400 }],
])("a request line in lower case counts only with its protocol: %s", (request, http) => {
  const [event] = eventsOf("access.log", `10.0.0.7 - - [04/Mar/2026:10:00:00 +0000] "${request}" 400 0 "-" "-"`);
  expect(event.http).toEqual(http);
});
