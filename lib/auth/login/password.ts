import { RateLimiterMemory, type RateLimiterRes } from "rate-limiter-flexible";
import type { Config } from "@/lib/config/config";
import { Problem } from "@/lib/util/problem";
import { verifyPassword, hashPassword } from "./password-hash";
import type { Principal } from "../roles";

const WINDOW_SECONDS = 300;
const MAX_ATTEMPTS_PER_ADDRESS = 10;
/** For a guesser who has many addresses. */
const MAX_ATTEMPTS_OVERALL = 200;

export type PasswordCheck = (password: string, address: string) => Promise<Principal>;

function throwTooManyAttempts({ msBeforeNext }: RateLimiterRes): never {
  throw new Problem(
    "too_many_attempts",
    `Too many wrong passwords. Try again in ${Math.ceil(msBeforeNext / 60_000)} min.`,
    429,
  );
}

export async function openPasswordCheck({ password, viewerPassword }: Config): Promise<PasswordCheck> {
  const hashOf = async (text?: string) => (!text || text.startsWith("scrypt:") ? text : hashPassword(text));
  const hashes = { editor: await hashOf(password), viewer: await hashOf(viewerPassword) };
  const byAddress = new RateLimiterMemory({ points: MAX_ATTEMPTS_PER_ADDRESS, duration: WINDOW_SECONDS });
  const inAll = new RateLimiterMemory({ points: MAX_ATTEMPTS_OVERALL, duration: WINDOW_SECONDS });

  return async (given, address) => {
    // Charged first and refunded after, so that guesses sent all at once are counted too.
    await byAddress.consume(address).catch(throwTooManyAttempts);
    await inAll.consume("all").catch(throwTooManyAttempts);
    for (const role of ["editor", "viewer"] as const) {
      if (!hashes[role] || !(await verifyPassword(given, hashes[role]))) continue;
      await Promise.all([byAddress.reward(address), inAll.reward("all")]);
      return { name: role, role };
    }
    throw new Problem("wrong_password", "That is not the password.", 401);
  };
}
