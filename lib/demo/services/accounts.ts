import { NEXT_TICK, nodeStack } from "../output/stacks";
import type { Call, Endpoint, Instance, CallResult, ShopRequest, Simulation } from "../simulation/simulation";

/** Writes a line in egg's bracketed layout. */
export function logAccounts(
  world: Simulation,
  instance: Instance,
  time: number,
  message: string,
  visit?: ShopRequest,
): void {
  const context = `[${instance.pid}][${visit?.id ?? ""}][${visit?.client.user ?? ""}]`;
  world.journal.write("accounts.app.log", time, `[${world.stamps.local(time)}]${context} ${message}`);
}

function respond(world: Simulation, call: Call, tookMs: number, thrown?: [string, string[]]): CallResult {
  const { visit, instance, method, path, start } = call;
  const [end, status] = [start + tookMs, thrown ? 500 : 200];
  logAccounts(world, instance, start, `--> ${method} ${path}`, visit);
  if (thrown) {
    const stack = nodeStack(instance, `nodejs.${thrown[0]}`, thrown[1]);
    logAccounts(world, instance, end, `${stack}\n\npid: ${instance.pid}\nhostname: ${instance.host}\n`, visit);
  }
  logAccounts(world, instance, end, `<-- ${method} ${path} ${status} ${tookMs}ms`, visit);
  world.count("accounts", visit, status);
  return { status, end };
}

export const showAccount: Endpoint = (world, call) => {
  if (!world.dice.chance(0.003)) return respond(world, call, world.query(6));
  return respond(world, call, world.query(6), [
    "RangeError: Invalid time value",
    [
      "Date.toISOString (<anonymous>)",
      "memberSince (~/app/service/profile.js:71:38)",
      "ProfileService.load (~/app/service/profile.js:24:15)",
      "async AccountController.show (~/app/controller/account.js:11:21)",
    ],
  ]);
};

export const showWishlist: Endpoint = (world, call) => {
  if (!world.suffers("bad-route", call.start) || world.dice.chance(0.2)) return respond(world, call, world.query(11));
  call.visit.affected = true;
  return respond(world, call, world.query(5), [
    'QueryFailedError: column "added_at" does not exist',
    [
      "PostgresQueryRunner.query (~/node_modules/typeorm/driver/postgres/PostgresQueryRunner.js:219:19)",
      NEXT_TICK,
      "async WishlistService.list (~/app/service/wishlist.js:17:18)",
      "async WishlistController.index (~/app/controller/wishlist.js:9:19)",
    ],
  ]);
};
