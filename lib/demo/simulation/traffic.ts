import type { Random } from "./random";
import { showAccount, showWishlist } from "../services/accounts";
import { reserveStock, searchPlants, showPlant } from "../services/catalog";
import { placeOrder, showOrder } from "../services/orders";
import { quoteDelivery } from "../services/shipping";
import type { OutgoingCall, Steps } from "../services/web";
import type { Endpoint, ServiceName } from "./simulation";

/** A request to the shop, with the calls that web makes to serve it. */
export interface Page {
  method: string;
  path: string;
  steps: Steps;
}

interface PageKind {
  weight: number;
  /** Visitors who are not signed in request this page too. */
  anonymous?: boolean;
  make(random: Random, user: string | undefined): Page;
}

export const CHECKOUT_PATH = "/api/checkout";
const SEARCHES = ["fern", "monstera", "olive%20tree", "lavender", "terracotta", "bonsai", "m%C3%A2che", "seed%20tray"];

const get = (path: string, ...steps: Steps): Page => ({ method: "GET", path, steps });
function callTo(service: ServiceName, endpoint: Endpoint, path: string, method = "GET"): OutgoingCall {
  return { service, endpoint, method, path };
}

const account = (user: string | undefined): OutgoingCall => callTo("accounts", showAccount, `/accounts/${user}`);
const quote = (random: Random): OutgoingCall =>
  callTo("shipping", quoteDelivery, `/quotes?zone=${random.between(1, 9)}`);

export function searchPage(random: Random, extra = ""): Page {
  const query = `?q=${random.pick(SEARCHES)}${extra}`;
  return get(`/api/search${query}`, [callTo("catalog", searchPlants, `/search${query}`)]);
}

export const PAGE_KINDS: PageKind[] = [
  {
    weight: 0.34,
    anonymous: true,
    make(random) {
      const plant = random.between(1000, 1400);
      return get(`/api/plants/${plant}`, [callTo("catalog", showPlant, `/plants/${plant}`)]);
    },
  },
  { weight: 0.17, anonymous: true, make: (random) => searchPage(random) },
  {
    weight: 0.15,
    make: (random, user) => ({
      method: "POST",
      path: CHECKOUT_PATH,
      steps: [
        [account(user), callTo("catalog", reserveStock, "/reservations", "POST"), quote(random)],
        [callTo("orders", placeOrder, "/orders", "POST")],
      ],
    }),
  },
  {
    weight: 0.11,
    make(random) {
      const order = random.between(400_000, 999_999);
      return get(`/api/orders/${order}`, [callTo("orders", showOrder, `/orders/${order}`)]);
    },
  },
  {
    weight: 0.09,
    make: (_, user) => get("/api/wishlist", [callTo("accounts", showWishlist, `/accounts/${user}/wishlist`)]),
  },
  { weight: 0.07, make: (_, user) => get("/api/account", [account(user)]) },
  { weight: 0.06, anonymous: true, make: (random) => get("/api/delivery", [quote(random)]) },
  { weight: 0.01, anonymous: true, make: (random) => get(random.pick(["/robots.txt", "/apple-touch-icon.png"])) },
];
