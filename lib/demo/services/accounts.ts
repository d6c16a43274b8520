import { NEXT_TICK, nodeStack } from "../output/stacks";
import type { Call, Endpoint, Instance, CallResult, ShopRequest, Simulation } from "../simulation/simulation";

/** Writes a line in the bracketed layout of Egg.js. */
export function logAccounts(
  sim: Simulation,
  instance: Instance,
  time: number,
  message: string,
  request?: ShopRequest,
): void {
  const context = `[${instance.pid}][${request?.id ?? ""}][${request?.client.user ?? ""}]`;
  sim.logs.write("accounts.app.log", time, `[${sim.timestamps.local(time)}]${context} ${message}`);
}

/** `exception` is the headline and the frames of an error that fails the call. */
function respond(sim: Simulation, call: Call, tookMs: number, exception?: [string, string[]]): CallResult {
  const { request, instance, method, path, start } = call;
  const [end, status] = [start + tookMs, exception ? 500 : 200];
  logAccounts(sim, instance, start, `--> ${method} ${path}`, request);
  if (exception) {
    const stack = nodeStack(instance, `nodejs.${exception[0]}`, exception[1]);
    logAccounts(sim, instance, end, `${stack}\n\npid: ${instance.pid}\nhostname: ${instance.host}\n`, request);
  }
  logAccounts(sim, instance, end, `<-- ${method} ${path} ${status} ${tookMs}ms`, request);
  return sim.recordResponse("accounts", request, status, end);
}

export const showAccount: Endpoint = (sim, call) => {
  if (!sim.random.chance(0.003)) return respond(sim, call, sim.queryMs(6));
  return respond(sim, call, sim.queryMs(6), [
    "RangeError: Invalid time value",
    [
      "Date.toISOString (<anonymous>)",
      "memberSince (~/app/service/profile.js:71:38)",
      "ProfileService.load (~/app/service/profile.js:24:15)",
      "async AccountController.show (~/app/controller/account.js:11:21)",
    ],
  ]);
};

export const showWishlist: Endpoint = (sim, call) => {
  if (!sim.hasIncident("bad-route", call.start) || sim.random.chance(0.2)) return respond(sim, call, sim.queryMs(11));
  call.request.affected = true;
  return respond(sim, call, sim.queryMs(5), [
    'QueryFailedError: column "added_at" does not exist',
    [
      "PostgresQueryRunner.query (~/node_modules/typeorm/driver/postgres/PostgresQueryRunner.js:219:19)",
      NEXT_TICK,
      "async WishlistService.list (~/app/service/wishlist.js:17:18)",
      "async WishlistController.index (~/app/controller/wishlist.js:9:19)",
    ],
  ]);
};
