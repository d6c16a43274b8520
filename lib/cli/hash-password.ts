import { createInterface } from "node:readline/promises";
import { Writable } from "node:stream";
import { hashPassword } from "@/lib/auth/login/password-hash";
import { Problem } from "@/lib/util/problem";

/** Reads a password from standard input, without echo on a terminal, and prints the hash for the `password` setting. */
export async function runHashPassword(): Promise<void> {
  const { stdin, stdout, stderr } = process;
  if (stdin.isTTY) stderr.write("Password: ");
  const noEcho = new Writable({ write: (_chunk, _encoding, done) => done() });
  const lines = createInterface({ input: stdin, output: noEcho, terminal: stdin.isTTY });
  const { value: password = "" } = await lines[Symbol.asyncIterator]().next();
  lines.close();
  if (stdin.isTTY) stderr.write("\n");
  if (password.length < 8) throw new Problem("bad_request", "Use a password of at least 8 characters.");
  stdout.write(`${await hashPassword(password)}\n`);
}
