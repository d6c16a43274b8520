import { randomBytes, scrypt, timingSafeEqual } from "node:crypto";

/** scrypt uses 16 MB of memory, in five passes. A hash does not record these parameters, so changing them breaks stored hashes. */
const COST = { N: 2 ** 14, r: 8, p: 5 };

function derive(password: string, salt: string): Promise<Buffer> {
  return new Promise((resolve, reject) =>
    scrypt(password.normalize(), salt, 32, COST, (error, key) => (error ? reject(error) : resolve(key))),
  );
}

export async function hashPassword(password: string): Promise<string> {
  const salt = randomBytes(16).toString("base64url");
  return `scrypt:${salt}:${(await derive(password, salt)).toString("base64url")}`;
}

export async function verifyPassword(password: string, hashed: string): Promise<boolean> {
  const [, salt = "", key = ""] = hashed.split(":");
  return timingSafeEqual(await derive(password, salt), Buffer.from(key, "base64url"));
}
