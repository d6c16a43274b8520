import { RateLimiterMemory, type RateLimiterRes } from "rate-limiter-flexible";
import type { Config } from "@/lib/config/config";
import { MINUTE_MS } from "@/lib/time/units";
import { Problem } from "@/lib/util/problem";
import { verifyPassword, hashPassword } from "./password-hash";
import type { Principal } from "../roles";

const WINDOW_SECONDS = 300;
const MAX_ATTEMPTS_PER_ADDRESS = 10;
/** Limits an attacker who has many addresses. */
const MAX_ATTEMPTS_OVERALL = 200;

export type PasswordCheck = (password: string, address: string) => Promise<Principal>;

function throwTooManyAttempts({ msBeforeNext }: RateLimiterRes): never {
  const minutes = Math.ceil(msBeforeNext / MINUTE_MS);
  throw new Problem("too_many_attempts", `Too many wrong passwords. Try again in ${minutes} min.`, 429);
}

export async function openPasswordCheck({ password, viewerPassword }: Config): Promise<PasswordCheck> {
  const hashOf = async (text?: string) => (!text || text.startsWith("scrypt:") ? text : hashPassword(text));
  const hashes = { editor: await hashOf(password), viewer: await hashOf(viewerPassword) };
  const byAddress = new RateLimiterMemory({ points: MAX_ATTEMPTS_PER_ADDRESS, duration: WINDOW_SECONDS });
  const overall = new RateLimiterMemory({ points: MAX_ATTEMPTS_OVERALL, duration: WINDOW_SECONDS });

  return async (given, address) => {
    // Each attempt is counted before the check and refunded on success, so that concurrent guesses cannot exceed the limit.
    await byAddress.consume(address).catch(throwTooManyAttempts);
    await overall.consume("all").catch(throwTooManyAttempts);
    for (const role of ["editor", "viewer"] as const) {
      if (!hashes[role] || !(await verifyPassword(given, hashes[role]))) continue;
      await Promise.all([byAddress.reward(address), overall.reward("all")]);
      return { name: role, role };
    }
    throw new Problem("wrong_password", "That is not the password.", 401);
  };
}
