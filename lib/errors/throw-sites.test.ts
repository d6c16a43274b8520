import { expect, test } from "vitest";
import { throwSitesOf } from "./throw-sites";

const thrownFrom = (caller) => ({
  hash: caller,
  basis: "stack",
  stack: `shop.PayException: no
\tat shop.Client.send(Client.java:7)
\tat shop.Orders.${caller}(Orders.java:3)
Caused by: java.net.SocketTimeoutException: Read timed out
\tat java.net.Socket.read(Socket.java:1)
\tat shop.Http.call(Http.java:9)
\t... 2 more`,
});

test("the site is the application's frame nearest to the root cause", () => {
  expect(throwSitesOf([thrownFrom("place")]).get("place")).toEqual({
    site: "Http.call (Http.java:9)",
    rootType: "java.net.SocketTimeoutException",
  });
});

test("groups that look alike name the caller in which they differ", () => {
  const places = throwSitesOf([thrownFrom("place"), thrownFrom("refund")]);
  expect([...places.values()].map(({ via }) => via)).toEqual(["Orders.place", "Orders.refund"]);
});
